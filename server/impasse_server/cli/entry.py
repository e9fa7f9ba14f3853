"""Runs the chosen command, and ends quietly on Ctrl-C or a closed pipe."""

import os
import sys
from argparse import Namespace

from impasse_server.cli.arguments import parse_arguments
from impasse_server.cli.terminal import use_utf8

_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(words: list[str] | None = None) -> int:
    try:
        use_utf8()
        status = _run(parse_arguments(sys.argv[1:] if words is None else words))
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Otherwise Python complains when it flushes stdout at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED


def _run(arguments: Namespace) -> int:
    if arguments.command == "lsp":
        from impasse_server.lsp.server import serve

        serve()
    if arguments.command == "convert":
        from impasse_server.cli.convert import convert_project

        return convert_project(arguments)
    from impasse_server.cli.report import report_on_models

    return report_on_models(arguments)
