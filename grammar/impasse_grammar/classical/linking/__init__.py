"""Flattens checked components into one model: instances, global names, inlined calls."""
