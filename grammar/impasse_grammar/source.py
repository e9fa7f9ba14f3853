"""Source text and places in it."""

import re
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple

_LINE_END = re.compile(r"\r\n|\r|\n")


class Span(NamedTuple):
    """The code points `start` to `end` (exclusive) of the text of the source at `path`."""

    path: str
    start: int
    end: int

    def to(self, last: "Span") -> "Span":
        return Span(self.path, self.start, last.end) if last.path == self.path else self


NOWHERE = Span("", 0, 0)


class Source:
    """A decoded file or editor buffer, with its own line ends and without a byte-order mark."""

    def __init__(self, path: str, text: str) -> None:
        self.path = path
        self.text = text

    @cached_property
    def line_starts(self) -> list[int]:
        # Not str.splitlines: editors do not break lines at form feeds or U+2028.
        return [0, *(match.end() for match in _LINE_END.finditer(self.text))]

    @cached_property
    def line_end(self) -> str:
        """The line end that the file uses."""
        match = _LINE_END.search(self.text)
        return match.group() if match else "\n"

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column in code points, both from 0."""
        line = bisect_right(self.line_starts, offset) - 1
        return line, offset - self.line_starts[line]

    def line(self, number: int) -> str:
        """The text of a line, without its line end."""
        starts = self.line_starts
        end = starts[number + 1] if number + 1 < len(starts) else len(self.text)
        return self.text[starts[number] : end].rstrip("\r\n")
