"""Which words are keywords. That depends on the style: `EVENT`, `status` and `var` are also names in real models."""

from collections.abc import Mapping
from enum import Enum, auto
from functools import cache

from impasse_grammar.eventb.syntax import CONVERGENCES, Keyword

HEADERS = ("CONTEXT", "MACHINE")
SINGULARS = ("variable", "var", "constant", "cst")
"""After these, CamilleX lets a name have a type and a value."""

_COMMON = {
    **{keyword.value: keyword.name for keyword in Keyword if keyword is not Keyword.THEOREMS},
    **dict.fromkeys(CONVERGENCES, "CONVERGENCE"),
    "context": "CONTEXT",
    "machine": "MACHINE",
    "event": "EVENT",
    "end": "END",
    "theorem": "THEOREM",
    "variants": "VARIANT",
    "when": "WHERE",
    "begin": "THEN",
    "synchronises": "UNSUPPORTED",
}
_ROSSI = {"theorems": "THEOREMS", "witness": "WITH"}
_CAMILLEX = {
    **dict.fromkeys(("variable", "var", "vars"), "VARIABLES"),
    **dict.fromkeys(("invariant", "inv", "invs"), "INVARIANTS"),
    **dict.fromkeys(("constant", "cst"), "CONSTANTS"),
    **dict.fromkeys(("axiom", "axm"), "AXIOMS"),
    **dict.fromkeys(("includes", "contains", "record", "records"), "UNSUPPORTED"),
    "set": "SETS",
    "thm": "THEOREM",
    "ext": "EXTENDS",
}
TERMINALS = {**_COMMON, **_ROSSI, **_CAMILLEX}
"""For each word in lower case that is a keyword in some style."""


class Reading(Enum):
    """Each takes more words for keywords than the one before. A file gets the first that fits it."""

    PLAIN = auto()
    ALL_WORDS = auto()
    ALL_CASES = auto()


class Vocabulary:
    """The keywords of one component, which are in the case of its first word."""

    def __init__(self, header: str, reading: Reading) -> None:
        self.is_lower_case = header.islower()
        self._ignores_case = reading is Reading.ALL_CASES
        self._terminals = _terminals(header, reading)

    def terminal(self, word: str) -> str | None:
        return self._terminals.get(word.lower() if self._ignores_case else word)


@cache
def _terminals(header: str, reading: Reading) -> Mapping[str, str]:
    words = _COMMON if reading is Reading.PLAIN else TERMINALS
    if header.islower() or reading is Reading.ALL_CASES:
        return words
    recase = str.upper if header.isupper() else str.capitalize
    return {recase(word): terminal for word, terminal in {**words, **_ROSSI}.items()}


def is_plain_keyword(word: str) -> bool:
    """Whether text in lower case could take this name for a keyword."""
    return word in _COMMON or TERMINALS.get(word) == "UNSUPPORTED"
