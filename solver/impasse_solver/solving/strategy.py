"""The order in which searches and proofs are tried on one connected component."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from impasse_grammar.formula import Formula
from impasse_grammar.rewriting import free_names
from impasse_solver.deadline import Deadline, OutOfTime
from impasse_solver.encoding.context import Scope, Unencodable
from impasse_solver.evaluation.errors import IllDefined, Undecided
from impasse_solver.obligation.definedness import Definedness
from impasse_solver.obligation.relevance import selections
from impasse_solver.options import Options
from impasse_solver.signature import Signature
from impasse_solver.smt.session import Status
from impasse_solver.smt.terms import TooLarge
from impasse_solver.solving.query import Query
from impasse_solver.solving.replay import Replay, completed
from impasse_solver.values import State

_LARGER_SCOPES = (6, 9, 16, 32, 64, 128)
_LARGEST_CARRIER_GROWTH = 16


class Constraint(NamedTuple):
    """That `original` is true, for a hypothesis, or that it is not, for a goal: a guard, or a claim to refute."""

    original: Formula
    """As the model has it, for the replay."""
    encoded: Formula
    """In two-valued logic, and negated for a goal."""
    is_goal: bool = False


class Finding(Enum):
    STATE = auto()
    IMPOSSIBLE = auto()
    NONE_IN_SCOPE = auto()
    UNKNOWN = auto()


@dataclass(frozen=True, slots=True)
class Answer:
    finding: Finding
    state: State | None = None
    """A replayed solution; for NONE_IN_SCOPE, a state that satisfies the hypotheses."""
    scope: int | None = None
    reason: str = ""
    obstacle: int | None = None
    """The constraint that stood in the way."""
    timed_out: bool = False


_Attempt = Callable[[Deadline], Answer | None]


class Strategy:
    def __init__(self, signature: Signature, constraints: Sequence[Constraint], options: Options, small: bool) -> None:
        self._signature = signature
        self._constraints = constraints
        self._options = options
        self._small = small
        self._hypotheses = [c.encoded for c in constraints if not c.is_goal]
        self._goals = [c.encoded for c in constraints if c.is_goal]
        self._names = list(free_names(*(constraint.original for constraint in constraints)))
        self._empty: dict[int, Query] = {}
        """The scopes that hold no solution."""
        self._inhabited: tuple[int, State] | None = None
        self._last_scope: int | None = None
        """Set when larger scopes would change nothing."""
        self._obstacles: list[str] = []
        self._culprit: int | None = None
        self._timed_out = False

    def decide(self, deadline: Deadline) -> Answer:
        """Cheap attempts of each kind come first. Those that ran out of their share get the rest of the time."""
        scopes = _scopes_up_to(self._options.max_scope)
        searches: list[_Attempt] = [partial(self._search, scope) for scope in scopes]
        proofs: list[_Attempt] = [partial(self._prove, chosen) for chosen in selections(self._hypotheses, self._goals)]
        *selective, full = proofs
        first = [(searches[0], 0.3), *((proof, 0.08) for proof in selective)]
        first += [
            *((search, 0.3) for search in searches[1:2]),
            (full, 0.15),
            *((search, 0.4) for search in searches[2:]),
        ]
        unfinished = []
        for attempt, share in [*first, (self._widen, 0.6)]:
            self._timed_out = False
            if answer := self._try(attempt, deadline.share(share)):
                return answer
            if self._timed_out:
                unfinished.append((attempt, share))
        if unfinished and not self._inhabited:
            retried = [attempt for attempt, _ in unfinished if attempt not in selective]
        else:
            retried = [attempt for attempt, _ in unfinished if attempt is full]
        for index, attempt in enumerate(retried):
            if answer := self._try(attempt, deadline.share(0.95 if index == len(retried) - 1 else 0.6)):
                return answer
        return self._give_up(bool(unfinished))

    def _try(self, attempt: _Attempt, deadline: Deadline) -> Answer | None:
        try:
            deadline.check()
            return attempt(deadline)
        except OutOfTime:
            self._timed_out = True
        except TooLarge:
            self._note("a formula too large to encode")
        except Unencodable as obstacle:
            self._note(str(obstacle))
        return None

    def _note(self, *obstacles: str) -> None:
        self._obstacles += [obstacle for obstacle in obstacles if obstacle not in self._obstacles]

    def _check(self, query: Query, deadline: Deadline) -> Status:
        status = query.check(deadline)
        self._note(*query.context.obstacles)
        if status is Status.UNKNOWN:
            if deadline.remaining() < 0.02:
                raise OutOfTime
            self._note("quantifiers or non-linear arithmetic that Z3 gave up on")
        return status

    def _prove(self, hypotheses: Sequence[Formula], deadline: Deadline) -> Answer | None:
        query = Query(self._signature, hypotheses, None, deadline)
        query.add(self._goals)
        return Answer(Finding.IMPOSSIBLE) if self._check(query, deadline) is Status.UNSAT else None

    def _search(self, size: int, deadline: Deadline) -> Answer | None:
        if self._last_scope is not None and size > self._last_scope:
            return None
        scope = Scope(min(size, max(_LARGEST_CARRIER_GROWTH, self._options.max_scope)), size, self._options.set_size)
        query = Query(self._signature, self._hypotheses, scope, deadline)
        query.add(self._goals)
        query.declare(self._names)
        if not query.context.can_grow:
            self._last_scope = size
        status = self._check(query, deadline)
        if status is Status.SAT:
            state = self._replayed(query, self._constraints, deadline, self._small)
            return None if state is None else Answer(Finding.STATE, state)
        if status is Status.UNSAT:
            if query.admits_all_states:
                return Answer(Finding.IMPOSSIBLE)
            self._empty[size] = query
        return None

    def _replayed(
        self, query: Query, constraints: Sequence[Constraint], deadline: Deadline, small: bool
    ) -> State | None:
        """The query's state, if the evaluator agrees. Where a hypothesis is ill defined in it, another is sought."""
        definedness = Definedness(self._signature.notation)
        strengthened: set[int] = set()
        while True:
            state = completed(self._signature, query.state(deadline.share(0.3) if small else None), deadline)
            index, ill_defined = self._first_failure(state, constraints, deadline)
            if index is None:
                return state
            self._culprit = self._constraints.index(constraints[index])
            if not ill_defined or index in strengthened:
                return None
            strengthened.add(index)
            query.add([definedness.true(constraints[index].original)])
            if self._check(query, deadline) is not Status.SAT:
                return None

    def _first_failure(
        self, state: State, constraints: Sequence[Constraint], deadline: Deadline
    ) -> tuple[int | None, bool]:
        replay = Replay(self._signature, state, deadline)
        for index, constraint in enumerate(constraints):
            try:
                if replay.holds(constraint.original) == constraint.is_goal:
                    self._note("a predicate on which the evaluator rejected the solver's state")
                    return index, False
            except IllDefined as fault:
                if not constraint.is_goal:
                    self._note(f"an ill-defined hypothesis ({fault.cause})")
                    return index, True
            except Undecided as doubt:
                self._note(f"a predicate that could not be replayed ({doubt.cause})")
                return index, False
        return None, False

    def _widen(self, deadline: Deadline) -> Answer | None:
        """An empty scope says nothing unless the hypotheses have a state in it. Grows the scope until they do."""
        larger = [size for size in _LARGER_SCOPES if size > self._options.max_scope]
        while self._empty and not self._inhabited:
            size = max(self._empty)
            if self._goals and self._inhabit(size, deadline):
                break
            if not larger or size < min(self._options.max_scope, self._last_scope or size + 1):
                break
            size = larger.pop(0)
            answer = None if size in self._empty else self._search(size, deadline)
            if answer or size not in self._empty:
                return answer
        return None

    def _inhabit(self, size: int, deadline: Deadline) -> bool:
        query = self._empty[size]
        if query.has_state(deadline) is Status.SAT:
            hypotheses = [constraint for constraint in self._constraints if not constraint.is_goal]
            if state := self._replayed(query, hypotheses, deadline, small=False):
                self._inhabited = size, state
        return self._inhabited is not None

    def _give_up(self, timed_out: bool) -> Answer:
        obstacles = f" In the way: {'; '.join(self._obstacles[:3])}." if self._obstacles else ""
        proof = "The proof ran out of time." if timed_out else "No proof was found."
        if self._inhabited:
            size, state = self._inhabited
            reason = f"There is none {self._bounds(size)}. {proof}{obstacles}"
            return Answer(Finding.NONE_IN_SCOPE, state, size, reason, timed_out=timed_out)
        if self._empty:
            search = f"No state was found that satisfies the hypotheses {self._bounds(max(self._empty))}."
        else:
            search = (
                "The search ran out of time." if timed_out else "The search found no state that could be confirmed."
            )
        return Answer(
            Finding.UNKNOWN,
            None,
            max(self._empty, default=None),
            f"{search} {proof}{obstacles}",
            self._culprit,
            timed_out,
        )

    def _bounds(self, size: int) -> str:
        exact = self._options.set_size
        if self._last_scope is not None:
            return (
                f"with deferred sets of size {exact}"
                if exact
                else "at the sizes that the model's scope_ definitions give"
            )
        sets = f"deferred sets of size {exact}, and " if exact else "deferred sets and "
        return f"with {sets}unbounded collections of up to {size} elements"


def _scopes_up_to(largest: int) -> list[int]:
    return [size for size in (1, 2, 3, 4, *_LARGER_SCOPES) if size < largest] + [largest]
