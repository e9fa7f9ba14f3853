"""The sizes of the carrier sets, and the valuations of the constants."""

from collections.abc import Iterator

from impasse_grammar.formula import Formula, Literal, Operation
from impasse_grammar.model import Model, Notation
from impasse_grammar.operators import Op
from impasse_grammar.types import Given
from impasse_solver.deadline import Deadline, OutOfTime
from impasse_solver.evaluation.actions import stored
from impasse_solver.evaluation.compiler import compile_formula
from impasse_solver.evaluation.errors import Undecided
from impasse_solver.evaluation.limits import limited
from impasse_solver.evaluation.search import Search
from impasse_solver.evaluation.world import Env, World, names_of
from impasse_solver.exploration.sampling import Sampling
from impasse_solver.options import Options
from impasse_solver.signature import Carrier, Signature

_DEFAULT_SIZE = 2
_PATIENCE = 0.4
"""The share of the time left that the search for one more valuation may take."""


def size_of(carrier: Carrier, options: Options) -> int:
    size = max(carrier.scope or options.set_size or _DEFAULT_SIZE, carrier.at_least)
    return size if carrier.at_most is None else min(size, carrier.at_most)


def has_setup(model: Model, signature: Signature) -> bool:
    """Whether setting up the constants counts as a state: not if the axioms only enumerate carrier sets."""
    if signature.constants or model.notation is Notation.CLASSICAL:
        return bool(model.constants or model.axioms)
    enumerations = {name for c in signature.carriers if c.elements for name in (c.name, *c.elements)}
    return any(enumerations.isdisjoint(names_of(axiom.predicate)) for axiom in model.axioms)


def _first_of_their_kind(world: World) -> Iterator[Formula]:
    """Keeps constants from taking any but the first unused element of a deferred set.

    Nothing tells such elements apart, so the other valuations are these under other names.
    """
    for carrier in world.signature.carriers:
        named = [c for c in world.signature.constants if c.type == Given(carrier.name) and not carrier.elements]
        for count, constant in enumerate(named):
            # The evaluator knows an element by its index.
            used = Operation(Op.MAX, (Operation(Op.SET, (Literal(-1), *named[:count])),))
            last = Operation(
                Op.MIN,
                (Operation(Op.SET, (Operation(Op.ADD, (used, Literal(1))), Literal(world.sizes[carrier.name] - 1))),),
            )
            yield Operation(Op.IN, (constant, Operation(Op.INTERVAL, (Literal(0), last))))


def valuations(model: Model, world: World, run: Sampling, deadline: Deadline) -> Iterator[Env]:
    """An environment for each way to satisfy the axioms. If some may be missing, `run` is told why."""
    constants = world.signature.constants
    search = Search(
        constants, [*(axiom.predicate for axiom in model.axioms), *_first_of_their_kind(world)], compile_formula
    )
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
