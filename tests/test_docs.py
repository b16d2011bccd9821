"""Run the examples of the README and the manual.

A block whose first line is a comment with a file's name is saved as that file. A `console` block's commands must
print each line that stands under them, a `python` block must run, and a whole description must load.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

import atfmgen

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.mark.skipif(os.name != "posix", reason="the examples use a POSIX shell")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if {"console", "python"} & dict(blocks(page)).keys()], ids=lambda page: page.stem
)
def test_examples(page, tmp_path):
    shutil.copytree(ROOT / "runs", tmp_path / "runs", ignore=shutil.ignore_patterns("out"))
    environment = os.environ | {"PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])}

    def output(command, **how):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, **how)
        assert done.returncode == 0, (command, done.stderr)
        return [line.split() for line in done.stdout.splitlines()]

    for kind, text in blocks(page):
        if named := re.match(r"\{?# ([\w/]+\.[\w.]+)( #\})?\n", text):
            (tmp_path / named[1]).parent.mkdir(exist_ok=True)
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            output([sys.executable, "-c", text])
        elif kind == "console":
            for command, *expected in (part.splitlines() for part in re.split(r"(?m)^\$ ", text)[1:]):
                printed = output(command, shell=True)
                assert all(line.split() in printed for line in expected), (command, printed)
        elif text.startswith("problem "):
            (tmp_path / "shown.atfm").write_text(text, encoding="utf-8")
            assert atfmgen.load(tmp_path / "shown.atfm").family == text.split()[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https://)([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_no_line_is_over_200_characters(page):
    lines = page.read_text(encoding="utf-8").splitlines()
    assert [number for number, line in enumerate(lines, 1) if len(line) > 200] == []


def test_the_picture_of_the_layers_is_what_the_import_rules_check():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    checked = {contract["containers"][0]: contract["layers"] for contract in contracts if contract["type"] == "layers"}
    _, picture = blocks(ROOT / "docs" / "contributing.md")[0]
    drawn = {"atfmgen": [], "atfmgen.engine": []}
    for line in picture.splitlines():
        package = "atfmgen.engine" if line.startswith("│") else "atfmgen"
        drawn[package].append(line.removeprefix("│ ").split("  ")[0])
    assert drawn == checked


def test_the_modules_that_the_contributing_page_names_exist():
    text = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    paths = re.findall(r"`((?:engine|emit|runner)/[\w/]+\.\w+)`", text)
    assert paths
    assert [path for path in paths if not (ROOT / "atfmgen" / path).exists()] == []
