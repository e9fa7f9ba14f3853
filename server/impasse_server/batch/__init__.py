"""Running one job over many files in workers, for a record of plain JSON values per machine.

`jobs` and `results` run in a worker. The other modules run in its parent, and so import no parser and no solver.
"""
