"""The tokens of formulas, from the shared table of spellings."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from impasse_grammar.eventb.syntax import FormulaText
from impasse_grammar.model import Notation
from impasse_grammar.operators import Op, Quantifier
from impasse_grammar.source import Span
from impasse_grammar.spellings import SPELLINGS, Form, Mark, Meaning, Precedence, Spelling, by_text

IDENTIFIER = re.compile(r"[^\W\dλ](?:[^\Wλ]++|[\u0300-\u036f])*")
"""Rodin lets `λ` touch the variable that follows it."""
BLANK = r"[\s\u200b\ufeff]"
COMMENT = r"//[^\r\n]*+|/\*(?s:.*?)(?:\*/|\Z)"

_BY_MEANING: dict[Meaning, str] = {
    Op.NOT: "NOT",
    Op.PARTITION: "PARTITION",
    Op.OFTYPE: "OFTYPE",
    Op.ADD: "PLUS",
    Op.SUBTRACT: "MINUS",
    Op.INVERSE: "INVERSE",
    Quantifier.FORALL: "QUANTIFIER",
    Quantifier.EXISTS: "QUANTIFIER",
    Quantifier.LAMBDA: "LAMBDA",
    **{mark: f"_{mark.name}" for mark in Mark},
}
_BY_FORM = {Form.CONSTANT: "CONSTANT", Form.CALL: "FUNCTION", Form.BINDER: "GATHERING"}
_BY_PRECEDENCE = {
    Precedence.IMPLICATION: "IMPLICATION",
    Precedence.JUNCTION: "JUNCTOR",
    Precedence.RELATION: "COMPARISON",
    Precedence.PAIR: "MAPLET",
    Precedence.ARROW: "ARROW",
    Precedence.SET: "SET_OPERATOR",
    Precedence.INTERVAL: "INTERVAL",
    Precedence.PRODUCT: "TIMES",
    Precedence.POWER: "POWER",
}
PUNCTUATION = {"(": "LPAR", ")": "RPAR", "[": "LBRACKET", "]": "RBRACKET", "{": "LBRACE", "}": "RBRACE", ",": "_COMMA"}


class Token(NamedTuple):
    type: str
    """A terminal of formula.lark, or UNKNOWN."""
    meaning: Any
    """An operator, a quantifier or a truth value, as the terminal implies."""
    text: str
    span: Span


def _terminal(spelling: Spelling) -> str:
    return _BY_MEANING.get(spelling.meaning) or _BY_FORM.get(spelling.form) or _BY_PRECEDENCE[spelling.precedence]


_FIXED: dict[str, tuple[str, object]] = {
    **{text: (_terminal(rows[0]), rows[0].meaning) for text, rows in by_text(Notation.EVENT_B).items()},
    **{text: (terminal, None) for text, terminal in PUNCTUATION.items()},
    "TRUE": ("BOOLEAN", True),
    "FALSE": ("BOOLEAN", False),
}
KEYWORDS = frozenset(filter(IDENTIFIER.fullmatch, _FIXED))
# Rodin knows no ASCII spellings, and `partition` came late, so its models may use these as names.
RESERVED = (
    KEYWORDS - {"partition"} - {row.ascii for row in SPELLINGS[Notation.EVENT_B].values() if row.ascii != row.unicode}
)

_LONG_SYMBOLS = sorted((text for text in _FIXED if len(text) > 1 and text not in KEYWORDS), key=len, reverse=True)
_SYMBOL = "|".join(map(re.escape, _LONG_SYMBOLS))
# Backquotes keep a name such as `end` from ending the formula in a text.
_TOKEN = re.compile(rf"({IDENTIFIER.pattern}'?)|([0-9]++)|`(\w++'?)`|{BLANK}++|{COMMENT}|({_SYMBOL}|.)")
_WORD, _NUMBER, _BACKQUOTED, _OTHER = range(1, 5)
_DEFAULTS = {_WORD: ("NAME", None), _NUMBER: ("NUMBER", None), _BACKQUOTED: ("NAME", None), _OTHER: ("UNKNOWN", None)}


def tokens_of(formula: FormulaText, is_declared: Callable[[str], object] | None = None) -> Iterator[Token]:
    """A keyword that is declared as a name is read as that name."""
    for match in _TOKEN.finditer(formula.text):
        if kind := match.lastindex:
            text = match[kind]
            fixed = _FIXED.get(text)
            if fixed and kind == _WORD and is_declared and is_declared(text):
                # Declaring `min` is reported once. Neither `min + 1` nor `min(S)` is a second fault.
                is_call = text in RESERVED and fixed[0] == "FUNCTION" and formula.text.startswith("(", match.end())
                fixed = fixed if is_call else None
            yield Token(*(fixed or _DEFAULTS[kind]), text, formula.place(*match.span(kind)))
