"""What the parent asks of a worker, and the records that come back: the lines of `--format json`."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from impasse_server.choices import Choices

Record: TypeAlias = dict[str, Any]

COMMANDS = "impasse_server.batch.commands"


class Request(NamedTuple):
    command: str
    """`check`, `explore`, `invariants` or `solve`."""
    flags: Choices = Choices()
    settings: Choices = Choices()
    machine: str | None = None
    explain: bool = True
    direct: bool = False
    past_faults: bool = False


class Machines(NamedTuple):
    """A job's first message: the file is read, and a record will follow for each of these names."""

    names: tuple[str | None, ...]


class Budget(NamedTuple):
    """The job needs up to `seconds` from now, out of a machine's `total`."""

    seconds: float
    total: float


class Draft(NamedTuple):
    """The record to keep if the worker gets no further than it is now, in the named step."""

    record: Record
    step: str


def blank(command: str, file: str, machine: str | None, verdict: str, reason: str | None = None) -> Record:
    """A record with every key of its command, so that scripts need not test for any."""
    state: Record = {"sets": None, "state": None}
    deadlock: Record = {"involved": [], "blocked": None, "never_enabled": [], "conflict": []}
    explanation: Record = {"reachable": None, "trace": None, "suggestions": [], "predicates": []}
    space: Record = {"states": 0, "transitions": 0, "complete": False, "deadlock": False, "invariant_violated": False}
    fields = {
        "check": {"interest": []} | state | deadlock | explanation,
        "explore": space | {"invariant": None, "sets": None, "trace": None},
        "invariants": {"violations": [], "undecided": []},
        "solve": state | {"conflict": [], "theorems": []},
    }[command]
    head = {"file": file, "machine": machine, "verdict": verdict, "reason": reason}
    return head | fields | {"diagnostics": [], "notes": [], "seconds": {"load": 0.0, "solve": 0.0, "explain": 0.0}}


def failure(command: str, file: str, machine: str | None, verdict: str, code: str, reason: str) -> Record:
    """A record for a fault that has no place within the file."""
    place = {"file": file, "line": 1, "column": 1, "end_line": 1, "end_column": 1}
    severity = "error" if verdict == "error" else "information"
    diagnostic = {"code": code, "severity": severity, **place, "message": reason, "related": []}
    return blank(command, file, machine, verdict, reason) | {"diagnostics": [diagnostic]}


def describe(diagnostic: Record) -> str:
    """In the form that editors and CI logs turn into a link."""
    return "{file}:{line}:{column}: {severity}: {message} [{code}]".format_map(diagnostic)


def exit_status(records: Sequence[Record]) -> int:
    verdicts = {record["verdict"] for record in records}
    theorems = {theorem["holds"] for record in records for theorem in record.get("theorems", ())}
    if "error" in verdicts:
        return 2
    if verdicts & {"deadlock", "contradictory", "invariant-violated", "ill-defined"} or False in theorems:
        return 1
    return 3 if "unknown" in verdicts or None in theorems else 0
