"""Records as one SARIF 2.1.0 log, for code scanning."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from impasse_server.batch.records import Record
from impasse_server.version import version

_LEVELS = {"error": "error", "warning": "warning", "information": "note"}
_RULES = {
    "deadlock": "A state satisfies the invariants and enables no event.",
    "contradictory": "No state satisfies the axioms, the invariants and the predicate of interest.",
    "never-enabled": "An event is enabled in no state that satisfies the invariants.",
    "ill-defined": "A guard can be ill defined in a state that satisfies the invariants.",
    "invariant-violated": "An event breaks an invariant.",
    "undecided": "The check reached no verdict.",
}
_UNREADABLE = "The model could not be read as written."
_ROOT = "%SRCROOT%"


def sarif_log(records: Sequence[Record]) -> Record:
    results = _results(records)
    codes = sorted({result["ruleId"] for result in results})
    driver = {"name": "Impasse", "version": version(), "rules": [_rule(code) for code in codes]}
    run = {
        "tool": {"driver": driver},
        "originalUriBaseIds": {_ROOT: {"uri": Path.cwd().as_uri().removesuffix("/") + "/"}},
        "columnKind": "unicodeCodePoints",
        "results": [result | {"ruleIndex": codes.index(result["ruleId"])} for result in results],
    }
    return {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}


def _rule(code: str) -> Record:
    text = {"text": _RULES.get(code, _UNREADABLE)}
    return {"id": code, "shortDescription": text, "fullDescription": text, "help": text}


def _results(records: Sequence[Record]) -> list[Record]:
    results: dict[tuple[object, ...], Record] = {}
    seen: Counter[str] = Counter()
    for record in records:
        for diagnostic in record["diagnostics"]:
            # An error in a context is reported by every machine that sees it.
            place = tuple(diagnostic[key] for key in ("file", "line", "column", "message"))
            if place not in results:
                # The fingerprint leaves lines out, so that an alert follows its machine through edits.
                identity = f"{_artifact(diagnostic['file'])['uri']} {record['machine']} {diagnostic['code']}"
                seen[identity] += 1
                results[place] = _result(diagnostic, f"{identity} {seen[identity]}")
    return list(results.values())


def _result(diagnostic: Record, identity: str) -> Record:
    related = [
        {"id": number, **_location(entry), "message": _message(entry["message"])}
        for number, entry in enumerate(diagnostic["related"], 1)
    ]
    return {
        "ruleId": diagnostic["code"],
        "level": _LEVELS[diagnostic["severity"]],
        "message": _message(diagnostic["message"]),
        "locations": [_location(diagnostic)],
        "relatedLocations": related,
        "partialFingerprints": {"impasse/v1": hashlib.sha256(identity.encode("utf-8", "replace")).hexdigest()[:32]},
    }


def _message(text: str) -> Record:
    """SARIF reads `[a](b)` as a link and `{0}` as a placeholder, and B formulas are full of both."""
    return {"text": re.sub(r"[\\\[\]]", r"\\\g<0>", text).replace("{", "{{").replace("}", "}}")}


def _location(place: Record) -> Record:
    region = {
        "startLine": place["line"],
        "startColumn": place["column"],
        "endLine": place["end_line"],
        "endColumn": place["end_column"],
    }
    return {"physicalLocation": {"artifactLocation": _artifact(place["file"]), "region": region}}


def _artifact(file: str) -> Record:
    path = Path(os.path.abspath(file))
    if path.is_relative_to(Path.cwd()):
        return {"uri": quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())), "uriBaseId": _ROOT}
    return {"uri": path.as_uri()}
