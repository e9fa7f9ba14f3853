"""Values and states. A value does not know its type: read it together with one.

| Type               | Value                                             |
|--------------------|---------------------------------------------------|
| INTEGER, BOOL, ... | `int`, `bool`, `str`                              |
| a carrier set      | the element's index, an `int` from 0              |
| a pair, a record   | a `tuple`; fields in the order of the record type |
| a finite set       | a `frozenset`                                     |
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from impasse_grammar.formula import Formula

# What a value is follows from its B type, which Python's type checker cannot see.
Value: TypeAlias = Any


@dataclass(frozen=True, slots=True)
class Symbolic:
    """A set that is infinite or too large to list, as an expression over the state's other names."""

    expression: Formula


@dataclass(frozen=True, slots=True)
class State:
    sizes: Mapping[str, int]
    """The size of every carrier set, enumerated ones too."""
    values: Mapping[str, Value]
    """A value, or a `Symbolic`, for constants and variables. Classical B's enumerated elements need none."""
