"""Step 2, from a grid of cells to tables: the header, the rows, and the role of every other line."""
