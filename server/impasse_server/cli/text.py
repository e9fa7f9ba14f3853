"""Records as text for people."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from impasse_server.batch.records import Record, describe
from impasse_server.words import call, counted, equations, shorten

_LONGEST_VALUE = 300
_MEANINGS = {
    "deadlock-free": "proved for all set sizes and all integers",
    "no-events": "type-checked only",
    "preserved": "proved for every event",
}


def record_lines(record: Record, command: str) -> Iterator[str]:
    yield _headline(record)
    if record["verdict"] != "error":
        yield from {"check": _check, "explore": _explore, "invariants": _invariants, "solve": _solve}[command](record)
    for note in record["notes"]:
        yield f"  Note: {note}"
    for diagnostic in record["diagnostics"]:
        yield from _diagnostic(diagnostic)


def _headline(record: Record) -> str:
    verdict = record["verdict"]
    remark = None if verdict == "error" else record["reason"] or _MEANINGS.get(verdict)
    subject = ": ".join(filter(None, (record["file"], record["machine"])))
    return f"{subject}: {verdict} ({remark})" if remark else f"{subject}: {verdict}"


def _diagnostic(diagnostic: Record) -> Iterator[str]:
    if diagnostic["code"] != "undecided":  # The headline has given the reason.
        yield describe(diagnostic)
    for line in diagnostic.get("excerpt", ()):
        yield f"    {line}"
    # These two have their related places in a section, or as diagnostics of their own.
    if diagnostic["code"] not in ("deadlock", "contradictory"):
        for other in diagnostic["related"]:
            yield f"  {other['file']}:{other['line']}:{other['column']}: note: {other['message']}"


def _check(record: Record) -> Iterator[str]:
    yield from _section("Predicate of interest", record["interest"])
    if record["state"] is not None:
        yield from _sets(record)
        involved = {name: record["state"][name] for name in record["involved"]}
        yield from _section("State", _aligned(involved))
        yield from _section("Not involved", _aligned({k: v for k, v in record["state"].items() if k not in involved}))
        yield from _section("Each event's first false guard", _aligned(record["blocked"], ": "))
    yield from _trace(record["trace"])
    suggestions = [one["invariant"] + ("    (leaves no deadlock)" * one["closes"]) for one in record["suggestions"]]
    yield from _section("Invariants to add, proved inductive", suggestions)
    yield from _section("Predicates of interest to try", record["predicates"][:3])


def _explore(record: Record) -> Iterator[str]:
    seen = "every reachable state was visited" if record["complete"] else "not every reachable state was visited"
    yield f"  {counted(record['states'], 'state')}, {counted(record['transitions'], 'transition')}; {seen}"
    yield from _sets(record)
    yield from _trace(record["trace"])


def _invariants(record: Record) -> Iterator[str]:
    for violation in record["violations"]:
        yield f"  {_call(violation)} breaks {violation['invariant']}"
        for moment in ("before", "after"):
            if violation[moment] is not None:
                yield f"    {moment + ':':7} {equations(violation[moment], len(violation[moment]))}"
    yield from _section("Not proved", _aligned({one["event"]: one["reason"] for one in record["undecided"]}, ": "))


def _solve(record: Record) -> Iterator[str]:
    yield from _sets(record)
    yield from _section("State", _aligned(record["state"] or {}, longest=None))
    words = {True: "holds", False: "FAILS", None: "not decided"}
    yield from _section("Theorems", [f"{words[one['holds']]:11}  {one['theorem']}" for one in record["theorems"]])


def _sets(record: Record) -> Iterator[str]:
    sets = record["sets"] or {}
    return _section("Sets", _aligned({name: f"{{{', '.join(elements)}}}" for name, elements in sets.items()}))


def _trace(trace: Sequence[Record] | None) -> Iterator[str]:
    """Each step with the values that it changes."""
    lines, before = [], dict[str, str]()
    for number, step in enumerate(trace or ()):
        changed = {name: value for name, value in step["state"].items() if before.get(name) != value}
        lines.append(f"{number}. {_call(step)}{': ' if changed else ''}{equations(changed, len(changed))}")
        before = step["state"]
    return _section("Trace", lines)


def _call(step: Record) -> str:
    return call(step["event"], step["parameters"])


def _aligned(values: Mapping[str, str], separator: str = " = ", longest: int | None = _LONGEST_VALUE) -> list[str]:
    width = max(map(len, values), default=0)
    return [f"{name:{width}}{separator}{shorten(text, longest or len(text))}" for name, text in values.items()]


def _section(title: str, lines: Iterable[str]) -> Iterator[str]:
    if body := [f"    {line}" for line in lines]:
        yield f"  {title}"
        yield from body
