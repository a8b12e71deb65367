"""The pages' plots. Each is described once, as a `Chart`, and drawn live in the browser or as a still."""
