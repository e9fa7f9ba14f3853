"""The language server, background checking and the command line. Internal: not a public API."""
