"""Formatting and conversion on other people's files: both do their work, and neither changes a model or a comment."""

import os
import re

import pytest

from impasse_grammar.limits import run_deep
from impasse_grammar.project import Project
from impasse_server.editing.edits import apply_edits
from impasse_server.editing.formatting import format_document
from impasse_server.editing.respelling import respell
from tests.corpus import CORPUS, needs_corpus

# IMPASSE_CORPUS_STEP=1 takes every file.
STEP = int(os.environ.get("IMPASSE_CORPUS_STEP", "60"))
LARGEST_FILE = 40_000
COMMENT = re.compile(r"//[^\r\n]*|/\*.*?\*/", re.DOTALL)
CHANGES = {
    # No file is indented by this much, so formatting has to change each.
    "format": lambda project, document: format_document(project, document, " " * 7),
    "unicode": lambda project, document: respell(project, document, unicode=True),
    "ascii": lambda project, document: respell(project, document, unicode=False),
}


def content(document):
    clauses = [
        clause
        for model in document.models
        for clause in (*model.axioms, *model.invariants, *(guard for event in model.events for guard in event.guards))
    ]
    return [clause.predicate for clause in clauses], COMMENT.findall(document.source.text)


def check(path):
    project = Project()
    document = project.load(path)
    if not document.editable or not document.models:
        return
    expected = content(document)
    for name, change in CHANGES.items():
        edits = change(project, document)
        assert edits or name != "format" or not expected[0], path
        project.buffers = {path: apply_edits(document.source.text, edits)}
        document = project.load(path)
        assert content(document) == expected, (name, path)
        assert not change(project, document), (name, path)


@needs_corpus
@pytest.mark.parametrize("folder", ["prob-examples/B", "users"])
def test_meaning_and_comments_survive(folder):
    paths = [path for path in Project().discover(CORPUS / folder) if not path.endswith((".bum", ".buc"))]
    assert paths
    for path in paths[::STEP]:
        if os.path.getsize(path) <= LARGEST_FILE:
            run_deep(check, path)
