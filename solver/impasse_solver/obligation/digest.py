"""Cache keys for formulas."""

from collections.abc import Iterable
from hashlib import blake2b

from impasse_grammar.formula import Formula, Literal, Name, Operation
from impasse_grammar.types import Type


def digest(formulas: Iterable[Formula], *context: object) -> str:
    """A key that ignores position and layout, but not types. The context counts by its `repr`."""
    words = [repr(context)]
    # Spelling out a type is slow, and most nodes share theirs with many others.
    spelt: dict[int, str] = {}

    def spell(type_: Type | None) -> str:
        return spelt.get(id(type_)) or spelt.setdefault(id(type_), repr(type_))

    stack = list(formulas)
    roots = tuple(stack)  # keeps the types alive while their ids are in use
    while stack:
        node = stack.pop()
        if isinstance(node, Name):
            words += ("name", node.name, spell(node.type))
        elif isinstance(node, Literal):
            words += ("literal", hex(node.value) if type(node.value) is int else repr(node.value))
        elif isinstance(node, Operation):
            words += (node.op, str(len(node.args)), *node.labels)
            if not node.args:
                words.append(spell(node.type))
            stack += node.args
        else:
            words += (node.quantifier, str(len(node.variables)))
            stack += node.variables
            stack += node.args
    words.append(str(len(roots)))
    return blake2b("\0".join(words).encode(errors="surrogatepass"), digest_size=16).hexdigest()
