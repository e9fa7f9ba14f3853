"""What a deadlock means: a trace that reaches it, or an invariant that rules it out."""
