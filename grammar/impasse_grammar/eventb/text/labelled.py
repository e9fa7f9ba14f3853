"""Runs of labelled formulas. A formula has no terminator: it reaches to the next label or keyword."""

import re

from impasse_grammar.eventb.formulas.lexer import BLANK
from impasse_grammar.eventb.text.cursor import Cursor
from impasse_grammar.eventb.text.keywords import TERMINALS, Vocabulary
from impasse_grammar.eventb.text.unlabelled import parses, split_actions, split_predicates
from impasse_grammar.eventb.syntax import FormulaText, Labelled, Word

_KEYWORD = re.compile(rf"(?ai:{'|'.join(sorted(TERMINALS, key=len, reverse=True))})(?![\w'])")
_UP_TO_A_POSSIBLE_END = re.compile(rf'(?:[^@/"\w]++|/(?![/*])|(?!{_KEYWORD.pattern})\w++)*+')
_OPERATOR_FOLLOWS = re.compile(
    r"[(\[]|\s*+(?:[=≠<≤>≥:∈∉⊂⊄⊆⊈≔,)\]}·.‥|∣↦∧&∨⇒⇔+*∗÷^∪∩∖\\×;∘◁⩤▷⩥⊗∥∼~⦂↔→⇸↣⤔↠⤀⤖\ue100-\ue103]|/(?![/*])|(?:or|mod)\b)"
)
_ENDS_AN_OPERAND = re.compile(r"(?<=[\w')\]}∅⊤⊥∼~])(?<!\bor)(?<!\bmod)(?<!\bnot)(?<!\bcirc)(?<!λ)")
_THEOREM = re.compile(r"(?i:theorem|thm)(?![\w'])")
_LABEL = re.compile(rf"@(?:`([^`\r\n]*+)`|((?:(?!{BLANK}|//|/\*).)*+))")
_LABEL_UP_TO_COLON = re.compile(r"@([^:@\r\n]++):(?![=:|∈∣])")


class FormulaScanner:
    """Reads on from the cursor."""

    def __init__(self, cursor: Cursor, vocabulary: Vocabulary, are_actions: bool) -> None:
        self._cursor = cursor
        self._text = cursor.text
        self._vocabulary = vocabulary
        self._are_actions = are_actions
        self.has_colon_labels = False

    def scan(self) -> list[Labelled]:
        formulas: list[Labelled] = []
        while True:
            start = self._cursor.skip_layout()
            is_theorem = self._skip_theorem()
            if is_theorem and formulas and self._is_postfix(formulas[-1].span.end, start):
                formulas[-1] = formulas[-1]._replace(is_theorem=True)
                continue
            if self._text.startswith("@", self._cursor.offset):
                label, is_marked, body = self._labelled()
            else:
                label, is_marked, body = None, False, self._body(self._cursor.offset, is_due=is_theorem)
                if not body.text and not is_theorem:
                    return formulas
            self._cursor.offset = body.span.end
            formulas += self._entries(start, label, body, is_theorem or is_marked)

    def _is_postfix(self, previous_end: int, start: int) -> bool:
        """Early CamilleX wrote `theorem` at the end of the line that it marks."""
        cursor = self._cursor
        return not cursor.breaks_line(previous_end, start) and cursor.breaks_line(start, cursor.offset)

    def _skip_theorem(self) -> bool:
        after = self._after_theorem(self._cursor.offset)
        if after is not None:
            self._cursor.offset = after
        return after is not None

    def _after_theorem(self, offset: int) -> int | None:
        word = _THEOREM.match(self._text, offset)
        if word is None or _OPERATOR_FOLLOWS.match(self._text, word.end()):
            return None
        return self._cursor.after_layout(word.end())

    def _labelled(self) -> tuple[Word, bool, FormulaText]:
        """A label ends at a blank or, in CamilleX, at a colon. No formula parses both ways, so the formula decides."""
        start = self._cursor.offset
        plain = _LABEL.match(self._text, start)
        assert plain is not None
        if plain[1] is not None:
            return self._after_label(plain.span(1), plain.end())
        if plain[2].endswith(":"):
            self.has_colon_labels = True
            return self._after_label((start + 1, plain.end() - 1), plain.end())
        spaced = _LABEL_UP_TO_COLON.match(self._text, start)
        if spaced and not spaced[1][-1].isspace():
            reading = self._after_label(spaced.span(1), spaced.end())
            if parses(reading[2], self._are_actions):
                self.has_colon_labels = True
                return reading
        return self._after_label(plain.span(2), plain.end())

    def _after_label(self, name: tuple[int, int], end: int) -> tuple[Word, bool, FormulaText]:
        label = Word(self._text[name[0] : name[1]], self._cursor.span(*name))
        after_theorem = self._after_theorem(self._cursor.after_layout(end))
        # In `@a  theorem @b P` the word belongs to the next label.
        if after_theorem is None or self._text.startswith("@", after_theorem):
            return label, False, self._body(end, is_due=True)
        return label, True, self._body(after_theorem, is_due=True)

    def _body(self, offset: int, is_due: bool) -> FormulaText:
        """The formula from an offset on, without the layout around it. `is_due`: something has announced it."""
        text, cursor = self._text, self._cursor
        start = position = cursor.after_layout(offset)
        end = offset
        while stretch := _UP_TO_A_POSSIBLE_END.match(text, position):
            if content := stretch[0].rstrip():
                end = position + len(content)
            position = cursor.after_layout(stretch.end())
            if position > stretch.end():
                continue
            word = _KEYWORD.match(text, position)
            if word is None or not self._is_name(word, end, is_first=end == offset, is_due=is_due):
                break
            end = position = word.end()
        start = min(start, end)
        return FormulaText(text[start:end], cursor.span(start, end))

    def _is_name(self, word: re.Match[str], previous_end: int, is_first: bool, is_due: bool) -> bool:
        """A word that could be a keyword is a name where an operator needs it."""
        if _OPERATOR_FOLLOWS.match(self._text, word.end()):
            return True
        if not is_first and _ENDS_AN_OPERAND.match(self._text, previous_end):
            return False
        if self._vocabulary.terminal(word[0]) is None:
            return True
        return (is_due or not is_first) and not self._cursor.breaks_line(previous_end, word.start())

    def _entries(self, start: int, label: Word | None, body: FormulaText, is_theorem: bool) -> list[Labelled]:
        """In Rossi's style, more formulas may follow without labels."""
        if self._are_actions:
            first, *others = split_actions(body)
        elif label is None or not (self._vocabulary.is_lower_case or is_theorem):
            first, *others = split_predicates(body)
        else:
            first, others = body, []
        whole = self._cursor.span(start, first.span.end)
        entries = [Labelled(label or self._no_label(start), whole, first, is_theorem)]
        return entries + [Labelled(self._no_label(other.span.start), other.span, other) for other in others]

    def _no_label(self, offset: int) -> Word:
        return Word("", self._cursor.span(offset, offset))
