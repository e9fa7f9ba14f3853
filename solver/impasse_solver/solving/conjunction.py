"""Deciding a conjunction by its connected components, each solved once."""

from collections.abc import MutableMapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from impasse_grammar.formula import Formula, type_of
from impasse_grammar.rewriting import free_names
from impasse_grammar.types import BOOL, STRING, Power, Product, Struct, Type
from impasse_solver.deadline import Deadline
from impasse_solver.obligation.components import carriers_in, connected
from impasse_solver.obligation.definedness import Definedness
from impasse_solver.obligation.digest import digest
from impasse_solver.options import Options
from impasse_solver.signature import Signature
from impasse_solver.solving.answers import Answer, Constraint, Finding
from impasse_solver.solving.strategy import Strategy
from impasse_solver.values import State, Value

Cache: TypeAlias = MutableMapping[str, object]


class Component(NamedTuple):
    indices: list[int]
    """Of its constraints in the conjunction."""
    has_goal: bool
    links: set[str]
    """Its constants, variables and the carrier sets whose size is open."""


def assumed(signature: Signature, predicate: Formula) -> Constraint:
    return Constraint(predicate, Definedness(signature.notation).assumed(predicate))


class Conjunction:
    def __init__(
        self, signature: Signature, constraints: Sequence[Constraint], options: Options, cache: Cache | None = None
    ) -> None:
        self._signature = signature
        self._constraints = constraints
        self._options = options
        self._cache = {} if cache is None else cache
        unknowns = {name.name for name in (*signature.constants, *signature.variables)}
        # Components that share a deferred set must agree on its size, so it joins them.
        open_sets = {carrier.name for carrier in signature.carriers if carrier.size is None}
        links = [
            unknowns.intersection(free_names(c.original)) | (open_sets and open_sets & carriers_in(c.original))
            for c in constraints
        ]
        indices = range(len(constraints))
        groups = [list(indices)] if options.direct else connected(indices, lambda index: links[index])
        self.components = [
            Component(group, any(constraints[i].is_goal for i in group), set().union(*(links[i] for i in group)))
            for group in groups
        ]
        self.components.sort(key=lambda component: not component.has_goal)
        self.answers: dict[int, Answer] = {}
        """By the index of the component."""

    def solve(self, deadline: Deadline, small: bool = True) -> Answer:
        """Stops at the first component that has no solution. Those with goals go first."""
        for number, component in enumerate(self.components):
            following = self.components[number + 1 :]
            share = 0.55 if any(other.has_goal for other in following[:1]) else 0.85 if following else 1.0
            answer = self.answers[number] = self._solve(component, deadline.share(share), small)
            if answer.finding is Finding.IMPOSSIBLE:
                return answer
        return self._combine()

    def _solve(self, component: Component, deadline: Deadline, small: bool) -> Answer:
        constraints = [self._constraints[index] for index in component.indices]
        signature = self._signature
        own = [carrier for carrier in signature.carriers if carrier.size is not None or carrier.name in component.links]
        formulas = [
            formula for c in constraints for formula in ((c.original, c.encoded) if c.is_goal else (c.original,))
        ]
        key = digest(formulas, [c.is_goal for c in constraints], own, signature.notation, self._options)
        # A state that was not made small serves only those who do not show it.
        keys = [key] if small else [key, f"{key} any"]
        answer = next((self._cache[known] for known in keys if known in self._cache), None)
        if not isinstance(answer, Answer):
            answer = Strategy(signature, constraints, self._options, small).decide(deadline)
            if not answer.timed_out:
                self._cache[keys[-1] if answer.finding is Finding.STATE else key] = answer
        return replace(answer, obstacle=None if answer.obstacle is None else component.indices[answer.obstacle])

    def _combine(self) -> Answer:
        answers = list(self.answers.values())
        for finding in (Finding.UNKNOWN, Finding.NONE_IN_SCOPE):
            if found := [answer for answer in answers if answer.finding is finding]:
                return found[0]
        sizes = {
            c.name: c.size or c.scope or self._fitting_size(c.at_least, c.at_most) for c in self._signature.carriers
        }
        values: dict[str, Value] = {}
        for number, answer in self.answers.items():
            assert answer.state is not None
            sizes.update(
                (name, size) for name, size in answer.state.sizes.items() if name in self.components[number].links
            )
            values.update(answer.state.values)
        names = (*self._signature.constants, *self._signature.variables)
        state = State(sizes, {n.name: values[n.name] if n.name in values else _least(type_of(n)) for n in names})
        return Answer(Finding.STATE, state)

    def _fitting_size(self, at_least: int, at_most: int | None) -> int:
        size = max(self._options.set_size or 1, at_least)
        return size if at_most is None else min(size, at_most)


def _least(type_: Type) -> Value:
    """A value for a name that no predicate mentions."""
    match type_:
        case Power():
            return frozenset()
        case Product(left, right):
            return _least(left), _least(right)
        case Struct(fields):
            return tuple(_least(field) for _, field in fields)
    return False if type_ == BOOL else "" if type_ == STRING else 0
