"""The sizes of the carrier sets, and the valuations of the constants."""

from collections.abc import Iterator

from impasse_grammar.model import Model
from impasse_solver.deadline import Deadline, OutOfTime
from impasse_solver.evaluation.actions import stored
from impasse_solver.evaluation.compiler import compile_formula
from impasse_solver.evaluation.errors import Undecided
from impasse_solver.evaluation.limits import limited
from impasse_solver.evaluation.search import Search
from impasse_solver.evaluation.world import Env, World
from impasse_solver.exploration.sampling import Sampling
from impasse_solver.options import Options
from impasse_solver.signature import Carrier

_DEFAULT_SIZE = 2
_PATIENCE = 0.4
"""The share of the time left that the search for one more valuation may take."""


def size_of(carrier: Carrier, options: Options) -> int:
    size = max(carrier.scope or options.set_size or _DEFAULT_SIZE, carrier.at_least)
    return size if carrier.at_most is None else min(size, carrier.at_most)


def valuations(model: Model, world: World, run: Sampling, deadline: Deadline) -> Iterator[Env]:
    """An environment for each way to satisfy the axioms. If some may be missing, `run` is told why."""
    constants = world.signature.constants
    search = Search(constants, [axiom.predicate for axiom in model.axioms], compile_formula)
    solutions = search.solve(world.env(), run)
    while True:
        try:
            with limited(deadline.share(_PATIENCE)):
                if (env := next(solutions, None)) is None:
                    return
                valuation = world.env() | {constant.name: stored(env[constant.name]) for constant in constants}
        except OutOfTime:
            run.undecided(Undecided(None, "looking for their values takes too long"))
            return
        yield valuation
