"""Spreads files over workers, and gives their records back in the order of the input."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread

from impasse_server.batch.records import COMMANDS, Budget, Draft, Machines, Record, Request, failure
from impasse_server.choices import DEFAULT_TIMEOUT
from impasse_server.workers.faults import Cancelled, noting
from impasse_server.workers.worker import DEFAULT_MEGABYTES, Worker

JOBS = "impasse_server.batch.jobs"

_WAKE_SECONDS = 0.1
"""On Windows, Ctrl-C does not interrupt a wait that has no timeout."""


def worker_for(command: str, megabytes: int = DEFAULT_MEGABYTES) -> Worker:
    return Worker((JOBS, f"{COMMANDS}.{command}"), megabytes)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_batch(
    request: Request,
    paths: Sequence[str],
    workers: Sequence[Worker],
    cancelled: Event | None = None,
    on_progress: Callable[[int, str], None] = lambda files_done, activity: None,
) -> Generator[Record, None, None]:
    """The records of all files. The workers are stopped at the end, and also if the caller leaves early."""
    stop = cancelled or Event()
    waiting = iter(list(enumerate(paths)))
    news: SimpleQueue[tuple[int, Record | str | None]] = SimpleQueue()

    def serve(worker: Worker) -> None:
        with closing(worker), suppress(Cancelled):
            for index, path in waiting:
                news.put((index, path))
                for item in _run_file(worker, request, path, stop):
                    news.put((index, item))
                news.put((index, None))

    threads = [Thread(target=serve, args=(worker,), daemon=True) for worker in workers]
    held: list[list[Record]] = [[] for _ in paths]
    finished: set[int] = set()
    turn, activity = 0, ""
    try:
        for thread in threads:
            thread.start()
        while turn < len(paths) and not stop.is_set():
            try:
                index, item = news.get(timeout=_WAKE_SECONDS)
            except Empty:
                continue
            if item is None:
                finished.add(index)
            elif isinstance(item, str):
                activity = item
            else:
                held[index].append(item)
            while turn < len(paths):
                yield from held[turn]
                held[turn].clear()
                if turn not in finished:
                    break
                turn += 1
            on_progress(len(finished), activity)
    finally:
        if turn < len(paths):
            stop.set()
        for thread in threads:
            if thread.ident is not None:
                thread.join()


def _run_file(worker: Worker, request: Request, path: str, cancelled: Event) -> Iterator[Record | str]:
    """A file's records, and words on progress. A machine that brings its worker down costs only its own record."""
    names: tuple[str | None, ...] = (request.machine,)
    done = 0
    seconds = request.flags.timeout or request.settings.timeout or DEFAULT_TIMEOUT
    while done < len(names):
        draft = None
        failures: list[str] = []
        job = worker.run(f"{JOBS}:run", (request, path, done), seconds, cancelled)
        with noting(failures), closing(job) as messages:
            for message in messages:
                if isinstance(message, Machines):
                    names = message.names
                elif isinstance(message, Budget):
                    worker.allow(message.seconds, message.total)
                elif isinstance(message, Draft):
                    draft = message
                else:
                    yield message
                    if isinstance(message, dict):
                        done, draft = done + 1, None
        if failures and draft is not None:
            yield draft.record | {"notes": [*draft.record["notes"], f"{draft.step}: {failures[0]}"]}
        elif failures and done < len(names):
            yield failure(request.command, path, names[done], "unknown", "undecided", failures[0])
        done += 1
