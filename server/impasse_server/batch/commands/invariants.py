"""`impasse invariants`."""

from collections.abc import Iterator

from impasse_server.batch.case import Case
from impasse_server.batch.records import Draft, Record
from impasse_server.checking import steps
from impasse_server.checking.preservation import Preservation
from impasse_solver.verdicts import Verdict


def run(case: Case) -> Iterator[object]:
    model = case.question.model
    if model.is_context:
        yield case.record({"verdict": Verdict.NO_EVENTS.value})
        return
    preservation = Preservation(model, case.phrasing)
    answers = steps.check_invariants(case.question, case.deadline)
    while True:
        with case.timing("solve"):
            answer = next(answers, None)
        if answer is None:
            break
        preservation.add(answer)
        if answer.violations:
            yield Draft(_record(case, preservation), "checking the other events")
    yield _record(case, preservation)


def _record(case: Case, preservation: Preservation) -> Record:
    model, phrasing = case.question.model, case.phrasing
    violations = [
        {
            "event": violation.event,
            "invariant": phrasing.clause(model.invariants[violation.invariant]),
            "label": model.invariants[violation.invariant].label or None,
            "parameters": phrasing.parameters(violation.event, violation.parameters, violation.after),
            "sets": phrasing.renderer(violation.after.sizes).sets(),
            "before": violation.before and phrasing.state(violation.before),
            "after": phrasing.state(violation.after),
        }
        for violation in preservation.violations
    ]
    fields = {
        "verdict": preservation.verdict,
        "reason": None if preservation.verdict == "preserved" else preservation.summary(),
        "violations": violations,
        "undecided": [{"event": event, "reason": reason} for event, reason in preservation.unproved.items()],
    }
    return case.record(fields, preservation.diagnostics())
