"""Finding and awaiting the processes that a test has started."""

import sys
import time

import psutil
import pytest

PATIENCE = 120
"""Only a test that fails waits this long."""

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def eventually(probe):
    give_up = time.monotonic() + PATIENCE
    while not (found := probe()):
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.02)
    return found


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def workers_of(pid):
    return [child for child in psutil.Process(pid).children() if not is_gone(child)]
