"""Resolves and types one component, given the checked components that it refers to."""
