"""Questions put to the engine: stage matching with its advice, and sweeps. No I/O."""
