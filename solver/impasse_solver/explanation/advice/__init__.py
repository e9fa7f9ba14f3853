"""What else a user might add to the model: predicates of interest, a final condition, an event, axioms."""
