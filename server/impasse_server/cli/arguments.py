"""The commands and flags of `impasse`."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

from impasse_server.batch.records import Request
from impasse_server.choices import DEFAULT_TIMEOUT, VALIDATORS, Choices, positive
from impasse_server.workers.worker import DEFAULT_MEGABYTES

_EXIT_STATUS = "Exit status, the first that applies: 2 bad input or usage; 1 a finding; 3 undecided; 0 otherwise."
_MODEL_PATHS = "B or Event-B files, folders, or Rodin zips"


def parse_arguments(words: list[str]) -> Namespace:
    parser = ArgumentParser(
        prog="impasse", description="Find deadlocks in B and Event-B machines.", epilog=_EXIT_STATUS
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")

    _add_check(command("check", "look for a deadlock in each machine"))
    _add_explore(command("explore", "visit the reachable states, looking for deadlocks and broken invariants"))
    _add_shared(command("invariants", "for each event, look for a step that breaks an invariant"), "start a step")
    _add_shared(command("solve", "find a state that satisfies the axioms and invariants, and test theorems"), "count")
    _add_convert(command("convert", "write a Rodin project or a ProB package as Event-B text"))
    lsp = command("lsp", "run the language server on stdin and stdout")
    lsp.add_argument("--stdio", action="store_true", help="accepted because editors add it")
    lsp.add_argument("--clientProcessId", metavar="PID", help="accepted because editors add it")
    return parser.parse_args(words)


def request_from(arguments: Namespace) -> Request:
    given = vars(arguments)
    chosen = {name: given.get(name) for name in Choices._fields}
    flags = Choices._make(tuple(value) if isinstance(value, list) else value for value in chosen.values())
    switches = {name: given[name] for name in ("explain", "direct", "past_faults") if name in given}
    return Request(arguments.command, flags, machine=arguments.machine, **switches)


def _add_shared(parser: ArgumentParser, states_do: str, formats: tuple[str, ...] = ("text", "json")) -> None:
    parser.epilog = _EXIT_STATUS
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help=_MODEL_PATHS)
    add("--format", choices=formats, default="text", help="how to print the results (default: text)")
    add("--machine", metavar="NAME", help="only this machine")
    add("--predicate", dest="interest", **_predicates(), help=f"only states where P holds {states_do}; may be repeated")
    add("--timeout", **_choice("timeout", "SECONDS", float), help=f"a machine's budget (default: {DEFAULT_TIMEOUT:g})")
    add("--set-size", **_choice("set_size", "N", int), help="the size of each deferred set that the model leaves open")
    add("--max-scope", **_choice("max_scope", "N", int), help="the largest size of set that a search tries")
    add("--maxint", **_choice("maxint", "N", int), help="MAXINT (default: 2147483647)")
    add("--minint", **_choice("minint", "N", int), help="MININT (default: -2147483648)")
    add("--jobs", type=_checked(positive, int), metavar="N", help="files to work on at once (default: one per core)")
    add(
        "--memory",
        type=_checked(positive, int),
        default=DEFAULT_MEGABYTES,
        metavar="MB",
        help="the memory that each job may use (default: %(default)s)",
    )


def _add_deadlock_filters(parser: ArgumentParser) -> None:
    parser.add_argument("--final", **_predicates(), help="stopping where P holds is intended; may be repeated")
    parser.add_argument("--events", **_choice("events", "A,B", str), help="only these events count")


def _add_check(parser: ArgumentParser) -> None:
    _add_shared(parser, "count as deadlocks", ("text", "json", "sarif"))
    _add_deadlock_filters(parser)
    parser.add_argument("--no-explain", dest="explain", action="store_false", help="skip reachability and suggestions")
    parser.add_argument("--direct", action="store_true", help="solve the unimproved formula, as a cross-check")


def _add_explore(parser: ArgumentParser) -> None:
    _add_shared(parser, "count as deadlocks")
    _add_deadlock_filters(parser)
    parser.add_argument("--all", dest="past_faults", action="store_true", help="visit every state, past faults too")


def _add_convert(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("path", metavar="PATH", help="a Rodin project folder, zip, .bum or .buc file, or a ProB package")
    add("--output", "-o", metavar="PATH", help="a folder for one file per component, or one .eventb file for all")
    add("--force", action="store_true", help="overwrite files that exist")
    add("--timeout", **_choice("timeout", "SECONDS", float), default=60.0, help="the budget (default: 60)")


def _predicates() -> dict[str, Any]:
    return _choice("interest", "P", str) | {"action": "extend"}


def _choice(name: str, metavar: str, convert: Callable[[str], object]) -> dict[str, Any]:
    return {"type": _checked(VALIDATORS[name], convert), "metavar": metavar}


def _checked(validate: Callable[[object], Any], convert: Callable[[str], object]) -> Callable[[str], Any]:
    def read(word: str) -> Any:
        try:
            value = convert(word)
        except ValueError:
            value = None
        try:
            return validate(value)
        except ValueError as expected:
            raise ArgumentTypeError(f"expected {expected}, not {word!r}") from None

    return read


class _ShowVersion(Action):
    """Unlike argparse's own action, this reads the package's metadata only when asked."""

    def __call__(self, parser: ArgumentParser, *_: object, **__: object) -> None:
        from impasse_server.version import version

        print(f"impasse {version()}")
        parser.exit()
