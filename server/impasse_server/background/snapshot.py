"""What goes to the background thread, and what comes back. Neither side changes these."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from impasse_grammar.diagnostics import Diagnostic
from impasse_grammar.document import Document
from impasse_server.checking.analysis import Analysis
from impasse_server.checking.question import Question
from impasse_server.fixes.edits import Fix


class Snapshot(NamedTuple):
    """A file as it was when a check was asked for."""

    document: Document
    questions: tuple[Question, ...]
    megabytes: int
    explain: bool = True
    invariants: frozenset[str] = frozenset()
    """The machines whose invariants are to be checked too."""

    @property
    def texts(self) -> Mapping[str, str]:
        return {path: source.text for path, source in self.document.sources.items()}


class Phase(StrEnum):
    CHECKING = "checking"
    EXPLAINING = "explaining"
    DONE = "done"
    CANCELLED = "cancelled"


class InvariantReport(NamedTuple):
    summary: str
    diagnostics: tuple[Diagnostic, ...]


class Result(NamedTuple):
    """How far the check of one machine has come."""

    question: Question
    phase: Phase = Phase.CHECKING
    analysis: Analysis | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    fixes: tuple[Fix, ...] = ()
    invariants: InvariantReport | None = None
    solver_calls: int = 0
    notes: tuple[str, ...] = ()
    """Why a step after the verdict gave nothing."""
