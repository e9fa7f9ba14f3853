"""Phrases that the messages of every front end share."""

from collections.abc import Iterable

from impasse_grammar.diagnostics import Code, Diagnostic
from impasse_grammar.source import Span

_LONGEST_QUOTATION = 60
_MOST_ALTERNATIVES = 6


def quoted(text: str) -> str:
    """A piece of the user's text, on one line, short, and with nothing invisible in it."""
    if len(text) > _LONGEST_QUOTATION:
        text = text[: _LONGEST_QUOTATION - 1] + "…"
    line = " ".join(text.split()) or text
    return "`" + "".join(char if char.isprintable() else f"U+{ord(char):04X}" for char in line) + "`"


def one_of(words: Iterable[str]) -> str:
    """`a, b or c`, without repeats."""
    *others, last = list(dict.fromkeys(words)) or [""]
    if len(others) >= _MOST_ALTERNATIVES:
        return ", ".join(others[:_MOST_ALTERNATIVES]) + " or the like"
    return f"{', '.join(others)} or {last}" if others else last


def syntax_error(span: Span, found: str, expected: Iterable[str], hint: str = "") -> Diagnostic:
    """`found` is the offending text, empty at the end of the input; `expected` is in B's words."""
    wanted = one_of(expected)
    if not found:
        message = f"Expected {wanted}, but the text ends here." if wanted else "The text ends too early."
    else:
        message = f"Expected {wanted}, but found {quoted(found)}." if wanted else f"Unexpected {quoted(found)}."
    return Diagnostic(Code.SYNTAX, span, f"{message} {hint}".rstrip())


def reserved_word(span: Span, word: str) -> Diagnostic:
    return Diagnostic(Code.SYNTAX, span, f"{quoted(word)} is a reserved word and cannot be used as a name.")


def near(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that was most likely meant, if any is close."""
    from difflib import get_close_matches  # Only faulty models pay for the import.

    by_folded = {candidate.casefold(): candidate for candidate in sorted(candidates) if candidate != name}
    matches = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.65)
    return by_folded[matches[0]] if matches else None


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    suggestion = near(name, candidates)
    return f" Did you mean {quoted(suggestion)}?" if suggestion else ""
