"""The server outlives its workers, and they do not outlive it."""

from contextlib import asynccontextmanager, suppress

import psutil
import pytest
from lsprotocol import types as lsp

from tests.server.lsp.editor import started
from tests.server.models import counter, cycle
from tests.server.processes import is_gone, needs_signals, workers_of

pytestmark = pytest.mark.asyncio(loop_scope="session")


@asynccontextmanager
async def frozen_check(editor, file, guard):
    """A check that cannot end by itself, however fast the solver is. Gives its workers and its progress token."""
    await file.status()
    await editor.until(lambda: len(workers_of(editor.process.pid)) == 2)
    frozen = workers_of(editor.process.pid)
    reports = editor.client.progress_reports
    earlier = set(reports)
    try:
        send(psutil.Process.suspend, frozen)
        file.save(counter(guard=guard))
        tokens = await editor.until(lambda: [t for t in reports if t not in earlier and len(reports[t]) == 1])
        yield frozen, tokens[-1]
    finally:
        send(psutil.Process.resume, frozen)


def send(signal, processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            signal(process)


@needs_signals
async def test_a_killed_worker_gives_unknown_and_the_next_check_works(editor, tmp_path):
    file = editor.open(tmp_path / "Counter.mch", counter())
    async with frozen_check(editor, file, "n < 3 & n /= 101") as (workers, _):
        send(psutil.Process.kill, workers)
    assert (await file.status()).verdict == "unknown"
    assert "killed by SIGKILL" in (await file.diagnostic("undecided")).message
    file.save()
    await file.status(verdict="deadlock")


async def test_progress_can_be_cancelled_and_hovers_are_answered_meanwhile(editor, tmp_path):
    file = editor.open(tmp_path / "Counter.mch", counter())
    async with frozen_check(editor, file, "n < 3 & n /= 102") as (_, token):
        reports = editor.client.progress_reports[token]
        assert reports[0].cancellable
        assert "INTEGER" in await file.hover("VARIABLES |n")
        assert (await file.lenses())[0].title == "checking…"
        editor.client.window_work_done_progress_cancel(lsp.WorkDoneProgressCancelParams(token))
        await file.status(phase="cancelled")
        await editor.until(lambda: reports[-1].kind == "end")
    file.save()
    await file.status(verdict="deadlock")


async def test_a_thousand_rapid_edits_end_right_and_in_level_memory(editor, tmp_path):
    files = [editor.open(tmp_path / f"M{number}.mch", counter(f"M{number}")) for number in range(4)]
    server, sizes = psutil.Process(editor.process.pid), []
    for rounds in (range(50), range(50, 250)):
        for round_ in rounds:
            for number, file in enumerate(files):
                file.save(counter(f"M{number}", guard=f"n < 3 & n /= {round_ + 200}" if round_ % 7 else "n <"))
        for number, file in enumerate(files):
            file.save("\n" * number + (cycle if number % 2 else counter)(f"M{number}"))
        for number, file in enumerate(files):
            assert (await file.status()).verdict == ("deadlock-free" if number % 2 else "deadlock")
            assert [file.at(diagnostic.range) for diagnostic in file.diagnostics] == [f"M{number}"] * (1 - number % 2)
        sizes.append(server.memory_info().rss)
    assert sizes[1] < 1.2 * sizes[0]
    assert len(workers_of(server.pid)) <= 2


@pytest.mark.parametrize("ending", ["killed", "editor gone"])
async def test_no_worker_outlives_the_server(tmp_path, ending):
    async with started() as editor:
        await editor.open(tmp_path / "Counter.mch", counter()).status()
        workers = workers_of(editor.process.pid)
        assert workers
        editor.process.kill() if ending == "killed" else editor.process.stdin.close()
        await editor.until(lambda: editor.process.returncode is not None and all(map(is_gone, workers)))
