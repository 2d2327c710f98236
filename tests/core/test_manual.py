import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from faunascape.core.cli import main
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_reference_is_what_the_declarations_give():
    pages = runpy.run_path(str(ROOT / "scripts/write_reference.py"))["pages"]()
    stored = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "docs/reference").iterdir()}
    assert stored == pages, "run: make reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def snippets(language):
    """A page's blocks of one language, in order. The README's `make` lines are this test run itself, and the demo."""
    for page in PAGES:
        blocks = re.findall(
            rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
        )
        blocks = [block for block in blocks if not block.startswith("make ")]
        if blocks:
            yield pytest.param("\n".join(blocks), id=page.name)


@pytest.fixture
def checkout(tmp_path):
    """A folder that looks like the repository's root, and the package's commands on the path."""
    if not Path(sys.executable).with_name("faunascape").exists():
        pytest.skip("the manual's commands run on the PyPI stack")
    for folder in ("resources", "scripts"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def run(*command, **variables):
        done = subprocess.run(
            command, cwd=tmp_path, env={**environment, **variables}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.mark.parametrize("commands", list(snippets("sh")))
def test_shell_snippets_run(commands, checkout, request, tmp_path, monkeypatch):
    """Bash expands the lines. They then run in this process, which spares each its imports."""
    rutland = request.getfixturevalue("data") / "rutland" if "$RUTLAND" in commands else ""
    spies = "".join(
        f'{name}() {{ printf "%s\\0" {name} "$@"; echo; }}\n' for name in ("faunascape", "python")
    )
    lines = checkout("bash", "-euc", spies + commands, RUTLAND=str(rutland), REPLICATES="2")
    monkeypatch.chdir(tmp_path)
    for line in lines.splitlines():
        program, *arguments = line.split("\0")[:-1]
        if program == "python":
            checkout(program, *arguments)
        else:
            assert main(arguments) == 0
    assert list(tmp_path.glob("*/report.html")) or list(tmp_path.glob("*/*/report.html"))


@pytest.mark.parametrize("code", list(snippets("python")))
def test_python_snippets_run(code, checkout):
    checkout(sys.executable, "-c", code)


def test_the_demo_runs_every_model(checkout, tmp_path):
    checkout("make", "-C", ROOT, "demo", f"RESULTS={tmp_path}")
    assert {path.parent.name for path in tmp_path.glob("*/*.tif")} >= {
        "foraging",
        "rangedynamics",
        "trophic",
        "metapopulation",
        "phenologymap",
    }
