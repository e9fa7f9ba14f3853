"""Loading models from text, and comparing them whatever form they came from."""

from xml.sax.saxutils import quoteattr

from impasse_grammar.model import Notation
from impasse_grammar.printing.formulas import Style, print_formula
from impasse_grammar.project import Project
from tests.marked import FOLDER, unmark


def load(text, name="model.eventb", **others):
    """`others` are the files beside it, with `_` for the last dot of their names."""
    files = {name: text, **{".".join(stem.rsplit("_", 1)): content for stem, content in others.items()}}
    return Project({f"{FOLDER}/{file}": content for file, content in files.items()}).load(f"{FOLDER}/{name}")


def model(text, name="model.eventb", **others):
    document = load(text, name, **others)
    assert document.errors == []
    return document.models[-1]


def check_errors(marked, *phrases, name="model.eventb", **others):
    """The errors are exactly at the «marked» places, and their messages hold the phrases."""
    text, _, places = unmark(marked)
    document = load(text, name, **others)
    errors = sorted(document.errors, key=lambda error: error.span)
    assert [error.span[1:] for error in errors] == places, [
        (text[e.span.start : e.span.end], e.message) for e in errors
    ]
    for error, phrase in zip(errors, phrases, strict=True):
        assert phrase in f"{error.code}: {error.message}"
    return document


def shown(formula):
    return print_formula(formula, Style(Notation.EVENT_B, unicode=True))


def labelled(clauses):
    return [(clause.label, shown(clause.predicate)) for clause in clauses]


def meaning(model):
    """All of a model but its places. Equality of formulas includes their types."""

    def clauses(group):
        return [(clause.component, clause.label, clause.predicate) for clause in group]

    def event(event):
        return event and (event.name, event.parameters, clauses(event.guards), event.action, event.abstract_action)

    return {
        "name": model.name,
        "sets": [carrier.name for carrier in model.carrier_sets],
        "names": (model.constants, model.variables, model.dropped),
        "axioms": clauses(model.axioms),
        "invariants": clauses(model.invariants),
        "theorems": clauses(model.theorems),
        "events": [event(each) for each in (model.initialisation, *model.events)],
        "directives": (clauses(model.directives.interest), clauses(model.directives.final), model.directives.events),
    }


def element(tag, *children, **attributes):
    """An element of a Rodin file."""
    named = "".join(f" org.eventb.core.{name}={quoteattr(value)}" for name, value in attributes.items())
    inner = "".join(f"\n{child}" for child in children)
    return f'<org.eventb.core.{tag} name="_"{named}' + (f">{inner}\n</org.eventb.core.{tag}>" if children else "/>")


def rodin_file(kind, *children, version=None, **attributes):
    root = element(f"{kind}File", *children, **attributes)
    number = version or {"machine": 5, "context": 3}[kind]
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + root.replace('name="_"', f'version="{number}"', 1)
