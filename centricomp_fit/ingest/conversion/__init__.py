"""Step 4, from cells to numbers in SI."""
