import pytest

from impasse_grammar.project import Project
from tests.grammar.classical.support import files

MACHINE = """MACHINE M SEES C DEFINITIONS LOW(v) == v < k
    VARIABLES x INVARIANT x : INT INITIALISATION x := 0
    OPERATIONS up(p) = PRE p : NAT & LOW(x) THEN x := x + p END; down = SELECT x > 0 THEN x := 0 END END"""
CONTEXT = "MACHINE C CONSTANTS k PROPERTIES k = 5 END"


def declaration_at_cursor(marked):
    return next(
        symbol.root.span for span, symbol in marked.document.occurrences if span.start <= marked.cursor < span.end
    )


def test_the_outline_is_there_despite_errors():
    document = files(MACHINE.replace("x > 0", "x >"), CONTEXT).document
    (machine,) = document.outline
    assert document.errors
    assert [(clause.name, [item.name for item in clause.children]) for clause in machine.children] == [
        ("sees", []),
        ("definitions", ["LOW"]),
        ("variables", ["x"]),
        ("invariants", []),
        ("initialisation", []),
        ("events", ["up", "down"]),
    ]
    assert [symbol.name for symbol in machine.symbols] == ["k", "x", "LOW"]


@pytest.mark.parametrize(
    "texts",
    [
        ["MACHINE M VARIABLES «¦x» INVARIANT «x» : INT & #x.(x = 1) INITIALISATION «x» : («x» > «x$0») END"],
        ["MACHINE M CONSTANTS «¦c» PROPERTIES P & «c» > 0 DEFINITIONS P == «c» = 1; GOAL == «c» = r'c END"],
        ["MACHINE M PROPERTIES «D»(1) DEFINITIONS «¦D»(a) == a > 0; E == «D»(2) END"],
        ["MACHINE M PROPERTIES D(1) DEFINITIONS D(«¦a») == «a» > 0 END"],
        ["MACHINE M PROPERTIES LET «¦v» BE «v» = 1 IN «v» > 0 END END"],
        ["MACHINE M OPERATIONS op(«¦p») = PRE POSITIVE THEN skip END DEFINITIONS POSITIVE == «p» > 0 END"],
        ["MACHINE M CONSTANTS «¦c», PROPERTIES «c» : INT OPERATIONS op = PRE «c» > THEN skip END END"],
        ["MACHINE M INCLUDES a.N PROMOTES «¦a.go» OPERATIONS op = «a.go» END", "MACHINE N OPERATIONS go = skip END"],
        ["MACHINE M INCLUDES a.«¦N», b.«N» END", "MACHINE N END"],
    ],
)
def test_occurrences_of_one_symbol(texts):
    marked = files(*texts)
    declaration = declaration_at_cursor(marked)
    assert (
        sorted(span for span, symbol in marked.document.occurrences if symbol.root.span == declaration) == marked.spans
    )


@pytest.mark.parametrize("cursor", ["VARIABLES ¦x", "OPERATIONS ¦op", "op(¦p"])
def test_a_refinement_repeats_the_symbols_of_its_abstraction(cursor):
    body = "VARIABLES x INVARIANT x : INT INITIALISATION x := 0 OPERATIONS op(p) = x := p END"
    marked = files(f"REFINEMENT R REFINES A {body.replace(cursor.replace('¦', ''), cursor)}", f"MACHINE A {body}")
    assert declaration_at_cursor(marked).path.endswith("A.mch")


def snapshot(document):
    occurrences = [(span, symbol.root.span, symbol.type) for span, symbol in document.occurrences]
    return document.models, document.diagnostics, sorted(occurrences, key=lambda occurrence: occurrence[0])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("MACHINE M", "/* moved */ MACHINE M"),
        ("x > 0", "x > 100"),
        ("v < k", "v >= k"),
        ("VARIABLES x", "CONSTANTS x PROPERTIES x = 1 VARIABLES y"),
        ("DEFINITIONS", "DEFINITIONS x == 1;"),
        ("k = 5", "k = TRUE"),
        ("SEES C", "SEES D"),
        ("VARIABLES x", "VARIABLES y, x"),
        ("x : INT", "x : BOOL"),
    ],
)
def test_a_reload_equals_a_fresh_load(old, new):
    marked = files(MACHINE, CONTEXT)
    edited = {path: text.replace(old, new) for path, text in marked.texts.items()}
    for texts in (edited, marked.texts):
        marked.project.buffers = texts
        assert snapshot(marked.project.load(marked.path)) == snapshot(Project(texts).load(marked.path))


def test_an_unchanged_operation_is_not_read_again():
    marked = files(MACHINE, CONTEXT)
    marked.project.buffers = {path: text.replace("x > 0", "x > 1") for path, text in marked.texts.items()}
    before, after = marked.document.models[0].events, marked.project.load(marked.path).models[0].events
    assert after[0].guards[0].predicate is before[0].guards[0].predicate
    assert after[1] != before[1]


def test_an_unchanged_invariant_is_not_read_again_and_still_types_its_variables():
    marked = files(MACHINE, CONTEXT)
    marked.project.buffers = {path: text.replace("x > 0", "x > 1") for path, text in marked.texts.items()}
    before, after = marked.document.models[0], marked.project.load(marked.path).models[0]
    assert after.invariants[0].predicate is before.invariants[0].predicate
    assert after.variables == before.variables
