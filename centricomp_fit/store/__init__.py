"""Storage: DuckDB for points, and files for versions."""
