"""From a problem to the formulas that are solved: the steps of the paper's improved algorithm."""
