"""The requests that are answered from the results of checks."""

from functools import partial
from typing import Any

from lsprotocol import types as lsp

from impasse_server.lsp.actions import KINDS, code_actions
from impasse_server.lsp.annotations import code_lenses, inlay_hints
from impasse_server.lsp.counterexample import counterexample
from impasse_server.lsp.display import STATUS
from impasse_server.lsp.host import Host
from impasse_server.lsp.hover import hover


def register(host: Host) -> None:
    host.on(lsp.TEXT_DOCUMENT_HOVER, partial(hover, host))
    host.on(lsp.TEXT_DOCUMENT_CODE_ACTION, partial(code_actions, host), lsp.CodeActionOptions(KINDS))
    host.on(lsp.TEXT_DOCUMENT_CODE_LENS, partial(code_lenses, host))
    host.on(lsp.TEXT_DOCUMENT_INLAY_HINT, partial(inlay_hints, host))
    host.on(STATUS, partial(_status, host))
    host.on("impasse/counterexample", partial(_counterexample, host))


def _status(host: Host, params: Any) -> dict[str, Any]:
    file = host.session.file(params.uri)
    return host.display.status(file) if file else {"uri": params.uri, "version": None, "machines": []}


def _counterexample(host: Host, params: Any) -> dict[str, Any] | None:
    views = host.views(params.uri, getattr(params, "machine", None))
    return next(
        (counterexample(view, view.deadlock, params.uri, host.documents) for view in views if view.deadlock), None
    )
