from pathlib import Path

import pytest

from impasse_grammar.source import Span
from impasse_server.editing.edits import apply_edits, keeps_meaning
from impasse_server.editing.formatting import format_document
from tests.marked import marked

EXAMPLES = Path(__file__).parents[3] / "examples"

CLASSICAL = """\
MACHINE M
VARIABLES x, y
INVARIANT
  // Both are small.
  x : 0..9 & y : {1, 2} & (
    x > 0 or y = 2*x
  )
INITIALISATION x, y := 0, 1
OPERATIONS
  r <-- step(n) =
  PRE n : NAT THEN
    WHILE x < n DO
      x := x + 1   /* aligned */
    INVARIANT x : NAT
    VARIANT n - x
    END;
    IF x = 1 THEN
      r := 1
    ELSE
      r := 2
      // Nothing more.
    END
  END
END
"""


def formatted(text, indent="  "):
    files = marked(text)
    return apply_edits(files.document.source.text, format_document(files.project, files.document, indent))


def crumpled(text):
    lines = [
        line.strip().replace(" : ", ":").replace(", ", " ,") + "  " * ("//" not in line) for line in text.splitlines()
    ]
    return "\n".join(lines)


@pytest.mark.parametrize("name", ["MinSet.mch", "MinSet.eventb"])
def test_the_examples_are_formatted(name):
    text = (EXAMPLES / name).read_text(encoding="utf-8")
    assert formatted({name: text}) == text
    assert formatted({name: "\n".join(line.strip() for line in text.splitlines())}) == text


def test_blocks_brackets_and_operators():
    assert formatted(crumpled(CLASSICAL)) == CLASSICAL


def test_the_files_line_ends_and_the_editors_tabs_are_used():
    assert formatted("MACHINE M\r\nSETS\r\nS END", "\t") == "MACHINE M\r\nSETS\r\n\tS END\r\n"


def test_clauses_and_labels_get_lines_of_their_own():
    assert formatted("context C axioms @a 1=1 @b 2>1\nend") == "context C\naxioms\n  @a 1 = 1\n  @b 2 > 1\nend\n"


def test_a_file_with_errors_is_formatted_too():
    assert formatted("MACHINE M\nINVARIANT\n1 = = 2\nEND") == "MACHINE M\nINVARIANT\n  1 = = 2\nEND\n"


def test_strings_and_long_comments_are_left_alone():
    text = "MACHINE M\nPROPERTIES\n     /* a ,b\n        c */\n  \"a ,b\" = '''x\n y'''\nEND\n"
    assert formatted(text) == text


@pytest.mark.parametrize(("old", "new"), [("1", "2"), ("/* c */", ""), (" or", "or")])
def test_an_edit_that_changes_the_meaning_or_drops_a_comment_is_noticed(old, new):
    files = marked("MACHINE M CONSTANTS a PROPERTIES 1 = a or a = 3 /* c */ END")
    start = files.document.source.text.index(old)
    assert not keeps_meaning(files.project, files.document, [(Span(files.path, start, start + len(old)), new)])
