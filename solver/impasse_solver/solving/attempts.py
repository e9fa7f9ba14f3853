"""Single searches and proofs on one connected component, and what they learn from each other."""

from collections.abc import Iterator, Sequence

from impasse_grammar.formula import Binder, Formula
from impasse_grammar.rewriting import free_names, walk
from impasse_solver.deadline import Deadline, OutOfTime
from impasse_solver.encoding.context import Scope
from impasse_solver.evaluation.errors import IllDefined, Undecided
from impasse_solver.obligation.definedness import Definedness
from impasse_solver.signature import Signature
from impasse_solver.smt.session import Status
from impasse_solver.solving.answers import Answer, Constraint, Finding
from impasse_solver.solving.query import Query
from impasse_solver.solving.replay import Replay, completed
from impasse_solver.values import State

_MOST_EAGER_QUANTIFIERS = 12
_GOALS_PER_ROUND = 4


class Attempts:
    """Goals with quantifiers are costly to encode, and few of them decide. Where there are many, the search
    starts without them and adds those that the evaluator finds violated."""

    def __init__(self, signature: Signature, constraints: Sequence[Constraint], small: bool) -> None:
        self._signature = signature
        self._constraints = constraints
        self._small = small
        self._names = list(free_names(*(constraint.original for constraint in constraints)))
        self.hypotheses = [c.encoded for c in constraints if not c.is_goal]
        self.goals = [c.encoded for c in constraints if c.is_goal]
        weights = {i: _quantified_variables(c.encoded) for i, c in enumerate(constraints) if c.is_goal}
        costly = sorted((index for index in weights if weights[index]), key=weights.__getitem__)
        self._deferred = costly if len(costly) > _MOST_EAGER_QUANTIFIERS else []
        self.empty: Scope | None = None
        """The largest scope that holds no solution."""
        self.inhabitant: State | None = None
        """A state within that scope that satisfies the hypotheses."""
        self.can_grow = True
        self.has_long_tables = False
        self.obstacles: list[str] = []
        self.culprit: int | None = None

    def needed_goals(self) -> list[Formula]:
        """Those that the searches so far could not do without."""
        return [c.encoded for index, c in enumerate(self._constraints) if c.is_goal and index not in self._deferred]

    def note(self, *obstacles: str) -> None:
        self.obstacles += [obstacle for obstacle in obstacles if obstacle not in self.obstacles]

    def prove(self, hypotheses: Sequence[Formula], goals: Sequence[Formula], deadline: Deadline) -> Answer | None:
        query = Query(self._signature, hypotheses, None, deadline)
        query.add(goals)
        return Answer(Finding.IMPOSSIBLE) if self._check(query, deadline) is Status.UNSAT else None

    def search(self, scope: Scope, deadline: Deadline) -> Answer | None:
        query = Query(self._signature, self.hypotheses, scope, deadline)
        query.add(self.needed_goals())
        query.declare(self._names)
        status, state = self._solve(query, deadline, with_goals=True)
        if state is not None:
            return Answer(Finding.STATE, state)
        if status is Status.UNSAT and query.admits_all_states:
            return Answer(Finding.IMPOSSIBLE)
        if not scope.small_integers and not scope.long_tables:
            self.can_grow = query.context.can_grow
            self.has_long_tables = query.context.has_long_tables
            if status is Status.UNSAT:
                self.empty = scope
                if self.goals and self.inhabitant is None:
                    # An empty scope says nothing unless the hypotheses have a state in it.
                    query.drop_added()
                    _, self.inhabitant = self._solve(query, deadline, with_goals=False)
        return None

    def _check(self, query: Query, deadline: Deadline) -> Status:
        status = query.check(deadline)
        self.note(*query.context.obstacles)
        if status is Status.UNKNOWN:
            if deadline.remaining() < 0.02:
                raise OutOfTime
            self.note("quantifiers or non-linear arithmetic that Z3 gave up on")
        return status

    def _solve(self, query: Query, deadline: Deadline, with_goals: bool) -> tuple[Status, State | None]:
        """Looks for a state on which the evaluator agrees, and mends the query where it does not."""
        strengthened: set[int] = set()
        small = self._small and with_goals
        while (status := self._check(query, deadline)) is Status.SAT:
            shrink = small and not self._deferred
            replay = self._replay(query, deadline, shrink)
            violated = list(self._violated(replay)) if with_goals else []
            if small and not shrink and not violated:
                replay = self._replay(query, deadline, shrink=True)
                violated = list(self._violated(replay))
            if violated:
                self._deferred = [index for index in self._deferred if index not in violated]
                query.add(self._constraints[index].encoded for index in violated)
                continue
            index, ill_defined = self._first_failure(replay, with_goals)
            if index is None:
                return status, replay.state
            self.culprit = index
            if not ill_defined or index in strengthened:
                return Status.UNKNOWN, None
            strengthened.add(index)
            query.add([Definedness(self._signature.notation).true(self._constraints[index].original)])
        # Once more is asked of a hypothesis than it says, having no solution proves nothing.
        return Status.UNKNOWN if strengthened else status, None

    def _replay(self, query: Query, deadline: Deadline, shrink: bool) -> Replay:
        state = query.state(deadline.share(0.3) if shrink else None)
        return Replay(self._signature, completed(self._signature, state, deadline), deadline)

    def _violated(self, replay: Replay) -> Iterator[int]:
        """The first few deferred goals that the state is not seen to meet."""
        found = 0
        for index in self._deferred:
            try:
                met = not replay.evaluator.holds(self._constraints[index].original)
            except IllDefined:
                met = True
            except Undecided:
                met = False
            if not met:
                yield index
                found += 1
                if found == _GOALS_PER_ROUND:
                    return

    def _first_failure(self, replay: Replay, with_goals: bool) -> tuple[int | None, bool]:
        """A constraint that the state does not meet, and whether that is for being ill defined."""
        for index, constraint in enumerate(self._constraints):
            try:
                if (with_goals or not constraint.is_goal) and replay.holds(constraint.original) == constraint.is_goal:
                    self.note("a predicate on which the evaluator rejected the solver's state")
                    return index, False
            except IllDefined as fault:
                if not constraint.is_goal:
                    self.note(f"an ill-defined hypothesis ({fault.cause})")
                    return index, True
            except Undecided as doubt:
                self.note(f"a predicate that could not be replayed ({doubt.cause})")
                return index, False
        return None, False


def _quantified_variables(formula: Formula) -> int:
    return sum(len(node.variables) for node in walk(formula) if isinstance(node, Binder))
