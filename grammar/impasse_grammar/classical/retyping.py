"""Types with carrier sets replaced, as when a machine's set parameter gets its argument."""

from collections.abc import Mapping

from impasse_grammar.types import Given, Power, Product, Struct, Type


def retyped(type_: Type | None, types: Mapping[str, Type]) -> Type | None:
    return _replace(type_, types) if type_ and types else type_


def composed(inner: Mapping[str, Type], outer: Mapping[str, Type]) -> dict[str, Type]:
    """The replacement that does the inner one and then the outer one."""
    return {**outer, **{name: _replace(type_, outer) for name, type_ in inner.items()}}


def _replace(type_: Type, types: Mapping[str, Type]) -> Type:
    match type_:
        case Given(name):
            return types.get(name, type_)
        case Power(element):
            return Power(_replace(element, types))
        case Product(left, right):
            return Product(_replace(left, types), _replace(right, types))
        case Struct(fields):
            return Struct(tuple((label, _replace(field, types)) for label, field in fields))
        case _:
            return type_
