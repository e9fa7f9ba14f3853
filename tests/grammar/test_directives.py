import pytest

from impasse_grammar.diagnostics import Code
from impasse_grammar.directives import read_predicate
from tests.marked import marked

CLASSICAL = """/* A counter. */ {}
MACHINE M VARIABLES count INVARIANT count : NAT INITIALISATION count := 0
OPERATIONS up = skip; down = skip END"""
EVENT_B = """context C end {}
machine M variables count invariants @i count ∈ ℕ
events event INITIALISATION then @a count ≔ 0 end event up end event down end end"""

both_notations = pytest.mark.parametrize("template", [CLASSICAL, EVENT_B], ids=["classical", "event-b"])


@both_notations
def test_directives_are_read_and_typed(template):
    comments = "/* impasse: interest «count > 1» */\n// impasse: final «count = 9»\n//impasse:events down, up"
    files = marked(template.format(comments))
    directives = files.document.models[-1].directives
    assert [clause.span for clause in directives.interest + directives.final] == files.spans
    assert directives.events == ("down", "up")


@both_notations
@pytest.mark.parametrize(
    ("comment", "message"),
    [
        ("«intrest» count > 1", "Did you mean `interest`?"),
        ("«final»", "Expected a predicate after `final`."),
        ("events up, «dwn»", "Did you mean `down`?"),
        ("interest count = «TRUE»", "BOOL"),
    ],
)
def test_a_faulty_directive_is_an_error(template, comment, message):
    files = marked(template.format(f"/* impasse: {comment} */"))
    (error,) = files.document.errors
    assert [error.span] == files.spans and message in error.message
    assert "M" not in [model.name for model in files.document.models]


@both_notations
@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("count > 1", []),
        ("count >", [Code.SYNTAX]),
        ("", [Code.SYNTAX]),
        ("count", [Code.TYPE]),
        ("cont > 1", [Code.UNRESOLVED]),
        ("count = " + "9" * 5000, [Code.LIMIT]),
    ],
    ids=range(6),
)
def test_a_predicate_from_outside_the_model(template, text, codes):
    clause, diagnostics = read_predicate(text, marked(template.format("")).document.models[-1])
    assert [diagnostic.code for diagnostic in diagnostics] == codes
    assert (clause is None) == bool(codes)
