"""Impasse's speed targets, each measured as a ratio within one run. It uses only the command line and the protocol."""
