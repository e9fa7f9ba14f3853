"""Types as text."""

from impasse_grammar.model import Notation
from impasse_grammar.printing.style import Style
from impasse_grammar.types import INTEGER, Basic, Given, Power, Product, Struct, Type


def print_type(type_: Type, style: Style) -> str:
    """The set of all values of the type, as the notation writes it."""
    is_classical = style.notation is Notation.CLASSICAL
    match type_:
        case Basic() if type_ == INTEGER:
            return "ℤ" if style.unicode else "INTEGER" if is_classical else "INT"
        case Basic(name) | Given(name):
            return name
        case Power(element):
            return f"{'ℙ' if style.unicode else 'POW'}({print_type(element, style)})"
        case Product(left, right):
            times = "×" if style.unicode else "*" if is_classical else "**"
            second = print_type(right, style)
            return f"{print_type(left, style)} {times} {f'({second})' if isinstance(right, Product) else second}"
        case Struct(fields):
            return f"struct({', '.join(f'{name}: {print_type(field, style)}' for name, field in fields)})"
