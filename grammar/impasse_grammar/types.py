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
    if isinstance(type_, Given):
        return [type_.name]
    return [name for part in components(type_) for name in carriers_of(part)]


def components(type_: Type) -> list[Type]:
    """The types directly inside one."""
    match type_:
        case Product(left, right):
            return [left, right]
        case Struct(fields):
            return [field for _, field in fields]
        case Power(element):
            return [element]
    return []


def holds_sets(type_: Type) -> bool:
    return isinstance(type_, Power) or any(map(holds_sets, components(type_)))
