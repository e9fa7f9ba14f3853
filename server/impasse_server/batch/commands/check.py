"""`impasse check`."""

from collections.abc import Iterator

from impasse_server.batch.case import Case
from impasse_server.batch.records import Budget, Draft, Record
from impasse_server.batch.results import deadlock_fields
from impasse_server.checking import steps
from impasse_server.checking.analysis import Analysis
from impasse_server.checking.findings import caveat, findings
from impasse_solver.verdicts import Verdict

_GUARDS_SHARE = 0.25
_GUARDS_SECONDS_UNEXPLAINED = 0.15
"""Whoever skips the explanation wants the verdict soon."""


def run(case: Case) -> Iterator[object]:
    question, deadline = case.question, case.deadline
    if not question.has_events:
        yield case.record({"verdict": Verdict.NO_EVENTS.value})
        return
    with case.timing("solve"):
        problem = question.pose()
        analysis = Analysis(question, problem, steps.decide(problem, deadline))
    if analysis.wants_guards_examined and not deadline.expired():
        yield Draft(_record(case, analysis), "examining the guards")
        share = deadline.share(_GUARDS_SHARE)
        if not case.request.explain:
            share = deadline.share(1, at_most=_GUARDS_SECONDS_UNEXPLAINED)
            yield Budget(share.remaining(), _GUARDS_SECONDS_UNEXPLAINED)
        with case.timing("explain"):
            analysis = analysis._replace(guards=steps.examine_guards(problem, share))
        if share.expired():
            case.note("there was no time to examine every guard for being ill defined or never enabled")
    if case.request.explain and analysis.outcome.verdict is Verdict.DEADLOCK:
        stages = steps.explain_deadlock(question.model, problem, analysis.outcome, deadline)
        for step in ("explaining the deadlock", "looking for predicates of interest"):
            yield Draft(_record(case, analysis), step)
            with case.timing("explain"):
                analysis = analysis._replace(explanation=next(stages))
    elif case.request.explain and analysis.rests_on_invariant:
        yield Draft(_record(case, analysis), "checking the invariant")
        share = deadline.share(1, at_most=steps.SECONDS_FOR_DOUBT)
        yield Budget(share.remaining(), steps.SECONDS_FOR_DOUBT)
        with case.timing("explain"):
            breach = steps.doubt_invariant(question.model, problem, share)
        if breach:
            case.note(caveat(question.model, breach, case.phrasing))
    yield _record(case, analysis)


def _record(case: Case, analysis: Analysis) -> Record:
    return case.record(deadlock_fields(analysis, case.phrasing), findings(analysis, case.phrasing))
