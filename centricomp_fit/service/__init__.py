"""The HTTP service: a typed API and a web page, both over `Workspace`."""
