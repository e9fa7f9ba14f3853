import csv

from impasse_grammar.limits import run_deep
from impasse_grammar.project import Project
from tests.corpus import CORPUS, needs_corpus
from tests.grammar.classical.support import assert_closed_and_typed

pytestmark = needs_corpus


def unloaded(paths):
    """Those without a model, each with its errors. The small ones among the others are checked in full."""
    project = Project()
    found = {}
    for path in paths:
        document = project.load(path)
        for model in document.models if sum(len(source.text) for source in document.sources.values()) < 4_000 else ():
            assert_closed_and_typed(model)
        if not document.models:
            assert document.errors, path
            found[path] = document.errors
    return found


def test_a_sample_of_what_prob_loads():
    with open(CORPUS / "prob.tsv", encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["needs_library"] == "false"]
    paths = [CORPUS / row["file"] for row in rows if row["file"].endswith(".mch")]
    sample = [path for path in paths if path.stat().st_size < 5_000][::8]
    assert len(run_deep(unloaded, sample)) <= len(sample) / 50


def test_atelier_b_projects():
    paths = sorted(
        path for path in (CORPUS / "users/atelierb").rglob("[!.]*") if path.suffix in (".mch", ".ref", ".imp")
    )
    # The others are templates, empty, ill-typed, or need libraries that are not there.
    assert len(run_deep(unloaded, paths)) <= 13
