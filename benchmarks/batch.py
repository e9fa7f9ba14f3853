"""The command line: a cold start, growth with the size of a model, and several jobs."""

import sys
from pathlib import Path
from statistics import median

from benchmarks.bench import VARIANTS, Bench, Variant, check, timed
from benchmarks.report import Ratio, Report

FIGURE_1 = Path(__file__).parents[1] / "examples" / "MinSet.mch"
MODELS_IN_FOLDER = 16


def cold_start(bench: Bench, report: Report) -> None:
    cases = [("Figure 1", FIGURE_1, "deadlock", 3)]
    cases += [(f"Bosch size ({variant})", bench.generate(variant), variant.verdict, 8) for variant in VARIANTS]
    for title, path, verdict, target in cases:
        check(path, verdict)  # Leaves byte code and parser tables on disk, as any earlier use would have.
        # In turns, so that a change in the machine's load falls on both.
        turns = [(check(path, verdict), timed(sys.executable, "-c", "import z3, lark")) for _ in range(bench.repeat)]
        checking, importing = (median(run.seconds for run in runs) for runs in zip(*turns, strict=True))
        report.ratios.append(Ratio(f"Cold check of {title} / `import z3, lark`", checking, importing, target))


def scaling(bench: Bench, report: Report) -> None:
    """The long run is made once: its noise is small beside its length."""
    for variant in VARIANTS:
        path = bench.generate(variant)
        small = [check(path, variant.verdict) for _ in range(bench.repeat)]
        large = check(bench.generate(variant, scale=10), variant.verdict)
        title = f"Ten times Bosch size / Bosch size ({variant})"
        report.ratios += [
            Ratio(f"{title}: time", large.seconds, median(run.seconds for run in small), 12),
            Ratio(f"{title}: memory", large.megabytes, median(run.megabytes for run in small), 12, unit="MB"),
        ]


def jobs(bench: Bench, report: Report) -> None:
    variant = Variant()
    paths = [bench.generate(variant, seed=seed) for seed in range(1, MODELS_IN_FOLDER + 1)]
    one, two = (check(paths[0].parent, variant.verdict, f"--jobs={count}").seconds for count in (1, 2))
    title = f"A folder of {len(paths)} Bosch-sized models: one job / two jobs"
    report.ratios.append(Ratio(title, one, two, 1.7, at_least=True))
