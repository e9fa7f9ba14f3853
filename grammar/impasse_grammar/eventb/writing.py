"""Components as Event-B text in Camille's style."""

import contextlib
import re
from collections.abc import Iterator, Sequence

from impasse_grammar.document import Kind
from impasse_grammar.eventb.formulas.lexer import IDENTIFIER
from impasse_grammar.eventb.formulas.old_mathematics import modernised, modernised_assignment
from impasse_grammar.eventb.formulas.parser import parse_assignment, parse_formula
from impasse_grammar.eventb.syntax import (
    CONVERGENCES,
    DECLARED,
    Assignment,
    Becomes,
    Block,
    Component,
    Fault,
    FormulaText,
    Keyword,
    Labelled,
    Section,
)
from impasse_grammar.eventb.text.keywords import is_plain_keyword
from impasse_grammar.eventb.text.scanner import WORD
from impasse_grammar.formula import Formula
from impasse_grammar.model import Notation
from impasse_grammar.printing.formulas import Precedence, Style, print_formula

_INDENT = "  "
_STYLE = Style(Notation.EVENT_B, unicode=True)
_BECOMES = {Becomes.EQUAL_TO: "≔", Becomes.MEMBER_OF: ":∈", Becomes.SUCH_THAT: ":∣"}
_PLAIN_LABEL = re.compile(r"(?:(?!//|/\*)[^\s:`\u200b\ufeff])+")
_NAME_IN_A_FORMULA = re.compile(rf"{IDENTIFIER.pattern}'?")
_LINE_END = re.compile(r"\r\n|\r|\n")


def write_component(component: Component) -> str:
    return "".join(f"{line.rstrip()}\n" for line in _Writer(component.has_old_mathematics).block(component.block))


class _Writer:
    def __init__(self, has_old_mathematics: bool) -> None:
        self._has_old_mathematics = has_old_mathematics

    def block(self, block: Block) -> Iterator[str]:
        convergence = "" if block.convergence == CONVERGENCES[0] else f"{block.convergence} "
        yield from _commented([f"{convergence}{block.kind} {_name(block.name.text)}"], block.name.comment)
        theorems = Keyword.AXIOMS if block.kind is Kind.CONTEXT else Keyword.INVARIANTS
        clauses: dict[Keyword, list[Section]] = {}
        for section in block.sections:
            clauses.setdefault(theorems if section.keyword is Keyword.THEOREMS else section.keyword, []).append(section)
        for keyword in sorted(clauses, key=list(Keyword).index):
            if block.kind is not Kind.EVENT and keyword not in (Keyword.EXTENDS, Keyword.REFINES, Keyword.SEES):
                yield ""
            yield from self._clause(keyword, clauses[keyword])
        yield "end"

    def _clause(self, keyword: Keyword, sections: Sequence[Section]) -> Iterator[str]:
        words = [word for section in sections for word in section.words]
        is_list = keyword in DECLARED and keyword is not Keyword.ANY
        if words and not is_list and not any(word.comment.strip() for word in words):
            yield " ".join([keyword, *(_name(word.text) for word in words)])
            return
        lines = [line for word in words for line in _commented([_name(word.text)], word.comment)]
        for section in sections:
            lines += [line for formula in section.formulas for line in self._labelled(formula, keyword)]
            lines += [line for event in section.events for line in ("", *self.block(event))][1:]
        yield keyword
        yield from (_INDENT + line for line in lines)

    def _labelled(self, labelled: Labelled, keyword: Keyword) -> Iterator[str]:
        label = labelled.label.text
        # Without any label, a formula would run on from the one before it.
        heading = "" if keyword is Keyword.VARIANT and not label else f"@{_label(label)} "
        text = _NAME_IN_A_FORMULA.sub(_kept_from_keywords, self._formula(labelled, keyword))
        first, *others = _LINE_END.split(text.strip())
        lines = [f"{'theorem ' * labelled.is_theorem}{heading}{first}", *(_INDENT + line for line in others)]
        return _commented(lines, labelled.label.comment)

    def _formula(self, labelled: Labelled, keyword: Keyword) -> str:
        body = labelled.body
        if isinstance(body, Assignment):
            return _assignment(body)
        if not isinstance(body, FormulaText):
            return _formula(body)
        if self._has_old_mathematics and re.search(r"\b(?:id|prj[12])\b", body.text):
            with contextlib.suppress(Fault):
                if keyword is Keyword.THEN:
                    return _assignment(modernised_assignment(parse_assignment(body)))
                return _formula(modernised(parse_formula(body)))
        return body.text


def _formula(formula: Formula) -> str:
    return print_formula(formula, _STYLE)


def _assignment(assignment: Assignment) -> str:
    targets = ", ".join(target.name for target in assignment.targets)
    argument = f"({_formula(assignment.argument)})" if assignment.argument else ""
    within = Precedence.BINDER if len(assignment.operands) > 1 else Precedence.ENCLOSED
    operands = ", ".join(print_formula(operand, _STYLE, within) for operand in assignment.operands)
    return f"{targets}{argument} {_BECOMES[assignment.kind]} {operands}"


def _commented(lines: list[str], comment: str) -> Iterator[str]:
    """A comment follows its element, as Camille has it."""
    remarks = [f"// {line}" for line in _LINE_END.split(comment.strip()) if comment.strip()]
    if len(remarks) == 1:
        return iter([*lines[:-1], f"{lines[-1]} {remarks[0]}"])
    return iter([*lines, *(_INDENT + remark for remark in remarks)])


def _name(text: str) -> str:
    return text if WORD.fullmatch(text) and not is_plain_keyword(text) else _backquoted(text)


def _kept_from_keywords(name: re.Match[str]) -> str:
    return _backquoted(name[0]) if is_plain_keyword(name[0]) else name[0]


def _label(text: str) -> str:
    return text if _PLAIN_LABEL.fullmatch(text) else _backquoted(text)


def _backquoted(text: str) -> str:
    return "`" + _LINE_END.sub(" ", text).replace("`", "'") + "`"
