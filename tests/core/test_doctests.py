import doctest
import importlib

import pytest

from support import ROOT

MODULES = sorted(
    ".".join(("faunascape", *path.relative_to(ROOT).with_suffix("").parts))
    for path in (ROOT / "core").rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("name", MODULES)
def test_examples_in_docstrings_hold(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed
