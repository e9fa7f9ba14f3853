"""Hovers: what a deadlock has to say about the place, after what the text itself has."""

from collections.abc import Iterator, Sequence

from lsprotocol import types as lsp

from impasse_grammar.document import Symbol
from impasse_grammar.source import Span
from impasse_server.checking.analysis import Analysis
from impasse_server.checking.findings import caveat, meaning_of
from impasse_server.editing.hover import describe
from impasse_server.lsp import markdown
from impasse_server.lsp.capabilities import supports
from impasse_server.lsp.host import Host
from impasse_server.lsp.views import View
from impasse_server.words import counted, shorten

_MOST_ROWS = 30
_LONGEST_CELL = 200
_LONGEST_VALUE = 2000


class _Plain:
    """Writes a hover for a client that shows no Markdown."""

    kind = lsp.MarkupKind.PlainText

    def text(self, text: str) -> str:
        return text

    def code(self, text: str) -> str:
        return text

    def strong(self, text: str) -> str:
        return text

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        cells = [header, *([shorten(cell, _LONGEST_CELL) for cell in row] for row in rows[:_MOST_ROWS])]
        rest = f"\n\n… and {len(rows) - _MOST_ROWS} more" if len(rows) > _MOST_ROWS else ""
        return self._grid(cells) + rest

    def _grid(self, cells: Sequence[Sequence[str]]) -> str:
        width = max(len(row[0]) for row in cells)
        return "\n".join("  ".join([row[0].ljust(width), *row[1:]]).rstrip() for row in cells)


class _Markdown(_Plain):
    kind = lsp.MarkupKind.Markdown

    def text(self, text: str) -> str:
        return markdown.escape(text)

    def code(self, text: str) -> str:
        return markdown.code(text)

    def strong(self, text: str) -> str:
        return f"**{markdown.escape(text)}**"

    def _grid(self, cells: Sequence[Sequence[str]]) -> str:
        header, *rows = cells
        lines = [header, [":--"] * len(header), *([markdown.cell(cell) for cell in row] for row in rows)]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def hover(host: Host, params: lsp.HoverParams) -> lsp.Hover | None:
    uri = params.text_document.uri
    document, offset = host.documents.document(uri), host.documents.offset(uri, params.position)
    formats = supports(host.server, "text_document.hover.content_format") or ()
    writer = _Markdown() if lsp.MarkupKind.Markdown in formats else _Plain()
    cursor = Span(document.source.path, offset, offset)
    sections: list[tuple[Span, str]] = []
    if static := describe(document, offset):
        sections.append((static.span, static.markdown if isinstance(writer, _Markdown) else static.plain))
    for view in _views_at(host, uri, cursor):
        if _within(cursor, view.component.name_span):
            # Hovers are short, and the state matters more than that this is a machine.
            sections = [(view.component.name_span, "\n\n".join(_verdict(view, writer)))]
        elif view.deadlock and not view.is_stale:
            if static and static.symbol:
                sections += [(static.span, text) for text in _value(view, view.deadlock, static.symbol, writer)]
            sections += list(_guards(view, view.deadlock, cursor, writer))[:1]
    if not sections:
        return None
    contents = lsp.MarkupContent(writer.kind, "\n\n".join(text for _, text in sections))
    return lsp.Hover(contents, host.documents.range(sections[0][0]))


def _views_at(host: Host, uri: str, cursor: Span) -> list[View]:
    """The machine around the cursor; or, in a context, the open machines that see it."""
    if around := [view for view in host.views(uri) if _within(cursor, view.component.span)]:
        return around
    users = [file for file in host.session.files.values() if file.snapshot and cursor.path in file.snapshot.texts]
    return [view for file in users for view in host.views(host.documents.uri(file.path))]


def _within(cursor: Span, span: Span) -> bool:
    return span.path == cursor.path and span.start <= cursor.start <= span.end


def _verdict(view: View, writer: _Plain) -> Iterator[str]:
    summary = view.summary().removesuffix(": search further")
    yield writer.strong(summary[0].upper() + summary[1:])
    analysis = view.result.analysis
    if analysis is None:
        return
    if interests := view.phrasing.interests():
        yield f"Predicate of interest: {', '.join(map(writer.code, interests))}"
    if view.deadlock:
        yield from _deadlock(view, analysis, writer)
    elif analysis.outcome.reason:
        yield writer.text(analysis.outcome.reason)
    if analysis.breach:
        yield writer.text(caveat(analysis.question.model, analysis.breach, view.phrasing))
    for note in view.result.notes:
        yield writer.text(f"A step after the verdict did not finish: {note}")


def _deadlock(view: View, analysis: Analysis, writer: _Plain) -> Iterator[str]:
    phrasing, explanation = view.phrasing, analysis.explanation
    if meaning := meaning_of(analysis, phrasing):
        yield writer.text(meaning)
    bindings = phrasing.bindings(analysis.state, analysis.shown.involved)
    involved = [(binding.name.name, binding.text) for binding in bindings if binding.is_involved]
    others = [(binding.name.name, binding.text) for binding in bindings if not binding.is_involved]
    for header, rows in (("Name", involved), ("Not involved", others), ("Set", phrasing.deferred_sets(analysis.state))):
        if rows:
            yield writer.table((header, "Value"), rows)
    yield writer.table(("Event", "Blocked by"), list(phrasing.blocking_guards(analysis).items()))
    if explanation and explanation.trace:
        steps = [writer.code(phrasing.step(step)) for step in explanation.trace]
        if len(steps) > _MOST_ROWS:
            steps[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [f"… {counted(len(steps) - _MOST_ROWS, 'step')} …"]
        yield f"Trace: {' → '.join(steps)}"


def _value(view: View, analysis: Analysis, symbol: Symbol, writer: _Plain) -> Iterator[str]:
    for binding in view.phrasing.bindings(analysis.state, analysis.shown.involved, of=symbol):
        remark = "" if binding.is_involved else " (not involved)"
        value = writer.code(f"{binding.name.name} = {shorten(binding.text, _LONGEST_VALUE)}")
        yield f"In the deadlock of {writer.code(view.name)}: {value}{remark}"


def _guards(view: View, analysis: Analysis, cursor: Span, writer: _Plain) -> Iterator[tuple[Span, str]]:
    """A definition that expands to several guards has one span for all, so the blocking one comes first."""
    for event, blocked in zip(analysis.problem.events, analysis.shown.blocked, strict=True):
        here = [index for index, guard in enumerate(event.guards) if _within(cursor, guard.span)]
        for index in sorted(here, key=lambda index: index != blocked.guard):
            guard, name = event.guards[index], writer.code(event.name)
            if blocked.truth[index]:
                truth = f"is {writer.strong('true')}: it holds"
            elif blocked.truth[index] is False:
                truth = f"is {writer.strong('false')}" + (f", and blocks {name}" if index == blocked.guard else "")
            elif index == blocked.guard:
                truth = (
                    f"is {writer.strong('false')} for all parameters that pass the guards before it, and blocks {name}"
                )
            else:
                truth = "depends on a parameter, or on a guard before it"
            text = writer.code(shorten(view.phrasing.clause(guard), _LONGEST_CELL))
            yield guard.span, f"In the deadlock of {writer.code(view.name)}, the guard {text} {truth}."
