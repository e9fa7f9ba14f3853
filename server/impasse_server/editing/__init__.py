"""Editing support that needs no solver: completion, navigation, renaming, formatting and the like."""
