import pytest

from impasse_server.editing.edits import Refusal, apply_edits
from impasse_server.editing.respelling import respell
from tests.marked import marked


def respelt(text, unicode):
    files = marked(text)
    return apply_edits(text, respell(files.project, files.document, unicode))


@pytest.mark.parametrize(
    ("ascii_", "unicode"),
    [
        (
            "machine my-machine variables x invariants @a:b x : NAT & not(x - 1 = 2) // x : NAT\n"
            "events event e-1 then @c x :: 0..3 \\ {} end end",
            "machine my-machine variables x invariants @a:b x ∈ ℕ ∧ ¬(x − 1 = 2) // x : NAT\n"
            "events event e-1 then @c x :∈ 0‥3 ∖ ∅ end end",
        ),
        (
            'MACHINE M VARIABLES x, y INVARIANT x : (NATURAL) & y = rec(a: "a & b") & !z.(z : NAT => 2 * z /= -1)\n'
            'INITIALISATION x :(x <= 1) || y := rec(a: "") END',
            'MACHINE M VARIABLES x, y INVARIANT x ∈ (ℕ) ∧ y = rec(a: "a & b") ∧ ∀z·(z ∈ NAT ⇒ 2 * z ≠ -1)\n'
            'INITIALISATION x :(x ≤ 1) || y ≔ rec(a: "") END',
        ),
    ],
    ids=["event-b", "classical"],
)
def test_only_operators_change(ascii_, unicode):
    assert respelt(ascii_, unicode=True) == unicode
    assert respelt(unicode, unicode=False) == ascii_


def test_the_colon_of_a_typed_declaration_is_no_operator():
    assert respelt("context C constant c : NAT = 1 end", unicode=True) == "context C constant c : ℕ = 1 end"


def test_an_arrow_written_with_minus_signs_stays_one_token():
    text = "MACHINE M CONSTANTS f PROPERTIES f : BOOL −−> BOOL END"
    assert respelt(text, unicode=False) == text.replace("−", "-")


def test_tokens_are_kept_apart():
    text = "context C constants a axioms @a a∈ℕ∨¬a≤−1 end"
    assert respelt(text, unicode=False) == "context C constants a axioms @a a:NAT or not a<= -1 end"


def test_a_file_that_a_tool_writes_is_refused():
    files = marked({"C.buc": '<org.eventb.core.contextFile version="3"/>'})
    with pytest.raises(Refusal, match="Rodin"):
        respell(files.project, files.document, unicode=False)
