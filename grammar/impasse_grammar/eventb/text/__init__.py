"""Event-B as text, in the styles of Camille, Rossi and CamilleX."""
