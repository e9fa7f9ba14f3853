"""Works out how much expanding definitions would add, so that too much is refused before it is built."""

from collections.abc import Callable, Mapping

from impasse_grammar.classical.syntax.definitions import Definition, Definitions
from impasse_grammar.classical.syntax.tree import Node, Syntax, Token, head_and_arguments
from impasse_grammar.limits import MAX_EXPANSION, LimitExceeded
from impasse_grammar.source import Span


class Growth:
    """Counts the tokens that the uses of definitions in one component stand for."""

    def __init__(self, definitions: Definitions, body_of: Callable[[Definition], Syntax | None]) -> None:
        self._definitions = definitions.by_name
        self._body_of = body_of
        self._total = 0
        self._sizes: dict[tuple[str, tuple[int, ...]], int] = {}
        self._active: set[str] = set()

    def add(self, use: Syntax) -> None:
        self._total += self._size(use, {}, use.span)

    def _size(self, syntax: Syntax, parameters: Mapping[str, int], use: Span) -> int:
        head, arguments = head_and_arguments(syntax)
        name = head.text if isinstance(head, Token) else ""
        definition = None if name in parameters else self._definitions.get(name)
        if definition and len(definition.parameters) == len(arguments):
            size = self._body_size(definition, tuple([self._size(part, parameters, use) for part in arguments]), use)
        elif isinstance(syntax, Node):
            size = sum([self._size(child, parameters, use) for child in syntax.children])
        else:
            size = parameters.get(name, 1)
        if self._total + size > MAX_EXPANSION:
            raise LimitExceeded(use, f"Expanding the definitions would give more than {MAX_EXPANSION:,} tokens.")
        return size

    def _body_size(self, definition: Definition, arguments: tuple[int, ...], use: Span) -> int:
        """A recursive or ill-formed definition counts as one token: expansion refuses it."""
        name = definition.symbol.name
        if (name, arguments) not in self._sizes:
            body = None if name in self._active else self._body_of(definition)
            if body is None:
                return 1
            self._active.add(name)
            parameters = {token.text: size for token, size in zip(definition.parameters, arguments, strict=True)}
            self._sizes[name, arguments] = self._size(body, parameters, use)
            self._active.remove(name)
        return self._sizes[name, arguments]
