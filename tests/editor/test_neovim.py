"""Headless Neovim, with the very set-up that the manual gives. Run by `make test-editor`."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def play(model, home):
    setup, report = home / "init.lua", home / "report.json"
    setup.write_text(re.search(r"```lua\n(.*?)```", (ROOT / "docs/editors.md").read_text(), re.DOTALL)[1])
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    subprocess.run(
        ["nvim", "--headless", "-n", "-u", setup, model, "-S", Path(__file__).with_name("neovim.lua")],
        env={"HOME": str(home), "PATH": path, "REPORT": str(report)},
        cwd=home,
        stdin=subprocess.DEVNULL,
        check=True,
        timeout=300,
    )
    return json.loads(report.read_text())


@pytest.mark.parametrize(
    ("example", "language", "wrong_guard", "invariant"),
    [("MinSet.mch", "classicalb", "s = {}", "low : s"), ("MinSet.eventb", "eventb", "s = ∅", "low ∈ s")],
)
def test_diagnostic_hover_and_fix(tmp_path, example, language, wrong_guard, invariant):
    text = (ROOT / "examples" / example).read_text().replace(wrong_guard, "s = {low}")
    model = tmp_path / example
    model.write_text(text)

    seen = play(model, tmp_path)

    assert seen["filetype"] == language
    place = seen["diagnostic"]
    assert text.splitlines()[place["lnum"]][place["col"] : place["end_col"]] == "MinSet"
    assert "s = {low}" in seen["hover"]
    assert seen["fix"].startswith("Add invariant") and invariant in seen["fix"]
    assert model.read_text().count(invariant) == text.count(invariant) + 1
    assert (seen["verdict"], seen["remaining"]) == ("deadlock-free", 0)
