"""Planning a test: which readings would tell a refit most."""
