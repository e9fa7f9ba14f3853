"""Finding the components that `sees`, `refines` and `extends` name, and checking each of them once."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import partial

from impasse_grammar.detection import EVENT_B_TEXT_EXTENSIONS, RODIN_EXTENSIONS, Format, extension_of
from impasse_grammar.diagnostics import Code
from impasse_grammar.document import Kind
from impasse_grammar.eventb.elaboration.checked import Checked
from impasse_grammar.eventb.elaboration.components import check_component
from impasse_grammar.eventb.elaboration.session import Session
from impasse_grammar.eventb.forms import form_of, read_file
from impasse_grammar.eventb.syntax import Component, File, Word
from impasse_grammar.limits import MAX_REFERENCE_DEPTH, LimitExceeded
from impasse_grammar.loader import Loader
from impasse_grammar.source import Span
from impasse_grammar.wording import did_you_mean, quoted

_TEXT_EXTENSIONS = (*EVENT_B_TEXT_EXTENSIONS, ".txt", ".bm", ".bc", "")
_RODIN_EXTENSION = {Kind.MACHINE: ".bum", Kind.CONTEXT: ".buc"}
_HEADER = re.compile(r"\b(?i:context|machine)\b(?:\s|//[^\r\n]*+|/\*(?s:.*?)\*/)++`?([\w.'-]+)")

Found = tuple[File, Component | None]
"""Without a component, the file is too broken to show one."""


class References:
    """Serves the loading of one file. A name is sought in the file that uses it, then in that file's folder."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        self._checked: dict[Span, Checked] = {}
        self._chain: list[Word] = []

    def check(self, file: File, component: Component) -> Checked:
        name = component.block.name
        if name.span not in self._checked:
            # A package is never edited, so no part of it is worth keeping.
            is_package = form_of(file.source) is Format.PACKAGE
            session = Session(file.source, component, None if is_package else self._loader.memo)
            first = _named(file, name.text, component.block.kind)
            if first and first is not component:
                message = f"This file already has a {component.block.kind} {quoted(name.text)}."
                session.error(name.span, message, earlier=first.block.name.span)
            self._chain.append(name)
            self._checked[name.span] = check_component(session, partial(self._resolve, session, file))
            self._chain.pop()
        return self._checked[name.span]

    def _resolve(self, session: Session, file: File, word: Word, kind: Kind) -> Checked | None:
        own = _named(file, word.text, kind)
        candidates = [(file, own)] if own else self._elsewhere(file, word, kind)
        if not candidates:
            session.error(word.span, self._absence(file, word.text, kind), Code.UNRESOLVED)
        elif len({_text_of(found) for found in candidates}) > 1:
            files = " and ".join(os.path.basename(other.source.path) for other, _ in candidates)
            session.error(word.span, f"{quoted(word.text)} is ambiguous: {files} each have one.", Code.UNRESOLVED)
        else:
            return self._follow(session, word, candidates[0], is_elsewhere=own is None)
        return None

    def _follow(self, session: Session, word: Word, found: Found, is_elsewhere: bool) -> Checked | None:
        file, component = found
        if component is None:
            session.result.diagnostics += file.faults
            return None
        name = component.block.name
        if name in self._chain:
            cycle = " → ".join(link.text for link in (*self._chain[self._chain.index(name) :], name))
            session.error(word.span, f"The references form a cycle: {cycle}.")
            return None
        if len(self._chain) > MAX_REFERENCE_DEPTH:
            raise LimitExceeded(word.span, f"This chain of references is more than {MAX_REFERENCE_DEPTH} components long.")
        # Files with several components may refer to each other without a cycle, so these are not loaded whole.
        if not is_elsewhere or len(file.components) > 1:
            return self.check(file, component)
        before = len(self._loader.diagnostics)
        document = self._loader.require(file.source.path, word.span)
        session.result.diagnostics += self._loader.diagnostics[before:]
        if document is None:
            return None
        if not isinstance(document.exports, Checked):
            session.result.diagnostics += document.errors
            return None
        return document.exports

    def _elsewhere(self, file: File, word: Word, kind: Kind) -> list[Found]:
        """Text prefers text, as beside CamilleX's files stand the Rodin files that were made from them."""
        form = form_of(file.source)
        if form is Format.PACKAGE:
            return []
        in_text = [] if form is Format.RODIN else self._in_text(file, word, kind)
        return in_text or self._in_rodin(word, kind)

    def _in_rodin(self, word: Word, kind: Kind) -> list[Found]:
        path = self._beside(word.text, (_RODIN_EXTENSION[kind],))
        other = self._loader.derive(path, read_file, word.span) if path else None
        if other is None:
            return []
        return [(other, component) for component in other.components if component.block.kind is kind] or [(other, None)] * bool(other.faults)

    def _in_text(self, file: File, word: Word, kind: Kind) -> list[Found]:
        own = (extension_of(file.source.path),)
        others = tuple(extension for extension in _TEXT_EXTENSIONS if extension not in own)
        searches = (
            lambda: filter(None, (self._beside(word.text, (extension,)) for extension in own + others)),
            lambda: self._loader.siblings(own),
            lambda: self._loader.siblings(others),
        )
        for index, paths in enumerate(searches):
            found = list(self._among(paths(), word, kind))
            if found:
                return found[:1] if index == 0 else found
        return []

    def _among(self, paths: Iterable[str], word: Word, kind: Kind) -> Iterator[Found]:
        for path in paths:
            source = self._loader.peek(path)
            if source and form_of(source) is Format.EVENT_B_TEXT and word.text in source.text:
                other = self._loader.derive(path, read_file, word.span)
                component = other and _named(other, word.text, kind)
                if other and component:
                    yield other, component

    def _beside(self, name: str, extensions: tuple[str, ...]) -> str | None:
        """A component's name is never a path."""
        return None if re.search(r"[/\\]|^\.*$", name) else self._loader.find(name, extensions)

    def _absence(self, file: File, name: str, kind: Kind) -> str:
        known = {component.block.name.text for component in file.components}
        if form_of(file.source) is Format.PACKAGE:
            return f"This package has no {kind} {quoted(name)}."
        known |= {os.path.splitext(os.path.basename(path))[0] for path in self._loader.siblings(RODIN_EXTENSIONS)}
        if form_of(file.source) is not Format.RODIN:
            for source in filter(None, map(self._loader.peek, self._loader.siblings(_TEXT_EXTENSIONS))):
                known.update(_HEADER.findall(source.text))
        if name in known:
            return f"{quoted(name)} is not a {kind}."
        return f"Cannot find the {kind} {quoted(name)} in this file or its folder.{did_you_mean(name, known)}"


def _named(file: File, name: str, kind: Kind) -> Component | None:
    return next((c for c in file.components if c.block.name.text == name and c.block.kind is kind), None)


def _text_of(found: Found) -> str:
    file, component = found
    return file.source.text[component.block.span.start : component.block.span.end] if component else ""
