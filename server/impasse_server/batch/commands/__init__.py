"""One module for each command, imported on demand. Its `run(case)` yields messages, and last the machine's record."""
