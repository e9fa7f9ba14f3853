"""Event-B text to components. After a fault, reading goes on at the next clause, event or component."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, UnexpectedToken

from impasse_grammar.detection import extension_of
from impasse_grammar.diagnostics import Code, Diagnostic
from impasse_grammar.eventb.syntax import Block, Component, File
from impasse_grammar.eventb.text.builder import Builder
from impasse_grammar.eventb.text.keywords import TERMINALS, Reading
from impasse_grammar.eventb.text.scanner import Scanner, Token
from impasse_grammar.parsing import load_parser
from impasse_grammar.source import Source, Span
from impasse_grammar.wording import did_you_mean, quoted, reserved_word, syntax_error

_END_OF_FILE = "$END"
_CAMILLEX_EXTENSIONS = (".bumx", ".bucx")
_CLOSERS = ("CONTEXT", "MACHINE", _END_OF_FILE)
_MACHINE_PARTS = ("EVENT", "CONVERGENCE", "EVENTS", "SEES", "VARIABLES", "INVARIANTS", "THEOREMS", "VARIANT")
_EVENT_PARTS = ("ANY", "WHERE", "WITH", "THEN")
# In the order in which a message offers them.
_KEYWORDS = (
    *("CONTEXT", "MACHINE", "EVENT", *_EVENT_PARTS, "SETS", "CONSTANTS", "AXIOMS"),
    *("VARIABLES", "INVARIANTS", "EVENTS", "END", "SEES", "REFINES", "EXTENDS"),
)


def read_text(source: Source) -> File:
    readings = list(Reading)
    if extension_of(source.path) in _CAMILLEX_EXTENSIONS:
        readings[:2] = Reading.ALL_WORDS, Reading.PLAIN
    attempts = []
    for reading in readings:
        attempts.append(attempt := _Attempt(source, reading))
        if not attempt.faults or (reading is Reading.PLAIN and not attempt.scanner.has_doubtful_names):
            break
    return min(attempts, key=lambda attempt: len(attempt.faults)).file()


@cache
def _parser() -> Lark:
    return load_parser(Path(__file__).with_name("component.lark"), ["file"], lexer="basic", transformer=Builder())


class _Attempt:
    """The source in one reading of its keywords."""

    def __init__(self, source: Source, reading: Reading) -> None:
        self._source = source
        self.scanner = Scanner(source, reading)
        self.faults = list(self.scanner.cursor.faults)
        self._gaps: list[Span] = []
        self._parser = _parser().parse_interactive(start="file")
        self._feed: Callable[..., Any] = self._parser.parser_state.feed_token
        self._previous = Token("", "", Span(source.path, 0, 0))
        self._is_upper_case = False
        self._is_quiet = False
        """Since the last fault nothing has been understood, so a further one would only be its echo."""
        self._is_skipping_names = False
        self._blocks = self._parse(self.scanner.tokens)

    def file(self) -> File:
        if not self._blocks:
            return File(self._source, (), self.faults)
        components = [Component(block) for block in self._blocks]
        starts = [block.span.start for block in self._blocks]
        ends = [block.span.end for block in self._blocks]
        # What follows a premature `end` belongs to the component before it; a comment, to the one after it.
        for fault in self.faults:
            components[max(bisect_right(starts, fault.span.start) - 1, 0)].faults.append(fault)
        for gap in self._gaps:
            components[max(bisect_right(starts, gap.start) - 1, 0)].gaps.append(gap)
        for comment in sorted(self.scanner.cursor.comments.values()):
            components[min(bisect_right(ends, comment.start), len(ends) - 1)].comments.append(comment)
        return File(self._source, components)

    def _parse(self, tokens: Sequence[Token]) -> list[Block]:
        for token in tokens:
            if token.type == "NAME" and self._is_skipping_names:
                continue
            self._is_skipping_names = False
            if self._accepts(token):
                self._is_quiet = False
            else:
                self._recover(token)
            self._previous = token
            if token.type in _CLOSERS:
                self._is_upper_case = token.text.isupper()
        return self._finish()

    def _finish(self) -> list[Block]:
        end = Token(_END_OF_FILE, "", self._previous.span._replace(start=self._previous.span.end))
        is_camillex = self.scanner.has_colon_labels or extension_of(self._source.path) in _CAMILLEX_EXTENSIONS
        if is_camillex and "ANY" not in self._parser.choices():
            self._supply("END")
        if not self.scanner.tokens and not self.faults:
            self._report(end)
        while True:
            try:
                blocks: list[Block] = self._feed(end, True)
                return blocks
            except UnexpectedToken:
                self._report(end)
                if not any(map(self._supply, ("END", "NAME", "EVENT", "CONVERGENCE"))):
                    raise

    def _accepts(self, token: Token) -> bool:
        # Asking first keeps the parser from reducing on a token that it will then refuse.
        if token.type not in self._parser.choices():
            return False
        try:
            self._feed(token)
        except UnexpectedToken:
            return False
        return True

    def _supply(self, terminal: str) -> bool:
        """Go on as if the missing token were there."""
        end = self._previous.span.end
        return self._accepts(Token(terminal, "", Span(self._source.path, end, end)))

    def _recover(self, token: Token) -> None:
        if token.type == "UNSUPPORTED":
            message = f"CamilleX's {quoted(token.text)} is not supported. Check the Rodin files that it generates."
            self.faults.append(Diagnostic(Code.UNSUPPORTED, token.span, message))
            self._is_skipping_names = True
        elif self._is_keyword_for_name(token):
            self.faults.append(reserved_word(token.span, token.text))
            self._accepts(token._replace(type="NAME"))
            return
        elif token.type != "SKIPPED":
            self._report(token)
            if self._resume_at(token):
                return
        self._is_quiet = True
        self._gaps.append(token.span)

    def _is_keyword_for_name(self, token: Token) -> bool:
        previous = self._previous
        is_adjacent = not self.scanner.cursor.breaks_line(previous.span.end, token.span.start)
        is_due = previous.type in ("CONTEXT", "MACHINE", "EVENT") and "NAME" in self._parser.choices()
        return is_due and is_adjacent and token.text.lower() in TERMINALS

    def _resume_at(self, token: Token) -> bool:
        """Supply what is missing before a token: a name, the `end` of what it follows, or the `event` it is in."""
        if token.type in _CLOSERS:
            missing: tuple[str, ...] = ("EVENT", "NAME", "END", "END") if self._previous.type == "CONVERGENCE" else ("NAME", "END", "END")
        elif token.type in _MACHINE_PARTS and "ANY" in self._parser.choices():
            missing = ("END",)
        elif token.type in _EVENT_PARTS:
            missing = ("EVENT", "NAME")
        else:
            missing = ("NAME",) if self._previous.type in ("CONTEXT", "MACHINE", "EVENT") else ()
        return any(self._supply(terminal) and self._accepts(token) for terminal in missing)

    def _report(self, token: Token) -> None:
        if self._is_quiet:
            return
        self._is_quiet = True
        accepted = self._parser.accepts()
        recase = str.upper if self._is_upper_case else str.lower
        keywords = [recase(terminal) for terminal in _KEYWORDS if terminal in accepted]
        if token.type in (*_CLOSERS, *_MACHINE_PARTS) and "END" in accepted and token.type not in ("VARIABLES", "INVARIANTS"):
            expected = [f"`{recase('end')}`"]
        else:
            expected = [*(["a name"] if "NAME" in accepted else []), *map(quoted, keywords)]
        hint = did_you_mean(token.text, keywords) if token.type == "NAME" else ""
        span = token.formulas[0].label.span if token.formulas else token.span
        self.faults.append(syntax_error(span, token.text, expected or ["`ordinary`, `convergent` or `anticipated`"], hint))
