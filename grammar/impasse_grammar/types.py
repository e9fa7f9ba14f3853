"""The types of B and Event-B."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Basic:
    name: str


@dataclass(frozen=True, slots=True)
class Given:
    """The type of the elements of a carrier set, deferred or enumerated."""

    name: str


@dataclass(frozen=True, slots=True)
class Power:
    element: "Type"


@dataclass(frozen=True, slots=True)
class Product:
    left: "Type"
    right: "Type"


@dataclass(frozen=True, slots=True)
class Struct:
    """A record type. Its fields are sorted by name."""

    fields: tuple[tuple[str, "Type"], ...]


Type: TypeAlias = Basic | Given | Power | Product | Struct

INTEGER = Basic("INTEGER")
BOOL = Basic("BOOL")
STRING = Basic("STRING")


def carriers_of(type_: Type) -> list[str]:
    """The carrier sets that a type mentions, left to right."""
    match type_:
        case Basic():
            return []
        case Given(name):
            return [name]
        case Power(element):
            return carriers_of(element)
        case Product(left, right):
            return carriers_of(left) + carriers_of(right)
        case Struct(fields):
            return [name for _, field in fields for name in carriers_of(field)]
