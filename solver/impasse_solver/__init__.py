"""A typed model to verdicts. Knows no LSP and opens no model files. Internal: not a public API."""
