"""Replaces the uses of definitions in a syntax tree.

Trees are replaced, not text, so a body and each argument keep their own precedence. Names are not
renamed: as in ProB and Atelier B, a body sees the variables that are bound where it is used.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from impasse_grammar.classical.syntax.definitions import Definition, Definitions
from impasse_grammar.classical.syntax.parser import parse
from impasse_grammar.classical.syntax.tree import Node, Refusal, Syntax, Token, without_parentheses
from impasse_grammar.diagnostics import Code, Diagnostic, Related
from impasse_grammar.document import Occurrence
from impasse_grammar.limits import MAX_EXPANSION, LimitExceeded
from impasse_grammar.source import Span
from impasse_grammar.wording import quoted

_DECLARATIONS = frozenset({"names", "variables", "parameters"})
_LABELLED = frozenset({"instance", "carrier_set", "valuation", "operation", "entry", "field"})


class Expanded(Span):
    """A place in the body of a definition, as reached from one use."""

    use: Span
    """The outermost use."""
    definition: str


def place_of_use(span: Span) -> Span:
    return span.use if isinstance(span, Expanded) else span


class _Frame(NamedTuple):
    """One use of a definition, whose body is being copied."""

    use: Span
    active: tuple[str, ...]
    """This definition, after those that led to it."""
    arguments: Mapping[str, tuple[Syntax, "_Frame | None"]]


class Expander:
    def __init__(self, definitions: Definitions, diagnostics: list[Diagnostic], occurrences: list[Occurrence]) -> None:
        self._definitions = definitions
        self._diagnostics = diagnostics
        self._occurrences = occurrences
        self._bodies: dict[tuple[str, str], Syntax] = {}
        self._added = 0

    def expand(self, syntax: Syntax, frame: _Frame | None = None) -> Syntax:
        if frame:
            self._count(frame)
        if isinstance(syntax, Token):
            return self._name(syntax, frame) if syntax.type == "NAME" else _copied(syntax, frame)
        if syntax.type == "call" and len(syntax.children) == 1:
            if definition := self._definition_at(syntax.children[0], frame):
                return self._use(definition, syntax.children[0], frame, "substitution")
        elif syntax.type == "apply":
            definition = self._definition_at(syntax, frame)
            if definition and definition.parameters:
                return self._use(definition, syntax, frame, "enclosed")
        return Node(syntax.type, self._children(syntax, frame), _placed(syntax.span, frame))

    def syntax_fault(self, definition: Definition) -> Diagnostic | None:
        """If the body is neither a formula nor a substitution, the fault of the reading that got furthest."""
        faults = []
        for start in ("enclosed", "substitution"):
            try:
                parse(definition.body, start, [])
                return None
            except Refusal as refusal:
                faults.append(refusal.diagnostic)
        return max(faults, key=lambda fault: fault.span.start)

    def _body(self, definition: Definition, start: str) -> Syntax:
        """The parsed body: an `enclosed` formula or a `substitution`."""
        key = (definition.symbol.name, start)
        if key not in self._bodies:
            self._bodies[key] = parse(definition.body, start, self._diagnostics)
        return self._bodies[key]

    def _children(self, node: Node, frame: _Frame | None) -> list[Syntax]:
        if node.type in _DECLARATIONS:
            return [self._declared(child, frame) for child in node.children]
        label = _label_of(node)
        return [_copied(child, frame) if child is label else self.expand(child, frame) for child in node.children]

    def _declared(self, token: Token, frame: _Frame | None) -> Syntax:
        """A definition may bind one of its parameters, or a name for which another definition stands."""
        name = without_parentheses(self.expand(token, frame))
        if name.type != token.type:
            message = f"A name is declared here, but {quoted(token.text)} stands for a formula."
            raise Refusal(Code.STRUCTURE, _placed(token.span, frame), message)
        return name

    def _name(self, token: Token, frame: _Frame | None) -> Syntax:
        stem, dollar, grade = token.text.partition("$")
        if frame and stem in frame.arguments:
            argument = self.expand(*frame.arguments[stem])
            if dollar and isinstance(argument, Token):
                return argument._replace(text=argument.text + dollar + grade)
            if not dollar:
                return argument
        definition = self._definition_at(token, frame)
        return self._use(definition, token, frame, "enclosed") if definition else _copied(token, frame)

    def _definition_at(self, use: Syntax, frame: _Frame | None) -> Definition | None:
        name = _head(use)
        if not isinstance(name, Token) or (frame and name.text in frame.arguments):
            return None
        if name.text in self._definitions.externals:
            message = f"{quoted(name.text)} is an external function of ProB. External functions are not supported."
            raise Refusal(Code.UNSUPPORTED, _placed(name.span, frame), message)
        return self._definitions.by_name.get(name.text)

    def _use(self, definition: Definition, use: Syntax, frame: _Frame | None, start: str) -> Syntax:
        name, place = definition.symbol.name, _placed(use.span, frame)
        self._occurrences.append(Occurrence(_head(use).span, definition.symbol))
        arguments = use.between(1) if isinstance(use, Node) else []
        active = (*frame.active, name) if frame else (name,)
        if name in active[:-1]:
            raise _misuse(definition, place, f"is recursive: {' → '.join(active[active.index(name) :])}")
        if len(arguments) != len(definition.parameters):
            count = len(definition.parameters)
            raise _misuse(definition, place, f"takes {count} argument{'s' * (count != 1)}, not {len(arguments)}")
        bound = {name.text: (argument, frame) for name, argument in zip(definition.parameters, arguments, strict=True)}
        return self.expand(self._body_for(definition, start, place), _Frame(place_of_use(place), active, bound))

    def _body_for(self, definition: Definition, start: str, use: Span) -> Syntax:
        with suppress(Refusal):
            return self._body(definition, start)
        if fault := self.syntax_fault(definition):
            used = Related(place_of_use(use), f"{quoted(definition.symbol.name)} is used here.")
            raise Refusal(fault.code, fault.span, fault.message, used)
        found, wanted = ("formula", "substitution") if start == "substitution" else ("substitution", "formula")
        raise _misuse(definition, use, f"is a {found}, but a {wanted} is expected here")

    def _count(self, frame: _Frame) -> None:
        self._added += 1
        if self._added > MAX_EXPANSION:
            message = f"Expanding the definitions would add more than {MAX_EXPANSION:,} symbols."
            raise LimitExceeded(frame.use, message)


def _label_of(node: Node) -> Token | None:
    """The child that looks like a use of a name, but is none."""
    if node.type not in _LABELLED:
        return None
    label: Token = node.children[-1] if node.type == "field" else node.all("NAME")[0]
    return label


def _head(use: Syntax) -> Syntax:
    head: Syntax = use.children[0] if isinstance(use, Node) and use.type == "apply" else use
    return head


def _misuse(definition: Definition, use: Span, fault: str) -> Refusal:
    message = f"The definition {quoted(definition.symbol.name)} {fault}."
    return Refusal(Code.STRUCTURE, use, message, Related(definition.symbol.span, "It is defined here."))


def _placed(span: Span, frame: _Frame | None) -> Span:
    if frame is None:
        return span
    expanded = Expanded(*span)
    expanded.use, expanded.definition = frame.use, frame.active[-1]
    return expanded


def _copied(token: Token, frame: _Frame | None) -> Token:
    return Token(token.type, token.text, _placed(token.span, frame)) if frame else token
