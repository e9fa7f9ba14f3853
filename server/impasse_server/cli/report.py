"""`impasse check`, `explore`, `invariants` and `solve`: from paths to printed records."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import closing

from impasse_server.batch.paths import model_files
from impasse_server.batch.records import Record, Request, exit_status, failure
from impasse_server.batch.runner import run_batch, usable_cores, worker_for
from impasse_server.cli.arguments import request_from
from impasse_server.cli.terminal import ProgressLine, printable
from impasse_server.words import tally
from impasse_server.workers.worker import Worker


def report_on_models(arguments: Namespace, first: Worker) -> int:
    request = request_from(arguments)
    # A folder without models stands for itself, and so gets its line in the order of the input.
    paths = list(dict.fromkeys(path for given in arguments.paths for path in model_files(given) or [given]))
    first.megabytes = arguments.memory
    jobs = min(len(paths), arguments.jobs or usable_cores())
    workers = [first, *(worker_for(request.command, arguments.memory) for _ in range(jobs - 1))]
    progress = ProgressLine()

    def show_progress(files_done: int, activity: str) -> None:
        progress.show(f"[{files_done}/{len(paths)}] {activity}" if len(paths) > 1 else activity)

    records: list[Record] = []
    try:
        with closing(run_batch(request, paths, workers, on_progress=show_progress)) as results:
            for record in _or_no_such_machine(results, request, arguments.paths):
                progress.clear()
                records.append(record)
                _print_record(record, arguments.format, request.command)
    finally:
        progress.clear()
    _print_end(records, arguments.format)
    return exit_status(records)


def _or_no_such_machine(records: Iterator[Record], request: Request, given: Sequence[str]) -> Iterator[Record]:
    is_empty = True
    for record in records:
        is_empty = False
        yield record
    if is_empty:
        reason = f"There is no machine or context named `{request.machine}` in {', '.join(given)}."
        yield failure(request.command, given[0], request.machine, "error", "unresolved", reason)


def _print_record(record: Record, format_: str, command: str) -> None:
    if format_ == "json":
        import json

        print(json.dumps(record), flush=True)
    elif format_ == "text":
        from impasse_server.cli.text import record_lines

        print(printable("\n".join(record_lines(record, command))), flush=True)


def _print_end(records: Sequence[Record], format_: str) -> None:
    if format_ == "sarif":
        import json

        from impasse_server.cli.sarif import sarif_log

        print(json.dumps(sarif_log(records), indent=2))
    elif format_ == "text" and len(records) > 1:
        print(f"\n{tally(record['verdict'] for record in records)}")
