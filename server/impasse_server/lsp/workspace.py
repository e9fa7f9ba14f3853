"""Commands over many files. They run as the command line does, on workers of their own."""

import asyncio
import os
from collections import Counter
from collections.abc import Mapping
from threading import Event
from typing import Any

from pygls.exceptions import JsonRpcInvalidParams

from impasse_grammar.diagnostics import Code, Diagnostic, Related, Severity
from impasse_grammar.source import Span
from impasse_server.batch.conversion import ConversionFailed, convert, write_files
from impasse_server.batch.records import Record, Request
from impasse_server.batch.runner import run_batch, usable_cores, worker_for
from impasse_server.lsp.documents import Documents
from impasse_server.lsp.host import Host, stored_owner
from impasse_server.lsp.progress import Progress
from impasse_server.lsp.settings import Settings
from impasse_server.words import tally


async def check_workspace(host: Host, _: Mapping[str, Any]) -> dict[str, Any]:
    """Open files are checked as ever, from their buffers; the others from the disk, with no explanations."""
    open_files = list(host.session.files.values())
    for file in open_files:
        host.session.check(file)
    stored = [path for path in host.documents.model_paths() if path not in host.session.files]
    verdicts = Counter(record["verdict"] for record in await _check_stored(host, stored))
    for file in open_files:
        while file.is_busy:
            await file.progressed.wait()
        verdicts.update(result.analysis.outcome.verdict.value for result in file.results.values() if result.analysis)
        if file.refusals or (file.document and file.document.errors):
            verdicts["error"] += 1
    del verdicts["no-events"]
    host.display.tell(f"The workspace is checked, with {tally(verdicts.elements())}.")
    return {"machines": verdicts.total(), "verdicts": dict(verdicts)}


async def _check_stored(host: Host, paths: list[str]) -> list[Record]:
    loop, cancelled = asyncio.get_running_loop(), Event()
    progress = Progress(host.server, "Checking the workspace", cancelled.set)
    settings = await host.settings.of(paths)
    found: dict[str, list[Diagnostic]] = {}
    records: list[Record] = []

    def receive(record: Record) -> None:
        path = os.path.abspath(record["file"])
        records.append(record)
        progress.report(f"{len(found)} of {len(paths)} files", 100 * len(found) // len(paths))
        found.setdefault(path, []).extend(_diagnostic(entry, host.documents) for entry in record["diagnostics"])
        if path not in host.session.files:
            on_disk = [diagnostic for diagnostic in found[path] if diagnostic.span.path not in host.session.files]
            host.display.publisher.put(stored_owner(path), on_disk)

    def run(shared: Settings) -> None:
        group = [path for path, own in zip(paths, settings, strict=True) if own == shared]
        request = Request("check", settings=shared.choices, explain=False)
        # One core stays free for the editor.
        workers = [worker_for("check", shared.memory_limit) for _ in range(max(1, usable_cores() - 1))]
        for record in run_batch(request, group, workers, cancelled):
            loop.call_soon_threadsafe(receive, record)

    try:
        for shared in dict.fromkeys(settings):
            await asyncio.to_thread(run, shared)
    finally:
        cancelled.set()
        progress.end()
    return records


def _diagnostic(entry: Record, documents: Documents) -> Diagnostic:
    related = tuple(Related(_span(other, documents), other["message"]) for other in entry["related"])
    return Diagnostic(
        Code(entry["code"]), _span(entry, documents), entry["message"], Severity(entry["severity"]), related
    )


def _span(place: Record, documents: Documents) -> Span:
    path = os.path.abspath(place["file"])
    starts = documents.source(path).line_starts
    start, end = (
        starts[min(place[line], len(starts)) - 1] + place[column] - 1
        for line, column in (("line", "column"), ("end_line", "end_column"))
    )
    return Span(path, start, end)


async def import_rodin(host: Host, arguments: Mapping[str, Any]) -> dict[str, Any]:
    if not all(isinstance(arguments.get(key), str) for key in ("source", "target")):
        raise JsonRpcInvalidParams("This command needs the URIs `source` and `target`.")
    source, target = (host.documents.path(arguments[key]) for key in ("source", "target"))
    try:
        written = await asyncio.to_thread(lambda: write_files(convert(source), target))
    except ConversionFailed as failure:
        return {"files": [], "error": str(failure)}
    return {"files": [host.documents.uri(path) for path in written], "error": None}
