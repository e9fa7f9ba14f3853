"""Formulas and types back to text, in either notation."""
