import os

import pytest

from impasse_server.editing.edits import Refusal
from impasse_server.editing.names import occurrence_at
from impasse_server.editing.rename import rename
from tests.marked import marked

COUNTER = "MACHINE A VARIABLES «¦x» INVARIANT «x» : NAT INITIALISATION «x» := 0 OPERATIONS up = «x» :(«x» > «x»$0) END"
RODIN_CONTEXT = """<org.eventb.core.contextFile version="3">
<org.eventb.core.carrierSet name="a" org.eventb.core.identifier="S"/></org.eventb.core.contextFile>"""


def renamed(files, new_name):
    symbol = occurrence_at(files.document, files.cursor).symbol
    return rename(files.project, files.document, symbol, new_name, [])


@pytest.mark.parametrize(
    "text",
    [
        {"A.mch": COUNTER, "B.mch": "MACHINE B INCLUDES one.A INVARIANT one.«x» < 9 END"},
        {"A.mch": COUNTER, "B.ref": "REFINEMENT B REFINES A VARIABLES «x» INITIALISATION «x» := 0 END"},
        {
            "A.mch": "MACHINE A OPERATIONS «¦go» = skip END",
            "B.mch": "MACHINE B INCLUDES A PROMOTES «go» OPERATIONS twice = BEGIN «go» END END",
            "C.ref": "REFINEMENT C REFINES A OPERATIONS «go» = skip END",
        },
        {
            "A.mch": "MACHINE A OPERATIONS go(«¦p») = PRE «p» : NAT THEN skip END END",
            "C.ref": "REFINEMENT C REFINES A OPERATIONS go(«p») = IF «p» > 1 THEN skip END END",
        },
        {"M.mch": 'MACHINE M DEFINITIONS "d.def" CONSTANTS «¦c» PROPERTIES P END', "d.def": "DEFINITIONS P == «c» = 1"},
        "MACHINE M SETS «¦S» DEFINITIONS scope_«S» == 3 END",
        "MACHINE M CONSTANTS «¦c» PROPERTIES «c» : NAT ASSERTIONS «c» > > 1 END",
        "machine M variables «x» invariants @i «x» ∈ ℕ events event e then @a «x» :∣ «¦x»' > «x» end end",
        "machine A variables «¦x» invariants @i «x» ∈ ℕ events event e any p where @g p ∈ ℕ then @a «x» :∈ ℕ end end "
        "machine B refines A events event e refines e with @p p = 1 @«x»' «x»' = 1 end end",
        "machine A events event e any «¦p» where @g «p» ∈ ℕ end end "
        "machine B refines A events event e refines e with @«p» «p» = 1 end event f extends e where @h «p» > 1 end end",
        "machine A /* impasse: events «go» */ events event «¦go» end end",
    ],
)
def test_every_use_is_renamed(text):
    files = marked(text)
    assert renamed(files, "fresh").edits == [(span, "fresh") for span in files.spans]


def test_a_component_takes_its_file_along():
    files = marked({"A.mch": "MACHINE «¦A» END", "B.mch": "MACHINE B SEES «A» END"})
    renaming = renamed(files, "Data")
    assert [span for span, _ in renaming.edits] == files.spans
    assert [os.path.basename(path) for path in renaming.moved.values()] == ["Data.mch"]


@pytest.mark.parametrize(
    ("text", "new_name", "reason"),
    [
        ("MACHINE M CONSTANTS ¦a, b PROPERTIES a = 1 & b = 2 END", "b", "already"),
        ("MACHINE M CONSTANTS ¦a PROPERTIES a = 1 & !b.(b : NAT => b >= a) END", "b", "capture"),
        ("context C constants a axioms @a a = 1 @b ∀¦b · b ≥ a end", "a", "capture"),
        ("MACHINE M DEFINITIONS b == 2 CONSTANTS ¦a PROPERTIES a = b END", "b", "error|capture"),
        ({"A.mch": "MACHINE A SETS ¦S END", "B.mch": "MACHINE B SEES A SETS T END"}, "T", "B.mch"),
        ({"A.mch": "MACHINE ¦A END", "B.mch": "MACHINE B END"}, "B", "exists"),
        ({"M.eventb": "context M extends C axioms @a ¦S = S end", "C.buc": RODIN_CONTEXT}, "T", "Rodin writes"),
        ("MACHINE M SETS ¦S END", "card", "reserved"),
        ("MACHINE M SETS ¦S END", "END", "reserved"),
        ("MACHINE M SETS ¦S END", "a b", "not a name"),
        ("MACHINE M DEFINITIONS ¦SET_PREF_MAXINT == 3 END", "top", "meaning of its own"),
    ],
)
def test_refusals(text, new_name, reason):
    with pytest.raises(Refusal, match=reason):
        renamed(marked(text), new_name)
