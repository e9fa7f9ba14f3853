"""The editor's settings under `impasse`."""

import asyncio
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from impasse_server.choices import VALIDATORS, Choices, positive
from impasse_server.lsp.capabilities import supports
from impasse_server.lsp.documents import Documents
from impasse_server.workers.worker import DEFAULT_MEGABYTES

SECTION = "impasse"

_PATIENCE_SECONDS = 5.0
"""A client that offers settings but does not answer must not keep files from being checked."""


class Settings(NamedTuple):
    choices: Choices = Choices()
    explain: bool = True
    check_invariants_on_save: bool = False
    memory_limit: int = DEFAULT_MEGABYTES
    code_lens: bool = True
    inlay_hints: bool = True

    @property
    def for_checking(self) -> "Settings":
        """Without the settings that only change how results are shown."""
        return self._replace(code_lens=True, inlay_hints=True)


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


_CHOICES = ("timeout", "set_size", "max_scope", "maxint", "minint")
_VALIDATORS: dict[str, Callable[[object], Any]] = {
    **{name: VALIDATORS[name] for name in _CHOICES},
    **dict.fromkeys(("explain", "check_invariants_on_save", "code_lens", "inlay_hints"), _switch),
    "memory_limit": positive,
}


class SettingsSource:
    """Clients give settings in three ways: at the start, by pushing them, or when asked about a file."""

    def __init__(self, server: LanguageServer, documents: Documents, complain: Callable[[str], None]) -> None:
        self._server = server
        self._documents = documents
        self._complain = lru_cache(maxsize=64)(complain)  # Each complaint is made once.
        self._initial = self._pushed = Settings()

    def initialise(self, section: object) -> None:
        self._initial = self._pushed = self._read(section)

    def push(self, section: object) -> None:
        self._pushed = self._read(section)

    async def of(self, paths: Sequence[str]) -> list[Settings]:
        """File by file, since each folder of a workspace may have its own."""
        sections: Sequence[object] = ()
        if paths and supports(self._server, "workspace.configuration"):
            items = [lsp.ConfigurationItem(self._documents.uri(path), SECTION) for path in paths]
            with suppress(JsonRpcException, TimeoutError):
                answer = self._server.workspace_configuration_async(lsp.ConfigurationParams(items))
                sections = await asyncio.wait_for(asyncio.shield(answer), _PATIENCE_SECONDS) or ()
        if len(sections) != len(paths):
            return [self._pushed] * len(paths)
        return [self._read(section) if section else self._pushed for section in sections]

    def _read(self, section: object) -> Settings:
        """Keys that are not ours belong to the client."""
        valid = {}
        for key, value in section.items() if isinstance(section, dict) else ():
            name = re.sub("[A-Z]", lambda capital: f"_{capital.group().lower()}", key)
            if name in _VALIDATORS and value is not None:
                try:
                    valid[name] = _VALIDATORS[name](value)
                except ValueError as expected:
                    self._complain(f"The setting {SECTION}.{key} is ignored: it must be {expected}.")
        choices = Choices(**{name: valid.pop(name) for name in _CHOICES if name in valid})
        return self._initial._replace(choices=choices.over(self._initial.choices), **valid)
