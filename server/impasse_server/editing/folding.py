"""The stretches of lines that an editor can fold."""

from collections.abc import Iterator
from typing import NamedTuple

from impasse_grammar.document import Document
from impasse_grammar.model import Notation
from impasse_server.editing.keywords import BLOCK_OPENERS
from impasse_server.editing.tokens import Category, code_of, tokens_of


class Fold(NamedTuple):
    first_line: int
    last_line: int
    is_comment: bool


def folds(document: Document) -> list[Fold]:
    """At most one for each first line: the longest."""
    source = document.source
    stretches = [(item.span.start, item.span.end) for top in document.outline for item in top.descendants()]
    stretches += _blocks(document)
    found = [Fold(source.position(start)[0], source.position(end)[0], False) for start, end in stretches]
    longest = {fold.first_line: fold for fold in sorted([*found, *_comments(document)])}
    return [fold for fold in longest.values() if fold.last_line > fold.first_line]


def _blocks(document: Document) -> Iterator[tuple[int, int]]:
    opened = []
    for token in code_of(document) if document.notation is Notation.CLASSICAL else ():
        if token.text in BLOCK_OPENERS:
            opened.append(token.start)
        elif token.text == "END" and opened:
            yield opened.pop(), token.end


def _comments(document: Document) -> list[Fold]:
    """Comments that start their lines, one below the other, fold as one."""
    found: list[Fold] = []
    source = document.source
    for token in tokens_of(document):
        if token.category is Category.COMMENT:
            (first, column), (last, _) = source.position(token.start), source.position(token.end)
            if source.text[token.start - column : token.start].strip():
                continue
            if found and found[-1].last_line == first - 1:
                first = found.pop().first_line
            found.append(Fold(first, last, True))
    return found
