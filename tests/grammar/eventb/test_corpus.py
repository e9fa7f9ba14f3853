"""Other people's models, and what Rodin made of them."""

import csv
from xml.etree import ElementTree

import pytest

from impasse_grammar.eventb.conversion import convert
from impasse_grammar.limits import run_deep
from impasse_grammar.model import Notation
from impasse_grammar.printing.formulas import Style, print_type
from impasse_grammar.project import Project
from tests.corpus import CORPUS, needs_corpus
from tests.grammar.eventb.support import load, meaning

pytestmark = needs_corpus

CORE = "org.eventb.core."
RODIN, TEXT = CORPUS / "users" / "rodin", CORPUS / "users" / "text"
# Not base-model: one theorem of its XML is an axiom in its text.
TWINS = [
    ("17451k+eventb-models", "17451k+eventb-models"),
    ("17451k+eventb-to-txt", "17451k+eventb-to-txt"),
    ("MicrosoftWindows96+SilkRoad", "MicrosoftWindows96+SilkRoad"),
]


@pytest.fixture(scope="module")
def project():
    return Project()


def packages():
    with open(CORPUS / "prob.tsv", encoding="utf-8") as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [CORPUS / r["file"] for r in rows if r["file"].endswith(".eventb") and r["needs_library"] == "false"]


def spelt(type_):
    return print_type(type_, Style(Notation.EVENT_B, unicode=True)).replace(" ", "")


def declared(parent, *tags):
    elements = [element for tag in tags for element in parent.iter(CORE + tag)]
    return {element.get("name"): element.get(f"{CORE}type") for element in elements}


def test_the_types_are_those_that_rodin_inferred(project):
    compared = 0
    for checked in sorted(RODIN.rglob("*.bcm")):
        root = ElementTree.parse(checked).getroot()
        document = project.load(checked.with_suffix(".bum"))
        is_accurate = all(element.get(f"{CORE}accurate") != "false" for element in root.iter())
        if not is_accurate or any(error.code == "unsupported" for error in document.errors):
            continue
        (model,) = document.models
        ours = {name.name: spelt(name.type) for name in (*model.constants, *model.variables)}
        assert ours == declared(root, "scConstant", "scVariable"), checked
        events = {event.name: event for event in (model.initialisation, *model.events)}
        for event in root.iter(f"{CORE}scEvent"):
            parameters = events[event.get(f"{CORE}label")].parameters
            assert {name.name: spelt(name.type) for name in parameters} == declared(event, "scParameter"), checked
        compared += 1
    assert compared > 100


@pytest.mark.parametrize(("text", "rodin"), TWINS)
def test_text_and_xml_twins_are_the_same_model(project, text, rodin):
    from_xml = [meaning(project.load(path).models[0]) for path in sorted((RODIN / rodin).rglob("*.bu[mc]"))]
    documents = [project.load(path) for path in sorted((TEXT / text).rglob("*")) if path.is_file()]
    assert documents
    for document in documents:
        assert document.errors == []
        for model in document.models:
            assert meaning(model) in from_xml, (document.source.path, model.name)


def test_packages_load_and_read_back_from_their_text(project):
    sample = [path for path in packages() if path.stat().st_size < 100_000][::12]
    assert sample
    for path in sample:
        (model,) = run_deep(project.load, path).models
        text = "\n".join(text for _, text in run_deep(convert, project, path).files)
        assert meaning(run_deep(load, text).models[-1]) == meaning(model), path


def test_rodin_projects_read_back_from_their_text(project):
    compared = 0
    for folder in sorted({path.parent for path in RODIN.rglob("*.bum")})[::4]:
        files = {f"{folder}/{name}": text for name, text in convert(project, folder).files}
        texts = Project(files)
        for path in files:
            original = next(folder.glob(f"{path.rpartition('/')[2].removesuffix('.eventb')}.bu[mc]"), None)
            if original:
                assert list(map(meaning, texts.load(path).models)) == list(map(meaning, project.load(original).models))
                compared += 1
    assert compared > 30
