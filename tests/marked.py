"""Models in tests, with places marked in their text: `¦` is the cursor and `«…»` a span."""

import os
import re

from impasse_grammar.project import Project
from impasse_grammar.source import Span

FOLDER = os.path.abspath("/no such folder")


def unmark(text):
    """The text without its marks, the cursor's offset and the marked (start, end) pairs."""
    plain, cursor, starts, spans = "", None, [], []
    for piece in re.split("([¦«»])", text):
        if piece == "¦":
            cursor = len(plain)
        elif piece == "«":
            starts.append(len(plain))
        elif piece == "»":
            spans.append((starts.pop(), len(plain)))
        else:
            plain += piece
    return plain, cursor, spans


class Marked:
    """Unsaved files by name. `document` is the one with the cursor, or else the first."""

    def __init__(self, files):
        self.texts, self.spans, self.cursor = {}, [], None
        self.path = os.path.join(FOLDER, next(iter(files)))
        for name, marked in files.items():
            path = os.path.join(FOLDER, name)
            self.texts[path], cursor, spans = unmark(marked)
            self.spans += [Span(path, *span) for span in spans]
            if cursor is not None:
                self.path, self.cursor = path, cursor
        self.spans.sort()
        self.project = Project(self.texts)
        self.document = self.project.load(self.path)


def marked(text):
    """One file, in the notation that its text shows; or several, by name."""
    if isinstance(text, dict):
        return Marked(text)
    return Marked({"M.mch" if text.lstrip()[:1] in "MRID/" else "M.eventb": text})
