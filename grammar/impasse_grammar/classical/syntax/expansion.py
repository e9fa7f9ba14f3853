"""Replaces the uses of definitions in a syntax tree.

Trees are replaced, not text, so a body and each argument keep their own precedence. Names are not
renamed: as in ProB and Atelier B, a body sees the variables that are bound where it is used.
"""

from collections.abc import Mapping
from typing import NamedTuple

from impasse_grammar.classical.syntax.definitions import Definition, Definitions
from impasse_grammar.classical.syntax.growth import Growth
from impasse_grammar.classical.syntax.parser import parse
from impasse_grammar.classical.syntax.tree import (
    Node,
    Refusal,
    Syntax,
    Token,
    counted,
    head_and_arguments,
    without_parentheses,
)
from impasse_grammar.diagnostics import Code, Diagnostic, Related
from impasse_grammar.document import Occurrence
from impasse_grammar.source import Span
from impasse_grammar.wording import quoted

_STARTS = {"formula": "enclosed", "substitution": "substitution"}
_DECLARATIONS = frozenset({"names", "variables", "parameters", "carrier_set", "names_clause"})
_BINDERS = frozenset({"binder", "set_of", "comprehension", "let_formula", "any", "let", "local"})
# The tokens whose own places reach formulas and messages. The others are shared between uses.
_PLACED = frozenset({"NAME", "NUMBER", "STRING", "CONSTANT", "BINARY_FUNCTION", "ELSE", "ASSIGN"})
_LISTS = frozenset({"set", "sequence", "expressions", "targets"})
_LABELLED = frozenset({"header", "instance", "valuation", "operation", "entry", "field"})


class Expanded(Span):
    """A place in the body of a definition, as reached from one use."""

    use: Span
    """The outermost use."""
    definition: str


def place_of_use(span: Span) -> Span:
    return span.use if isinstance(span, Expanded) else span


class _Frame(NamedTuple):
    """The text that is being copied: a phrase, or the body of a definition for one use."""

    use: Span | None = None
    active: tuple[str, ...] = ()
    """This definition, after those that led to it."""
    arguments: Mapping[str, tuple[Syntax, "_Frame"]] = {}
    hidden: frozenset[str] = frozenset()
    """The definitions whose names are bound as variables here."""

    def place(self, span: Span) -> Span:
        if self.use is None:
            return span
        expanded = Expanded(*span)
        expanded.use, expanded.definition = self.use, self.active[-1]
        return expanded

    def copy(self, token: Token) -> Token:
        is_placed = self.use is not None and token.type in _PLACED
        return Token(token.type, token.text, self.place(token.span)) if is_placed else token


class Expander:
    def __init__(self, definitions: Definitions, diagnostics: list[Diagnostic], occurrences: list[Occurrence]) -> None:
        self._definitions = definitions
        self._diagnostics = diagnostics
        self._occurrences = occurrences
        self._bodies: dict[tuple[str, str], tuple[Syntax | Diagnostic, list[Diagnostic]]] = {}
        self._growth = Growth(definitions, self._any_body)
        self._depth = 0

    def expand(self, syntax: Syntax) -> Syntax:
        self._depth = 0
        return self._expand(syntax, _Frame())

    def syntax_fault(self, definition: Definition) -> Diagnostic | None:
        """If the body is neither a formula nor a substitution, the fault of the reading that got furthest."""
        if self._any_body(definition):
            return None
        faults = [fault for kind in _STARTS if isinstance(fault := self._body(definition, kind)[0], Diagnostic)]
        return max(faults, key=lambda fault: fault.span.start)

    def _any_body(self, definition: Definition) -> Syntax | None:
        bodies = (self._body(definition, kind)[0] for kind in _STARTS)
        return next((body for body in bodies if not isinstance(body, Diagnostic)), None)

    def _body(self, definition: Definition, kind: str) -> tuple[Syntax | Diagnostic, list[Diagnostic]]:
        """The tree or why there is none, and the faults that did not stop the parser."""
        key = (definition.symbol.name, kind)
        if key not in self._bodies:
            faults: list[Diagnostic] = []
            try:
                self._bodies[key] = parse(definition.body, _STARTS[kind], faults), faults
            except Refusal as refusal:
                self._bodies[key] = refusal.diagnostic, faults
        return self._bodies[key]

    def _expand(self, syntax: Syntax, frame: _Frame) -> Syntax:
        if isinstance(syntax, Token):
            return self._name(syntax, frame) if syntax.type == "NAME" else frame.copy(syntax)
        if syntax.type == "apply" or (syntax.type == "call" and len(syntax.children) == 1):
            use, kind = (syntax, "formula") if syntax.type == "apply" else (syntax.children[0], "substitution")
            definition = self._definition_at(use, frame)
            # Without parameters, `D(x)` applies what `D` stands for.
            if definition and (definition.parameters or use.type == "NAME"):
                return self._use(definition, use, frame, kind)
        elif syntax.type in _BINDERS and (hidden := self._definitions.by_name.keys() & _bound_by(syntax)):
            frame = frame._replace(hidden=frame.hidden | hidden)
        if syntax.type in _DECLARATIONS:
            children = [self._declared(child, frame) for child in syntax.children]
        else:
            label = _label_of(syntax)
            children = [
                frame.copy(label) if label and child is label else self._expand(child, frame)
                for child in syntax.children
            ]
        if syntax.type in _LISTS:
            children = [part for child in children for part in _spliced(child)]
        return Node(syntax.type, children, frame.place(syntax.span))

    def _declared(self, token: Token, frame: _Frame) -> Syntax:
        """A definition may bind one of its parameters."""
        name = without_parentheses(self._expand(token, frame))
        if name.type != token.type:
            message = f"A name is declared here, but {quoted(token.text)} stands for a formula."
            raise Refusal(Code.STRUCTURE, frame.place(token.span), message)
        return name

    def _name(self, token: Token, frame: _Frame) -> Syntax:
        stem, dollar, grade = token.text.partition("$")
        if stem in frame.arguments:
            argument = self._expand(*frame.arguments[stem])
            if not dollar:
                return argument
            if isinstance(argument, Token) and argument.type == "NAME":
                return argument._replace(text=argument.text + dollar + grade)
        definition = self._definition_at(token, frame)
        return self._use(definition, token, frame, "formula") if definition else frame.copy(token)

    def _definition_at(self, use: Syntax, frame: _Frame) -> Definition | None:
        name, _ = head_and_arguments(use)
        if not isinstance(name, Token) or name.text in frame.arguments or name.text in frame.hidden:
            return None
        if name.text in self._definitions.externals:
            message = f"{quoted(name.text)} is an external function of ProB. External functions are not supported."
            raise Refusal(Code.UNSUPPORTED, frame.place(name.span), message)
        return self._definitions.by_name.get(name.text)

    def _use(self, definition: Definition, use: Syntax, frame: _Frame, kind: str) -> Syntax:
        name, place = definition.symbol.name, frame.place(use.span)
        head, arguments = head_and_arguments(use)
        self._occurrences.append(Occurrence(head.span, definition.symbol))
        active = (*frame.active, name)
        if name in frame.active:
            raise _misuse(definition, place, f"is recursive: {' → '.join(active[active.index(name) :])}")
        if len(arguments) != len(definition.parameters):
            expected = counted(len(definition.parameters), "argument")
            raise _misuse(definition, place, f"takes {expected}, not {len(arguments)}")
        if not self._depth:
            self._growth.add(use)
        bound = {token.text: (value, frame) for token, value in zip(definition.parameters, arguments, strict=True)}
        self._depth += 1
        body = self._expand(self._body_for(definition, kind, place), _Frame(place_of_use(place), active, bound))
        self._depth -= 1
        return body

    def _body_for(self, definition: Definition, kind: str, use: Span) -> Syntax:
        body, faults = self._body(definition, kind)
        if not isinstance(body, Diagnostic):
            self._diagnostics += faults
            return body
        if fault := self.syntax_fault(definition):
            used = Related(place_of_use(use), f"{quoted(definition.symbol.name)} is used here.")
            raise Refusal(fault.code, fault.span, fault.message, used)
        other = next(other for other in _STARTS if other != kind)
        raise _misuse(definition, use, f"is a {other}, but a {kind} is expected here")


def _spliced(syntax: Syntax) -> list[Syntax]:
    """In Atelier B, `L == a, b` makes `{L}` a set of two elements."""
    return syntax.children if isinstance(syntax, Node) and syntax.type == "tuple" else [syntax]


def _bound_by(binder: Node) -> list[str]:
    tokens = binder.children[:-2] if binder.type == "comprehension" else binder.children[1].children
    return [token.text for token in tokens if token.type == "NAME"]


def _label_of(node: Node) -> Token | None:
    """The child that looks like a use of a name, but is none."""
    if node.type not in _LABELLED:
        return None
    label: Token = node.children[-1] if node.type == "field" else node.all("NAME")[0]
    return label


def _misuse(definition: Definition, use: Span, fault: str) -> Refusal:
    message = f"The definition {quoted(definition.symbol.name)} {fault}."
    return Refusal(Code.STRUCTURE, use, message, Related(definition.symbol.span, "It is defined here."))
