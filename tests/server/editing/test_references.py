import pytest

from impasse_server.editing.names import occurrence_at
from impasse_server.editing.references import declaration_of, documents_mentioning, references_to
from tests.marked import marked


@pytest.mark.parametrize(
    "text",
    [
        "MACHINE M CONSTANTS «c» PROPERTIES «¦c» : NAT & !c.(c : BOOL => c = c) & rec(c: «c»)'c = 1 END",
        "MACHINE M CONSTANTS «¦c» PROPERTIES «c» : NAT OPERATIONS op = PRE «c» > > THEN skip END END",
        "MACHINE M DEFINITIONS used == «c» + 1; unused == «c»; own(c) == c CONSTANTS «¦c» PROPERTIES used = «c» END",
        "MACHINE M OPERATIONS a(«p») = PRE «¦p» : NAT THEN skip END; b(p) = PRE p : NAT THEN skip END END",
        "/* impasse: interest «c» = 1 */ MACHINE M CONSTANTS «¦c» PROPERTIES «c» : NAT /* c */ END",
        {
            "A.mch": "MACHINE A SETS «¦S» END",
            "B.mch": "MACHINE B SEES A CONSTANTS c PROPERTIES c : «S» END",
            "Other.mch": "MACHINE Other SETS S END",
        },
        {
            "A.eventb": "machine A variables «x» invariants @x «x» ∈ ℕ end",
            "B.eventb": "machine B refines A variables «x» events event e then @a «¦x» ≔ «x» end end",
        },
    ],
)
def test_references(text):
    files = marked(text)
    symbol = occurrence_at(files.document, files.cursor).symbol
    documents = documents_mentioning(files.project, files.document, symbol.name, [])
    assert [occurrence.span for occurrence in references_to(symbol, documents)] == files.spans


@pytest.mark.parametrize(
    "text",
    [
        {"B.mch": "MACHINE B SEES ¦A END", "A.mch": "MACHINE «A» END"},
        "MACHINE M DEFINITIONS «top» == 3 PROPERTIES top¦ > 1 END",
        "machine A variables «x» invariants @i x ∈ ℕ end machine B refines A variables ¦x end",
        "machine A events event «go» end end machine B refines A events event run refines ¦go end end",
    ],
)
def test_definition(text):
    files = marked(text)
    assert [declaration_of(occurrence_at(files.document, files.cursor))] == files.spans
