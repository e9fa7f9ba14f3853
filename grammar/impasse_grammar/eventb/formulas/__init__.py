"""The mathematical language, in Unicode and ASCII."""
