"""Print a cyclic controller of the size of the paper's Bosch cruise control, which is not public.

At scale 1 it has 78 constants, 121 axioms, 62 variables, 80 events and some 840 guards. Each phase of the cycle is a
list of rules by priority: a rule fires if its condition holds and those of the rules before it do not, and a last
rule takes what is left. So the machine is deadlock-free; but unless --free is given, the last phase lacks that rule.
"""

import argparse
import random
from collections.abc import Iterator
from dataclasses import dataclass

ENUMERATIONS = {"GEAR": [f"gear{i}" for i in range(7)], "SENSOR": [f"sensor{i}" for i in range(13)]}
PHASES = 5
RULES = 16

# How many there are at scale 1, and their type. For variables, also the initial value.
CONSTANTS = {"threshold": (48, ": NATURAL"), "Allowed": (14, "<: GEAR"), "Watched": (15, "<: SENSOR")}
VARIABLES = {
    "reading": (26, ": 0..ceiling", "0"),
    "selected": (14, ": GEAR", "gear0"),
    "switch": (13, ": BOOL", "FALSE"),
    "alarms": (4, "<: SENSOR", "{}"),
    "age": (4, ": SENSOR --> NATURAL", "SENSOR * {0}"),
}
THRESHOLD_AXIOMS = 14


@dataclass(frozen=True)
class Event:
    name: str
    parameters: list[str]
    guards: list[str]
    action: str


@dataclass(frozen=True)
class Condition:
    """A guard and its negation, which is spelt so that it takes reasoning to see that it is one."""

    holds: list[str]
    fails: str
    parameters: list[str]


class Controller:
    def __init__(self, seed: int, scale: int, free: bool) -> None:
        self._random = random.Random(seed)
        self._scale = scale
        self._phases = PHASES * scale
        self._kinds = {name: kind for kind in VARIABLES for name in self._names(kind)}
        self.constants = ["ceiling", *(name for kind in CONSTANTS for name in self._names(kind))]
        self.axioms = list(self._axioms())
        self.variables = ["phase", *self._kinds]
        self.invariants = [f"phase : 1..{self._phases}", *(f"{v} {VARIABLES[k][1]}" for v, k in self._kinds.items())]
        self.initialisation = ["phase := 1", *(f"{v} := {VARIABLES[k][2]}" for v, k in self._kinds.items())]
        self.events = [event for phase in range(1, self._phases + 1) for event in self._rules(phase)]
        if not free:
            self.events.pop()

    def _names(self, kind: str) -> list[str]:
        count = CONSTANTS[kind][0] if kind in CONSTANTS else VARIABLES[kind][0]
        return [f"{kind}_{index}" for index in range(count * self._scale)]

    def _any(self, kind: str) -> str:
        return self._random.choice(ENUMERATIONS.get(kind) or self._names(kind))

    def _axioms(self) -> Iterator[str]:
        yield "ceiling : 1000..100000"
        for kind, (_, typing) in CONSTANTS.items():
            yield from (f"{name} {typing}" for name in self._names(kind))
        yield from (f"{self._any('GEAR')} /: {name}" for name in self._names("Allowed"))
        yield from (f"{self._any('SENSOR')} : {name}" for name in self._names("Watched"))
        thresholds = self._names("threshold")
        for index in self._random.sample(range(1, len(thresholds)), THRESHOLD_AXIOMS * self._scale):
            yield f"2 * {thresholds[index - 1]} < {thresholds[index]}"

    def _condition(self, variable: str) -> Condition:
        threshold, allowed, watched = self._any("threshold"), self._any("Allowed"), self._any("Watched")
        match self._kinds[variable]:
            case "reading":
                margin = self._random.randint(1, 50)
                return Condition([f"{variable} + {margin} >= {threshold}"], f"{variable} < {threshold} - {margin}", [])
            case "selected":
                return Condition([f"{variable} : {allowed}"], f"{variable} : GEAR \\ {allowed}", [])
            case "switch":
                return Condition([f"{variable} = TRUE"], f"{variable} = FALSE", [])
            case "alarms":
                return Condition([f"quiet : {watched}", f"quiet /: {variable}"], f"{watched} <: {variable}", ["quiet"])
            case _:
                sensor = self._any("SENSOR")
                return Condition(
                    [f"{variable}({sensor}) > {threshold}"], f"{variable}[{{{sensor}}}] <: 0..{threshold}", []
                )

    def _rules(self, phase: int) -> Iterator[Event]:
        """The conditions of a phase are on distinct variables, so that all of them can fail together."""
        action = f"phase := {phase % self._phases + 1}"
        passed = [f"phase = {phase}"]
        for index, variable in enumerate(self._random.sample(list(self._kinds), RULES - 1)):
            condition = self._condition(variable)
            by_invariant = f"{self._any('reading')} <= ceiling"
            yield Event(
                f"rule_{phase}_{index}", condition.parameters, [*passed, by_invariant, *condition.holds], action
            )
            passed = [*passed, condition.fails]
        yield Event(f"otherwise_{phase}", [], passed, action)


def classical_b(model: Controller) -> Iterator[str]:
    def joined(separator: str, items: list[str]) -> str:
        return f"{separator}\n".join(f"    {item}" for item in items)

    def operation(event: Event) -> str:
        opening = f"ANY {', '.join(event.parameters)} WHERE" if event.parameters else "SELECT"
        return f"  {event.name} = {opening}\n{joined(' &', event.guards)}\n  THEN {event.action} END"

    yield "MACHINE Controller"
    yield from ("SETS", joined(";", [f"{name} = {{{', '.join(items)}}}" for name, items in ENUMERATIONS.items()]))
    yield from ("CONSTANTS", joined(",", model.constants), "PROPERTIES", joined(" &", model.axioms))
    yield from ("VARIABLES", joined(",", model.variables), "INVARIANT", joined(" &", model.invariants))
    yield from ("INITIALISATION", joined(" ||", model.initialisation))
    yield from ("OPERATIONS", ";\n".join(map(operation, model.events)), "END")


def event_b(model: Controller) -> Iterator[str]:
    def labelled(stem: str, formulas: list[str]) -> Iterator[str]:
        for number, formula in enumerate(formulas, 1):
            yield f"    @{stem}{number} {formula.replace('NATURAL', 'NAT').replace('SENSOR *', 'SENSOR **')}"

    elements = [element for items in ENUMERATIONS.values() for element in items]
    partitions = [f"partition({name}, {{{'}, {'.join(items)}}})" for name, items in ENUMERATIONS.items()]
    yield from ("context Plant", f"sets {' '.join(ENUMERATIONS)}", f"constants {' '.join(elements + model.constants)}")
    yield from ("axioms", *labelled("axm", partitions + model.axioms), "end", "")
    yield from ("machine Controller sees Plant", f"variables {' '.join(model.variables)}")
    yield from ("invariants", *labelled("inv", model.invariants))
    yield from ("events", "  event INITIALISATION then", *labelled("act", model.initialisation), "  end")
    for event in model.events:
        yield f"  event {event.name} {'any ' + ' '.join(event.parameters) + ' ' if event.parameters else ''}where"
        yield from (*labelled("grd", event.guards), "  then", *labelled("act", [event.action]), "  end")
    yield "end"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int, default=1, help="how many times the size")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--free", action="store_true", help="without a deadlock")
    parser.add_argument("--event-b", action="store_true", help="in Event-B instead of classical B")
    arguments = parser.parse_args()
    model = Controller(arguments.seed, arguments.scale, arguments.free)
    print("\n".join(event_b(model) if arguments.event_b else classical_b(model)))


if __name__ == "__main__":
    main()
