"""Step 3: which tables are taken, and which quantity each of their columns holds."""
