"""Deciding a conjunction: the finite search, the general proof, and the replay of what the search finds."""
