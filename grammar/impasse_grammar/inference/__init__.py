"""Type inference by unification, for the formulas of both notations. Knows no concrete syntax."""
