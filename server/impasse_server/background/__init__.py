"""The thread that checks snapshots of open files. It owns the queue, the caches and the workers. Knows no LSP."""
