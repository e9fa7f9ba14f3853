"""Jobs that misbehave."""

import os
import time


def echo(*values):
    print("stray output")
    yield from values


def hang():
    yield os.getpid()
    time.sleep(1000)


def hold_the_interpreter():
    yield os.getpid()
    yield 7 ** (10**9)


def hoard():
    blocks = []
    while len(blocks) < 400:
        blocks.append(b"x" * 2**20)
    yield from hang()


def allocate_at_once():
    yield len(bytearray(2**42))


def crash():
    yield os._exit(7)


def fail():
    yield {}["absent"]
