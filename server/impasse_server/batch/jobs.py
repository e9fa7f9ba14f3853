"""What the command line's workers run. Reading happens here too, so that the time limit covers it."""

import os
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from time import monotonic

from impasse_grammar.diagnostics import Code, Diagnostic, Severity
from impasse_grammar.document import Document, Kind
from impasse_grammar.model import Model
from impasse_grammar.project import Project
from impasse_grammar.source import NOWHERE
from impasse_server.batch.case import Case
from impasse_server.batch.records import COMMANDS, Budget, Machines, Record, Request, blank, failure
from impasse_server.batch.results import Places
from impasse_server.checking.configuration import Configuration
from impasse_server.checking.question import BadChoice, ask
from impasse_server.choices import DEFAULT_TIMEOUT, Choices
from impasse_solver.deadline import Deadline

_project = Project()
"""Lives as long as the worker, since the machines of a folder share their contexts."""


def run(request: Request, path: str, start: int) -> Iterator[object]:
    """The messages of `records` for a file's machines, from the one at index `start` on."""
    if os.path.isdir(path) or (path.lower().endswith(".zip") and not _project.discover(path)):
        yield failure(request.command, path, None, "error", "file", "There are no B or Event-B files in here.")
        return
    started = monotonic()
    configuration = Configuration.for_model(os.path.abspath(path))
    seconds = request.flags.over(configuration.shared).over(request.settings).timeout or DEFAULT_TIMEOUT
    yield Budget(seconds, seconds)
    document = _project.load(path)
    spent = monotonic() - started
    names = _subjects(document, request)
    yield Machines(names)
    toml = {configuration.source.path: configuration.source} if configuration.source else {}
    places = Places(path, {**document.sources, **toml})
    for name in names[start:]:
        faults = _faults_of(name, names, document)
        record = blank(request.command, path, name, "error")
        record["seconds"]["load"] = round(spent, 3)
        model = next((model for model in document.models if model.name == name), None)
        question = None
        if model is not None and not _errors(faults):
            try:
                question = ask(model, _flags_for(model, request), configuration, request.settings)
            except BadChoice as bad:
                faults += bad.diagnostics
        if question is None:
            yield _refusal(record, faults, places)
        else:
            question = question._replace(options=replace(question.options, direct=request.direct))
            record["diagnostics"] = places.diagnostics(faults, with_excerpts=True)
            yield Budget(question.seconds - spent, question.seconds)
            case = Case(request, document, question, Deadline(question.seconds - spent), record, places)
            yield from import_module(f"{COMMANDS}.{request.command}").run(case)
        spent = 0.0


def convert(path: str) -> Iterator[tuple[list[tuple[str, str]], list[Record]]]:
    from impasse_grammar.eventb import conversion

    converted = conversion.convert(_project, path)
    yield list(converted.files), Places(path, converted.sources).diagnostics(converted.diagnostics)


def _subjects(document: Document, request: Request) -> tuple[str | None, ...]:
    """The machines; or else the last context, which may extend the others; or None where not even a name was read."""
    kinds = {item.name: item.kind is Kind.MACHINE for item in document.components}
    kinds |= {model.name: not model.is_context for model in document.models}
    if not kinds:
        return (None,)
    if request.machine is not None:
        return (request.machine,) if request.machine in kinds else ()
    return tuple(name for name, is_machine in kinds.items() if is_machine) or (list(kinds)[-1],)


def _flags_for(model: Model, request: Request) -> Choices:
    """A predicate over a machine's variables is not meant for the contexts that lie in the same folder."""
    is_passed_over = model.is_context and request.command != "solve"
    return request.flags._replace(interest=None, final=None, events=None) if is_passed_over else request.flags


def _faults_of(name: str | None, names: tuple[str | None, ...], document: Document) -> list[Diagnostic]:
    """A machine that could be read is not refused for a fault that another line of the output reports."""
    sound = {model.name for model in document.models}
    if name not in sound:
        return list(document.diagnostics)
    others = [item.span for item in document.components if item.name != name and item.name in names]
    return [
        fault
        for fault in document.diagnostics
        if not any(span.path == fault.span.path and span.start <= fault.span.start <= span.end for span in others)
        and (fault.severity is not Severity.ERROR or sound.issuperset(names))
    ]


def _errors(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    return [diagnostic for diagnostic in diagnostics if diagnostic.severity is Severity.ERROR]


def _refusal(record: Record, faults: list[Diagnostic], places: Places) -> Record:
    if not _errors(faults):
        faults.append(Diagnostic(Code.STRUCTURE, NOWHERE, "The file holds no machine and no context."))
    return record | {
        "reason": _errors(faults)[0].message,
        "diagnostics": places.diagnostics(faults, with_excerpts=True),
    }
