import pytest

from impasse_solver.options import Options
from impasse_solver.signature import signature_of
from tests.solver.machines import machine, model_of, problem_of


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


def test_a_size_may_be_a_sum_of_fixed_numbers():
    head = "SETS S CONSTANTS n PROPERTIES n = MAXINT - 1 & card(S) = n + 3"
    assert problem_of(machine("x", "x : S", "x = x", head=head), maxint=5).signature.carriers[0].size == 7
