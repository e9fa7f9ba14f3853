"""ProB packages: a refinement chain that Rodin exported as one Prolog term."""
