"""The language server: open documents, background checks, and their results in the protocol's terms."""
