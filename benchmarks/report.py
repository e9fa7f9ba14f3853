"""Ratios against their targets, as Markdown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Ratio:
    title: str
    measured: float
    baseline: float
    target: float
    unit: str = "s"
    at_least: bool = False
    """Whether the target is a floor; most are ceilings."""
    fault: str = ""
    """Why the target is missed whatever the ratio."""

    @property
    def value(self) -> float:
        return self.measured / self.baseline

    @property
    def met(self) -> bool:
        return not self.fault and (self.value >= self.target if self.at_least else self.value <= self.target)

    def row(self) -> list[str]:
        return [
            self.title,
            f"{figure(self.measured)} / {figure(self.baseline)} {self.unit}",
            figure(self.value),
            f"{'≥' if self.at_least else '≤'} {self.target:g}",
            "met" if self.met else f"**missed** {self.fault}".strip(),
        ]


@dataclass
class Report:
    ratios: list[Ratio] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Paragraphs and tables to follow the ratios."""

    def markdown(self) -> str:
        ratios = table(["Measure", "Figures", "Ratio", "Target", "Result"], (ratio.row() for ratio in self.ratios))
        return "\n\n".join([ratios, *self.notes])


def figure(number: float) -> str:
    return f"{number:.3g}" if number < 100 else f"{number:.0f}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
