"""Where the public corpus is, for the tests that read it."""

import os
from pathlib import Path

import pytest

CORPUS = Path(os.environ.get("IMPASSE_CORPUS", Path(__file__).resolve().parents[2] / "shared" / "corpus"))

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="no corpus: set IMPASSE_CORPUS to its folder")
