"""A checked component without errors, as a model."""

from impasse_grammar.document import Kind
from impasse_grammar.eventb.elaboration.abstraction import abstract_action
from impasse_grammar.eventb.elaboration.checked import Checked, CheckedEvent, name_of
from impasse_grammar.eventb.syntax import INITIALISATION
from impasse_grammar.model import CarrierSet, Event, Model, Notation
from impasse_grammar.substitution import SKIP, Parallel


def model_of(checked: Checked) -> Model:
    contexts = list(checked.contexts.values())
    symbols = [symbol for context in contexts for symbol in context.symbols]
    events = {name: _event(event) for name, event in checked.events.items()}
    initialisation = events.pop(INITIALISATION, None)
    return Model(
        checked.symbol.name,
        checked.symbol.span,
        Notation.EVENT_B,
        carrier_sets=tuple(CarrierSet(s.name, s.span) for s in symbols if s.kind is Kind.CARRIER_SET),
        constants=tuple(name_of(symbol) for symbol in symbols if symbol.kind is Kind.CONSTANT),
        axioms=tuple(clause for context in contexts for clause in context.assumptions),
        variables=tuple(map(name_of, (*checked.variables.values(), *checked.dropped.values()))),
        dropped=frozenset(checked.dropped),
        invariants=tuple(clause for level in checked.levels for clause in level.assumptions),
        theorems=tuple(clause for part in (*contexts, *checked.levels) for clause in part.theorems),
        initialisation=initialisation,
        events=tuple(events.values()),
        is_context=checked.symbol.kind is Kind.CONTEXT,
    )


def _event(event: CheckedEvent) -> Event:
    actions = (*event.actions, *event.defaults)
    return Event(
        event.symbol.name,
        event.symbol.span,
        tuple(map(name_of, event.parameters)),
        event.guards,
        Parallel(actions) if len(actions) > 1 else next(iter(actions), SKIP),
        abstract_action=abstract_action(event.effects),
    )
