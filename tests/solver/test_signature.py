import pytest

from impasse_solver.options import Options
from impasse_solver.signature import signature_of
from tests.solver.machines import model_of


@pytest.mark.parametrize(
    ("axioms", "elements", "at_least", "at_most"),
    [
        ("partition(S, {a}, {b})", ("a", "b"), 2, 2),
        ("S = {a, b} & a /= b", ("a", "b"), 2, 2),
        ("S = {a, b} & card(S) = 2", ("a", "b"), 2, 2),
        ("S = {a, b}", (), 1, 2),
        ("partition(S, {a, b})", (), 1, 2),
        ("partition(S, {a}, {a}) & b = a", (), 2, 2),
        ("a : S & b : S & card(S) > 2", (), 3, None),
        ("a : S & b : S & (card(S) = 2 or a = b)", (), 1, None),
    ],
)
def test_what_axioms_say_about_a_carrier_set(axioms, elements, at_least, at_most):
    model = model_of(f"context C sets S constants a b axioms @1 {axioms} end")
    (carrier,) = signature_of(model, Options()).carriers
    assert (carrier.elements, carrier.at_least, carrier.at_most) == (elements, at_least, at_most)
