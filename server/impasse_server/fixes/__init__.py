"""Quick fixes: edits in a file's own notation and layout, each read back before it is offered. Knows no LSP."""
