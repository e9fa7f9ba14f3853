"""Makes the model's events from the operations and initialisations of its instances."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from impasse_grammar.classical.checking.machine import Link, Routine
from impasse_grammar.classical.checking.phrases import clauses_of
from impasse_grammar.classical.linking.instances import Instance, post_order
from impasse_grammar.classical.linking.lowering import Body, Budget, Lowering, body_of, sequence
from impasse_grammar.classical.linking.shadowing import Level, Shadow
from impasse_grammar.formula import Name
from impasse_grammar.model import Clause, Event
from impasse_grammar.substitution import SKIP, AnyWhere, Choice, Local, Require, Substitution, assigned


class EventMaker:
    def __init__(self, root: Instance, variables: Mapping[str, Name], global_names: frozenset[str]) -> None:
        self._root = root
        self._variables = variables
        self._global_names = global_names
        self._budget = Budget()
        self._concrete = root.variables()

    def operation(self, name: str, routine: Routine) -> Event:
        lowering = Lowering(self._global_names, self._budget)
        body = body_of(self._root, routine)
        inputs, outputs = lowering.signature(body)
        guards: dict[object, Clause] = {}
        for level, condition in lowering.preconditions(body, (*inputs, *outputs)):
            # A refinement often repeats the precondition of its abstraction; the nearest text is shown.
            guards |= {clause.predicate: clause for clause in clauses_of(condition, level.instance.machine.name)}
        action = whole = lowering.action(body, (*inputs, *outputs))
        parameters, conditions = inputs, list(guards.values())
        while isinstance(action, AnyWhere):
            parameters += action.variables
            conditions += clauses_of(action.guard, body.instance.machine.name)
            action = action.body
        abstract_action = self._abstract_action(body, lowering, inputs, whole)
        return Event(name, routine.symbol.span, parameters, tuple(conditions), action, outputs, abstract_action)

    def initialisation(self) -> Event:
        """Machines are initialised one after the other, each after those whose variables it can read."""
        root = self._root
        lowering = Lowering(self._global_names, self._budget)
        chain = list(_refinement_chain(root))
        seen = [other for level in chain for part in _parts(level) for other in part.linked(Link.SEES, Link.USES)]
        included = {part for level in chain for part in _parts(level)}
        outside = [other for start in seen for other in post_order(start, Link.SEES, Link.USES, Link.INCLUDES)]
        needed = {*_parts(root), *(other for other in outside if other not in included)}
        order = [instance for instance in post_order(root, *Link) if instance in needed]
        action = _initialise(order, lowering)
        levels = [Level(level, partial(_initialise, _parts(level), lowering)) for level in chain[1:]]
        shadow = Shadow(lowering, self._variables, root).step(levels, list(assigned(action)), is_initial=True)
        own = root.machine.initialisation
        return Event("INITIALISATION", own.symbol.span if own else root.machine.span, (), (), action, (), shadow)

    def _abstract_action(
        self, body: Body, lowering: Lowering, inputs: Sequence[Name], action: Substitution
    ) -> Substitution | None:
        if not body.abstractions or len(self._concrete) == len(self._variables):
            return None
        concrete = [*self._concrete, *(name for name in assigned(action) if name in self._variables)]
        shadow = Shadow(lowering, self._variables, self._root)
        steps = [
            shadow.step([Level(b.instance, partial(_unobserved, b, lowering, inputs)) for b in chain], concrete, False)
            for chain in _chains(body)
        ]
        return steps[0] if len(steps) == 1 else Choice(tuple(step or SKIP for step in steps))


def _refinement_chain(instance: Instance | None) -> Iterator[Instance]:
    while instance:
        yield instance
        instance = instance.abstraction


def _chains(body: Body) -> list[list[Body]]:
    """Each way up through the abstractions of an operation."""
    return [[abstract, *rest] for abstract in body.abstractions for rest in _chains(abstract)] or [[]]


def _parts(instance: Instance) -> list[Instance]:
    return post_order(instance, Link.INCLUDES)


def _initialise(instances: Sequence[Instance], lowering: Lowering) -> Substitution:
    steps = []
    for instance in instances:
        if routine := instance.machine.initialisation:
            body = body_of(instance, routine)
            step = lowering.action(body, ())
            for _, condition in reversed(list(lowering.preconditions(body, ()))):
                step = Require(condition, step)
            steps.append(step)
    return sequence(steps)


def _unobserved(body: Body, lowering: Lowering, inputs: Sequence[Name]) -> Substitution:
    """An operation's action, with its results thrown away."""
    _, outputs = lowering.signature(body)
    action = lowering.action(body, (*inputs, *outputs))
    return Local(outputs, action) if outputs else action
