"""One machine under one command."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic

from impasse_grammar.diagnostics import Diagnostic
from impasse_grammar.document import Document
from impasse_server.batch.records import Record, Request
from impasse_server.batch.results import Places
from impasse_server.checking.phrasing import Phrasing
from impasse_server.checking.question import Question
from impasse_solver.deadline import Deadline


class Case:
    def __init__(
        self,
        request: Request,
        document: Document,
        question: Question,
        deadline: Deadline,
        record: Record,
        places: Places,
    ) -> None:
        self.request = request
        self.question = question
        self.deadline = deadline
        self.phrasing = Phrasing(document, question, ascii_values=True)
        self._record = record
        self._places = places

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        started, seconds = monotonic(), self._record["seconds"]
        yield
        seconds[phase] = round(seconds[phase] + monotonic() - started, 3)

    def note(self, text: str) -> None:
        self._record["notes"] = [*self._record["notes"], text]

    def record(self, fields: Record, findings: Iterable[Diagnostic] = ()) -> Record:
        diagnostics = [*self._record["diagnostics"], *self._places.diagnostics(findings)]
        return self._record | fields | {"diagnostics": diagnostics}
