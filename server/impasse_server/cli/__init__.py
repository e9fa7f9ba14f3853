"""The `impasse` command. It only starts workers and prints what they send, so it imports no parser and no solver."""

from impasse_server.cli.entry import main

__all__ = ["main"]
