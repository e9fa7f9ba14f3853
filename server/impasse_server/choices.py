"""What a user can choose about a check, whether by flag, directive, `impasse.toml` or editor setting."""

from collections.abc import Callable
from typing import Any, NamedTuple

DEFAULT_TIMEOUT = 10.0


class Choices(NamedTuple):
    """None leaves a choice to the next place in the order of precedence."""

    timeout: float | None = None
    set_size: int | None = None
    max_scope: int | None = None
    maxint: int | None = None
    minint: int | None = None
    interest: tuple[str, ...] | None = None
    final: tuple[str, ...] | None = None
    events: tuple[str, ...] | None = None

    def over(self, weaker: "Choices") -> "Choices":
        return Choices._make(theirs if ours is None else ours for ours, theirs in zip(self, weaker, strict=True))


def _seconds(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= 1e7:
        raise ValueError("a number of seconds above 0")
    return float(value)


def _integer(expected: str, allowed: Callable[[int], bool]) -> Callable[[object], int]:
    def validate(value: object) -> int:
        if isinstance(value, bool) or not isinstance(value, int) or not allowed(value):
            raise ValueError(expected)
        return value

    return validate


def _texts(value: object) -> tuple[str, ...]:
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(text, str) and text.strip() for text in texts):
        raise ValueError("a string or a list of strings, none of them blank")
    return tuple(texts)


def _names(value: object) -> tuple[str, ...]:
    names = tuple(name.strip() for text in _texts(value) for name in text.split(",") if name.strip())
    if not names:
        raise ValueError("at least one name")
    return names


positive = _integer("a whole number of at least 1", lambda number: number >= 1)

VALIDATORS: dict[str, Callable[[object], Any]] = {
    "timeout": _seconds,
    "set_size": positive,
    "max_scope": positive,
    "maxint": _integer("a whole number of at least 0", lambda number: number >= 0),
    "minint": _integer("a whole number of at most 0", lambda number: number <= 0),
    "interest": _texts,
    "final": _texts,
    "events": _names,
}
"""For each choice, a function that returns a valid value or raises ValueError with what was expected."""
