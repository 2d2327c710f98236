"""What belongs to one tool lives in its folder."""

import subprocess
from collections import Counter
from pathlib import Path

import pytest

from faunascape.core.toolkit.registry import all_tools
from support import ROOT

grimp = pytest.importorskip("grimp", reason="imports are checked on the PyPI stack")


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_no_folder_has_more_than_twenty_files():
    files = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    counts = Counter(Path(name).parent for name in files)
    assert [folder for folder, count in counts.items() if count > 20] == []


def test_no_shared_file_serves_one_tool_alone():
    graph = grimp.build_graph("faunascape", cache_dir=None)
    folders = sorted((tool.folder for tool in all_tools().values()), key=len, reverse=True)

    def home(module):
        return next((folder for folder in folders if f"{module}.".startswith(f"{folder}.")), None)

    users = {
        module: set(map(home, graph.find_downstream_modules(module))) - {None}
        for module in graph.modules
        if module.startswith("faunascape.core.") and not home(module)
    }
    assert [module for module, tools in users.items() if len(tools) == 1] == []
