"""Turns snapshots into results: every verdict first, then explanations and fixes, then findings on single guards."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing
from threading import Event
from time import monotonic
from typing import Any

from impasse_grammar.memo import Memo
from impasse_grammar.model import Model
from impasse_server.background.pool import Pool
from impasse_server.background.scheduler import Scheduler, Step
from impasse_server.background.snapshot import InvariantReport, Phase, Result, Snapshot
from impasse_server.checking.analysis import Analysis
from impasse_server.checking.findings import findings
from impasse_server.checking.phrasing import Phrasing
from impasse_server.checking.preservation import Preservation
from impasse_server.checking.question import Question
from impasse_server.workers.faults import Cancelled, noting
from impasse_solver.verdicts import Outcome, Verdict

_VERDICT, _EXPLANATION, _GUARDS = 2, 1, 0
_LEAST_SECONDS = 0.5
_FIX_SECONDS = 10.0
_QUIET_SECONDS = 0.2

Deliver = Callable[[Snapshot, Result], None]


class _Caches:
    """Each is bounded by its number of entries. Only the background thread touches them."""

    def __init__(self) -> None:
        self.outcomes = Memo(256)
        self.of_jobs = {"examine": Memo(256), "explain": Memo(16), "doubt": Memo(16)}
        """Few where a key holds all of a model's actions."""
        self.components = Memo(16)
        """For each machine, its solved connected components."""


class Checker:
    """`deliver` is called on the background thread, also with results that a newer snapshot has outdated."""

    def __init__(self, deliver: Deliver) -> None:
        self._deliver = deliver
        self._pool = Pool()
        self._caches = _Caches()
        self._scheduler = Scheduler(self._pool.rest, self._pool.stop)

    def submit(self, snapshot: Snapshot) -> None:
        checks = [_Check(snapshot, asked, self._pool, self._caches, self._deliver) for asked in snapshot.questions]
        self._scheduler.replace(snapshot.document.source.path, [step for check in checks for step in check.steps()])

    def cancel(self, path: str) -> None:
        self._scheduler.replace(path, [])

    def stop(self) -> None:
        self._scheduler.stop()


class _Check:
    """The steps for one machine of one snapshot."""

    def __init__(self, snapshot: Snapshot, question: Question, pool: Pool, caches: _Caches, deliver: Deliver) -> None:
        self._snapshot = snapshot
        self._question = question
        self._pool = pool
        self._caches = caches
        self._deliver = deliver
        self._result = Result(question)
        self._key: Hashable = None
        self._is_explained = False
        self._seconds_left = question.seconds

    def steps(self) -> Iterator[Step]:
        yield Step(_VERDICT, self._decide)
        yield Step(_EXPLANATION, self._explain)
        if self._question.model.name in self._snapshot.invariants:
            yield Step(_EXPLANATION, self._check_invariants)
        yield Step(_GUARDS, self._examine)
        yield Step(_GUARDS, self._doubt)

    def _decide(self, cancelled: Event) -> None:
        question, started = self._question, monotonic()
        failures: list[str] = []
        with noting(failures):
            problem = question.pose()
            shared = problem.shared()
            self._key = shared.key(), question.seconds
            outcome = self._caches.outcomes.get(self._key) if question.has_events else Outcome(Verdict.NO_EVENTS)
            if outcome is None:
                machine = self._snapshot.document.source.path, question.model.name
                arguments = shared, question.seconds, self._caches.components.get(machine) or {}
                [((outcome, components), is_final)] = self._run("decide", arguments, question.seconds, cancelled)
                self._caches.components.put(machine, components, 1)
                if is_final:
                    self._caches.outcomes.put(self._key, outcome, 1)
                self._result = self._result._replace(solver_calls=outcome.solver_calls)
            self._seconds_left = max(_LEAST_SECONDS, question.seconds - (monotonic() - started))
            explains = self._snapshot.explain and outcome.verdict is Verdict.DEADLOCK
            self._advance(Analysis(question, problem, outcome), Phase.EXPLAINING if explains else Phase.DONE)
        if failures:
            self._advance(Analysis.unknown(question, failures[0]), Phase.DONE)

    def _explain(self, cancelled: Event) -> None:
        analysis = self._result.analysis
        if analysis is None or self._result.phase is not Phase.EXPLAINING:
            return
        question, fixes = self._question, []
        failures: list[str] = []
        if not self._is_explained:
            with noting(failures):
                arguments = question.model, analysis.problem, analysis.outcome, self._seconds_left
                for explanation in self._remembered("explain", _behaviour(question.model), arguments, cancelled):
                    analysis = analysis._replace(explanation=explanation)
                    self._advance(analysis, Phase.EXPLAINING)
            self._is_explained = True
        document = self._snapshot.document
        if document.editable and analysis.explanation:
            with noting(failures):
                request = self._snapshot.texts, document.source.path, question, analysis.explanation
                for fix in self._run("fixes", request, _FIX_SECONDS, cancelled):
                    fixes.append(fix)
        self._report(phase=Phase.DONE, fixes=tuple(fixes), notes=(*self._result.notes, *failures))

    def _examine(self, cancelled: Event) -> None:
        analysis = self._result.analysis
        if analysis is None or not analysis.wants_guards_examined:
            return
        failures: list[str] = []
        with noting(failures):
            for guards in self._remembered("examine", (), (analysis.problem, self._seconds_left), cancelled):
                if guards != analysis.guards:
                    self._advance(analysis._replace(guards=guards), Phase.DONE)
        if failures:
            self._report(notes=(*self._result.notes, *failures))

    def _doubt(self, cancelled: Event) -> None:
        analysis, model = self._result.analysis, self._question.model
        if analysis is None or not (self._snapshot.explain and analysis.rests_on_invariant):
            return
        with noting([]):  # A failure only leaves the verdict as it stands.
            arguments = model, analysis.problem, self._seconds_left
            for breaches in self._remembered("doubt", _behaviour(model), arguments, cancelled):
                if breaches:
                    self._report(analysis=analysis._replace(breach=breaches[0]))

    def _check_invariants(self, cancelled: Event) -> None:
        question = self._question
        preservation = Preservation(question.model, self._phrasing())
        failures: list[str] = []
        with noting(failures):
            for answer in self._run("invariants", (question,), question.seconds, cancelled):
                preservation.add(answer)
        if failures:
            preservation.give_up(failures[0])
        self._report(invariants=InvariantReport(preservation.summary(), tuple(preservation.diagnostics())))

    def _remembered(self, job: str, detail: Hashable, arguments: Sequence[object], cancelled: Event) -> Iterator[Any]:
        """A job's answers, each fuller than the one before. They depend on the problem and on `detail`."""
        cache, key = self._caches.of_jobs[job], (self._key, detail)
        if (answer := cache.get(key)) is not None:
            yield answer
            return
        # Saves often come in bursts, and to interrupt a job costs its worker.
        if job != "explain" and cancelled.wait(_QUIET_SECONDS):
            raise Cancelled
        last = None
        for answer, is_final in self._run(job, arguments, self._seconds_left, cancelled):
            last = answer if is_final else None
            yield answer
        if last is not None:
            cache.put(key, last, 1)

    def _run(self, job: str, arguments: Sequence[object], seconds: float, cancelled: Event) -> Iterator[Any]:
        with closing(self._pool.run(job, arguments, seconds, self._snapshot.megabytes, cancelled)) as answers:
            if job != "decide":
                self._pool.warm_up()  # The verdict is out, and the next save will interrupt this job.
            yield from answers

    def _phrasing(self) -> Phrasing:
        return Phrasing(self._snapshot.document, self._question)

    def _advance(self, analysis: Analysis, phase: Phase) -> None:
        self._report(analysis=analysis, phase=phase, diagnostics=tuple(findings(analysis, self._phrasing())))

    def _report(self, **changes: Any) -> None:
        self._result = self._result._replace(**changes)
        self._deliver(self._snapshot, self._result)


def _behaviour(model: Model) -> Hashable:
    """What an explanation depends on besides the problem. Formulas are equal wherever they stand."""
    return tuple(
        (
            event.name,
            event.parameters,
            *(guard.predicate for guard in event.guards),
            event.action,
            event.abstract_action,
        )
        for event in (model.initialisation, *model.events, *model.environment)
        if event is not None
    )
