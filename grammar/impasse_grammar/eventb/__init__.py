"""Event-B: three readers give one syntax tree, which elaboration turns into a model."""
