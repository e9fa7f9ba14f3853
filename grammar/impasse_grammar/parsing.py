"""Lark parsers whose LALR tables are built once per user rather than once per run."""

import contextlib
import os
import sys
import threading
import zlib
from pathlib import Path
from typing import Any

import lark

# These do not shape the tables, and their text differs from run to run.
_RUN_TIME_OPTIONS = ("transformer", "postlex", "lexer_callbacks", "edit_terminals", "_plugins")


def load_parser(grammar: Path | str, start: list[str], **options: Any) -> lark.Lark:
    """An LALR parser for a grammar file or text. It works, more slowly, where nothing can be written."""
    text = grammar.read_text(encoding="utf-8") if isinstance(grammar, Path) else grammar
    options.update(parser="lalr", start=start)
    folder = _cache_folder()
    if folder is None:
        return lark.Lark(text, **options)
    # Lark checks its own SHA-256 of the grammar inside the file, so the name only has to keep files apart.
    shape = sorted((name, str(value)) for name, value in options.items() if name not in _RUN_TIME_OPTIONS)
    checksum = zlib.crc32(f"{text}{shape}".encode())
    tables = folder / f"tables-{checksum:08x}-lark{lark.__version__}-{sys.implementation.cache_tag}"
    if os.path.isfile(tables):
        return lark.Lark(text, cache=str(tables), **options)
    draft = f"{tables}.{os.getpid()}.{threading.get_ident()}"
    parser = lark.Lark(text, cache=draft, **options)
    with contextlib.suppress(OSError):
        os.replace(draft, tables)
    return parser


def _cache_folder() -> Path | None:
    """The user's own folder. Tables are pickles, so a shared temporary folder will not do."""
    try:
        folder = Path(os.environ.get("IMPASSE_CACHE_DIR") or _user_cache() / "impasse")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder


def _user_cache() -> Path:
    if chosen := os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME"):
        return Path(chosen)
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
