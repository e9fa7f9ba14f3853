"""Finds the file of a referenced machine: beside the referring one, or where ProB's pragmas say."""

import os
import re

from impasse_grammar.classical.syntax.definitions import is_prob_library
from impasse_grammar.diagnostics import Code, Diagnostic
from impasse_grammar.loader import Loader
from impasse_grammar.source import Span
from impasse_grammar.wording import quoted

_EXTENSIONS = (".mch", ".sys", ".ref", ".imp")
_FILE_PRAGMA = re.compile(r'\s*/\*@\s*file\s+"?([^"*\r\n]+?)"?\s*\*/')
_PACKAGE_PRAGMA = re.compile(r'/\*@\s*(package|import[-_]package)\s+"?([\w.]+)"?\s*\*/')


class Locator:
    def __init__(self, loader: Loader, comments: list[Span]) -> None:
        self.absent_libraries: list[str] = []
        self._loader = loader
        self._folders = _package_folders(loader, comments)

    def find(self, name: str, reference: Span) -> str | None:
        """The path; a failure is reported, unless ProB has a library machine of that name."""
        loader = self._loader
        if pragma := _FILE_PRAGMA.match(loader.source.text, reference.end):
            path = loader.find(pragma[1], ("",))
            if path is None:
                place = Span(loader.source.path, *pragma.span(1))
                loader.diagnostics.append(
                    Diagnostic(Code.UNRESOLVED, place, f"Cannot find the file {quoted(pragma[1])}.")
                )
            return path
        for folder in self._folders:
            if path := loader.find(name, _EXTENSIONS, folder):
                return path
        if is_prob_library(name):
            self.absent_libraries.append(name)
        else:
            loader.missing(name, reference, _EXTENSIONS)
        return None


def _package_folders(loader: Loader, comments: list[Span]) -> list[str]:
    """The file's own folder, then that of each imported package."""
    root = own = os.path.dirname(loader.source.path)
    folders = [own]
    for comment in comments:
        if pragma := _PACKAGE_PRAGMA.match(loader.source.text, comment.start):
            steps = pragma[2].split(".")
            if pragma[1] == "package":
                root = os.path.normpath(os.path.join(own, *[os.pardir] * len(steps)))
            else:
                folders.append(os.path.join(root, *steps))
    return folders
