"""Bytes to a typed, flattened model. Knows no solver and no LSP. Internal: not a public API."""
