"""Step 1, from bytes to cells. Each module knows one kind of file."""
