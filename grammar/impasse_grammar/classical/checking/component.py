"""Checks one component, clause by clause, in the order in which B lets names be seen."""

from collections.abc import Iterator

from impasse_grammar.classical.checking import editing
from impasse_grammar.classical.checking.clauses import Clauses
from impasse_grammar.classical.checking.locating import Locator
from impasse_grammar.classical.checking.machine import Access, Entry, Link, Machine, Reference
from impasse_grammar.classical.checking.messages import counted, reworded
from impasse_grammar.classical.checking.operations import OperationChecker
from impasse_grammar.classical.checking.phrases import Phrases, clauses_of
from impasse_grammar.classical.checking.preferences import read_preferences, read_set_sizes
from impasse_grammar.classical.checking.visibility import Visibility
from impasse_grammar.classical.retyping import retyped
from impasse_grammar.classical.syntax.definitions import Definitions
from impasse_grammar.classical.syntax.formulas import name_of
from impasse_grammar.classical.syntax.layout import Layout, lay_out
from impasse_grammar.classical.syntax.lexer import scan
from impasse_grammar.classical.syntax.tree import Node, Phrase, Refusal, Syntax, Token
from impasse_grammar.diagnostics import Code, Diagnostic, Related, Severity
from impasse_grammar.document import Item, Kind, Symbol
from impasse_grammar.formula import Formula, Name
from impasse_grammar.loader import Loader
from impasse_grammar.model import Clause
from impasse_grammar.source import Source, Span
from impasse_grammar.types import INTEGER, Given, Power, Type, carriers_of
from impasse_grammar.wording import quoted

_LINKS = {
    "REFINES": Link.REFINES,
    "SEES": Link.SEES,
    "USES": Link.USES,
    "INCLUDES": Link.INCLUDES,
    "EXTENDS": Link.INCLUDES,
    "IMPORTS": Link.INCLUDES,
}


def check_component(source: Source, loader: Loader) -> Machine:
    """Faults, also those of the files that it refers to, go to the loader."""
    whole, comments = scan(source)
    layout = lay_out(whole)
    definitions = Definitions()
    definitions.read(layout.clauses, loader)
    phrases = Phrases(definitions, loader.diagnostics, loader.memo)
    name = layout.header.tokens[1] if len(layout.header.tokens) > 1 else Token("NAME", "", Span(source.path, 0, 0))
    machine = Machine(name.text, name.span, definitions, comments)
    locator = Locator(loader, comments)
    if whole.tokens and whole.tokens[0].text == "RULES_MACHINE":
        phrases.report(Code.UNSUPPORTED, whole.tokens[0].span, "ProB's rules DSL (`RULES_MACHINE`) is not supported.")
        machine.is_complete = False
    elif layout.is_definition_file:
        machine.outline = editing.clause_items(layout, machine, {})
    else:
        _ComponentChecker(machine, layout, phrases, loader, locator).check(whole)
    editing.survey_definitions(machine, phrases, is_strict=layout.is_definition_file)
    machine.occurrences = editing.distinct(phrases.typer.occurrences)
    libraries = [*definitions.absent_libraries, *locator.absent_libraries]
    loader.diagnostics[:] = reworded(loader.diagnostics, [whole, *definitions.clauses], libraries)
    has_errors = any(diagnostic.severity is Severity.ERROR for diagnostic in loader.diagnostics)
    machine.is_sound = not (has_errors or phrases.typer.faults or layout.is_definition_file)
    return machine


class _ComponentChecker:
    def __init__(self, machine: Machine, layout: Layout, phrases: Phrases, loader: Loader, locator: Locator) -> None:
        self._machine = machine
        self._layout = layout
        self._phrases = phrases
        self._typer = phrases.typer
        self._loader = loader
        self._locator = locator
        self._names = Visibility(machine, phrases)
        self._scope = self._names.scope
        self._scope.incomplete = not phrases.definitions.is_complete
        self._clauses = Clauses(layout, phrases, self._scope)
        self._instances: list[tuple[str, Node]] = []
        """For each of the machine's references, its clause's keyword and its syntax."""

    def check(self, whole: Phrase) -> None:
        machine = self._machine
        self._clauses.check_structure()
        header = self._clauses.declaration(self._layout.header, "header")
        symbol = machine.symbol
        if header:
            self._typer.refer(symbol.span, symbol)
        self._find_references()
        self._check_constants(header.children[2].all("NAME") if header else [])
        self._instantiate()
        self._check_variables()
        operations = self._check_operations()
        self._clauses.check_end()
        machine.is_complete &= self._scope.is_complete()
        machine.preferences = read_preferences(self._phrases)
        machine.set_sizes = read_set_sizes(self._phrases)
        machine.outline = [editing.component_item(whole, self._layout, machine, operations)]

    def _find_references(self) -> None:
        clauses = [*self._clauses.declarations("REFINES"), *self._clauses.declarations(*list(_LINKS)[1:])]
        for clause in clauses:
            keyword = clause.children[0].text
            for instance in clause.all("instance"):
                with self._phrases.recovering(self._scope):
                    self._refer(keyword, instance)

    def _refer(self, keyword: str, instance: Node) -> None:
        token, link = instance.children[0], _LINKS[keyword]
        prefix, dot, name = token.text.rpartition(".")
        references = self._machine.references
        if link is Link.REFINES and (prefix or references):
            raise Refusal(Code.STRUCTURE, token.span, "A component refines one other, and does not rename it.")
        if link is not Link.INCLUDES and len(instance.children) > 1:
            self._phrases.report(
                Code.STRUCTURE, instance.span, f"A machine after {quoted(keyword)} takes no arguments."
            )
        path = self._locator.find(name, instance.span)
        other = self._loader.derive(path, check_component, token.span) if path else None
        if other is None or not other.is_complete:
            self._scope.incomplete |= name not in self._locator.absent_libraries
        if other is None:
            return
        if not other.name and other.is_complete:
            self._scope.incomplete = True
            raise Refusal(Code.STRUCTURE, token.span, f"The file of {quoted(name)} holds no machine.")
        self._typer.refer(token.span._replace(start=token.span.end - len(name)), other.symbol)
        for earlier in references:
            if earlier.machine.span == other.span and earlier.prefix == prefix + dot and earlier.link is link:
                first = Related(earlier.span, "The first time.")
                raise Refusal(Code.STRUCTURE, token.span, f"{quoted(token.text)} is named twice.", first)
        references.append(Reference(link, other, prefix + dot, token.span))
        self._instances.append((keyword, instance))

    def _check_constants(self, parameters: list[Token]) -> None:
        machine, names = self._machine, self._names
        valuations = [entry for clause in self._clauses.declarations("VALUES") for entry in clause.all("valuation")]
        values = {entry.children[0].text: entry.children[2] for entry in valuations}
        for index in self._in_turn():
            if machine.references[index].link is Link.REFINES:
                self._value_abstract_sets(values)
            names.bring(index, lambda entry: self._is_known_early(entry, index))  # noqa: B023 (called at once)
        for token in parameters:
            is_set = token.text == token.text.upper()
            kind = Kind.CARRIER_SET if is_set else Kind.CONSTANT
            machine.parameters.append(names.declare(name_of(token), kind, Access.PARAMETER))
        for clause in self._clauses.declarations("SETS"):
            for carrier in clause.all("carrier_set"):
                self._declare_set(carrier.all("NAME"), values)
        self._declare_all(Kind.CONSTANT, "ABSTRACT_CONSTANTS", "CONCRETE_CONSTANTS")
        machine.axioms += self._predicates("CONSTRAINTS")
        machine.axioms += self._predicates("PROPERTIES")
        for valuation in valuations:
            with self._phrases.recovering(self._scope):
                machine.axioms.append(self._valuation(valuation))
        self._settle_names()

    def _in_turn(self) -> Iterator[int]:
        """The references, with the abstraction last."""
        references = self._machine.references
        yield from sorted(range(len(references)), key=lambda index: references[index].link is Link.REFINES)

    def _is_known_early(self, entry: Entry, index: int) -> bool:
        """PROPERTIES sees neither variables nor constants whose types wait for the arguments of their machine."""
        reference = self._machine.references[index]
        if entry.symbol.kind is Kind.VARIABLE:
            return False
        if reference.link is not Link.INCLUDES or not reference.machine.parameters or entry.symbol.type is None:
            return True
        return {parameter.name for parameter in reference.machine.parameters}.isdisjoint(carriers_of(entry.symbol.type))

    def _value_abstract_sets(self, values: dict[str, Syntax]) -> None:
        """A deferred set that an implementation values takes the type of its value, in the abstraction too."""
        abstraction = self._machine.references[0]
        types = {}
        for name, entry in abstraction.machine.names.items():
            if entry.symbol.kind is Kind.CARRIER_SET and (name in values or name in self._scope.symbols):
                element = self._element_type(values.get(name) or Token("NAME", name, entry.symbol.span))
                if element != Given(name):
                    types[name] = element
        self._machine.references[0] = abstraction._replace(types=types)

    def _element_type(self, value: Syntax) -> Type:
        """B values a deferred set with another set or with an interval."""
        symbol = self._scope.lookup(value.text) if isinstance(value, Token) else None
        return symbol.type.element if symbol and isinstance(symbol.type, Power) else INTEGER

    def _declare_set(self, tokens: list[Token], values: dict[str, Syntax]) -> None:
        name, *elements = map(name_of, tokens)
        type_ = Power(self._element_type(values[name.name])) if name.name in values and not elements else None
        self._names.declare(name, Kind.CARRIER_SET, type_=type_)
        symbols = [self._names.declare(element, Kind.ELEMENT, type_=Given(name.name)) for element in elements]
        self._machine.elements[name.name] = tuple(symbol.name for symbol in symbols)

    def _declare_all(self, kind: Kind, abstract: str, concrete: str) -> None:
        for clause in self._clauses.declarations(abstract, concrete):
            for token in clause.all("NAME"):
                self._names.declare(name_of(token), kind, is_concrete=clause.children[0].text == concrete)

    def _valuation(self, valuation: Node) -> Clause:
        name = valuation.children[0]
        symbol = self._scope.lookup(name.text)
        if symbol and symbol.kind not in (Kind.CONSTANT, Kind.CARRIER_SET):
            raise Refusal(Code.STRUCTURE, name.span, f"{quoted(name.text)} is neither a constant nor a deferred set.")
        equation = self._phrases.predicate(Node("infix", valuation.children), self._scope)
        return Clause(equation, valuation.span, component=self._machine.name)

    def _predicates(self, keyword: str) -> list[Clause]:
        found: list[Clause] = []
        for clause in self._clauses.of(keyword):
            with self._phrases.recovering(self._scope):
                for syntax in self._phrases.node(clause, "clause").children[1::2]:
                    found += clauses_of(self._phrases.predicate(syntax, self._scope), self._machine.name)
        return found

    def _settle_names(self) -> None:
        """Every name that is declared so far must have a type by now."""
        for symbol in self._scope.symbols.values():
            if symbol.type is None:
                self._typer.name(symbol)
        if not self._scope.is_complete():
            self._phrases.excuse(self._scope)
        self._typer.settle()

    def _instantiate(self) -> None:
        references = self._machine.references
        for index, (_, instance) in enumerate(self._instances):
            if references[index].link is Link.INCLUDES:
                try:
                    references[index] = self._with_arguments(references[index], instance.between(1))
                except Refusal as refusal:
                    self._phrases.diagnostics.append(refusal.diagnostic)
        # A machine that uses a sibling has the sibling's set parameters in its types.
        given = {reference.machine.span: reference.types for reference in references if reference.link is Link.INCLUDES}
        for index, reference in enumerate(references):
            for used in reference.machine.references:
                if used.link in (Link.USES, Link.SEES) and given.get(used.machine.span):
                    references[index] = references[index]._replace(
                        types={**given[used.machine.span], **reference.types}
                    )

    def _with_arguments(self, reference: Reference, syntax: list[Syntax]) -> Reference:
        parameters = reference.machine.parameters
        if len(syntax) != len(parameters):
            message = (
                f"{quoted(reference.machine.name)} has {counted(len(parameters), 'parameter')}, not {len(syntax)}."
            )
            raise Refusal(
                Code.STRUCTURE, reference.span, message, Related(reference.machine.span, "It is declared here.")
            )
        arguments: dict[Symbol, Formula] = {}
        types: dict[str, Type] = {}
        # The sets come first, since the types of the other parameters may be made of them.
        for parameter, argument in sorted(zip(parameters, syntax, strict=True), key=lambda pair: pair[0].kind):
            is_set = parameter.kind is Kind.CARRIER_SET
            like = None if is_set else Name(parameter.name, retyped(parameter.type, types))
            value = arguments[parameter] = self._phrases.expression(argument, self._scope, like)
            if self._typer.settle() and is_set:
                if not isinstance(value.type, Power):
                    raise Refusal(Code.TYPE, value.span, f"The parameter {quoted(parameter.name)} needs a set.")
                types[parameter.name] = value.type.element
        return reference._replace(arguments=tuple(arguments[parameter] for parameter in parameters), types=types)

    def _check_variables(self) -> None:
        machine = self._machine
        for index in self._in_turn():
            self._names.bring(index, lambda entry: not self._is_known_early(entry, index))  # noqa: B023
        self._declare_all(Kind.VARIABLE, "ABSTRACT_VARIABLES", "CONCRETE_VARIABLES")
        machine.invariants += self._predicates("INVARIANT")
        self._settle_names()
        machine.theorems += self._predicates("ASSERTIONS")
        for clause in self._clauses.of("VARIANT"):
            with self._phrases.recovering(self._scope):
                self._phrases.expression(self._phrases.node(clause, "clause").children[1], self._scope)
        self._typer.settle()

    def _check_operations(self) -> dict[Span, list[Item]]:
        """Returns the operations of each clause, for the outline."""
        clauses = self._clauses
        checker = OperationChecker(self._machine, self._phrases, self._scope)
        items = {clause.span: checker.specify(clause) for clause in clauses.of("LOCAL_OPERATIONS")}
        for clause in clauses.of("INITIALISATION"):
            checker.initialise(clause)
        for index, (keyword, _) in enumerate(self._instances):
            if keyword == "EXTENDS":
                checker.extend(index)
        for promotes in clauses.declarations("PROMOTES"):
            for name in promotes.all("NAME"):
                checker.promote(name)
        items |= {clause.span: checker.define(clause) for clause in clauses.of("OPERATIONS")}
        checker.finish()
        return items
