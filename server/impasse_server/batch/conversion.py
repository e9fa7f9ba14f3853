"""Converting a Rodin project in a worker, and writing the text without harm to what is there."""

import os
from collections.abc import Sequence
from contextlib import closing

from impasse_server.batch.records import describe
from impasse_server.batch.runner import JOBS
from impasse_server.workers.faults import WorkerFailure
from impasse_server.workers.worker import Worker

DEFAULT_SECONDS = 60.0

Files = Sequence[tuple[str, str]]
"""Relative names with their texts, dependencies first."""


class ConversionFailed(Exception):
    pass


def convert(path: str, seconds: float = DEFAULT_SECONDS) -> Files:
    try:
        with closing(Worker()) as worker:
            ((files, diagnostics),) = worker.run(f"{JOBS}:convert", (path,), seconds)
    except WorkerFailure as failure:
        raise ConversionFailed(f"{path}: {failure}") from None
    if not files:
        raise ConversionFailed("\n".join(map(describe, diagnostics)) or f"{path}: there is nothing to convert.")
    return list(files)


def write_files(files: Files, folder: str, overwrite: bool = False) -> list[str]:
    """Writes nothing if any file is in the way."""
    paths = [os.path.join(folder, name) for name, _ in files]
    if not overwrite and (existing := [path for path in paths if os.path.lexists(path)]):
        raise ConversionFailed(f"Nothing was written, because it would overwrite {', '.join(existing)}.")
    try:
        for path, (_, text) in zip(paths, files, strict=True):
            os.makedirs(os.path.dirname(path) or os.curdir, exist_ok=True)
            with open(path, "w" if overwrite else "x", encoding="utf-8", newline="") as file:
                file.write(text)
    except OSError as error:
        raise ConversionFailed(f"Cannot write {error.filename}: {error.strerror}.") from None
    return paths
