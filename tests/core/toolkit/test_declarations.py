import re
import subprocess
import sys

import pytest

from faunascape.core.cli import main
from faunascape.core.packages import remedy
from faunascape.core.parameters import Number
from faunascape.core.toolkit.declaration import Headline, MapOutput
from faunascape.core.toolkit.registry import all_tools

TOOLS = pytest.mark.parametrize("tool", all_tools().values(), ids=all_tools())


@TOOLS
def test_names_are_unique_where_processing_needs_it(tool):
    layers = [output.name for output in tool.outputs if not isinstance(output, Headline)]
    for names in ([item.name for item in tool.parameters] + layers, [output.name for output in tool.outputs]):
        assert len({*names, "out", "report", "run_record"}) == len(names) + 3


@TOOLS
def test_defaults_pass_their_own_checks(tool):
    for parameter in tool.parameters:
        if parameter.default is not None:
            assert parameter.accept(parameter.default) == parameter.default


@TOOLS
def test_no_two_fields_of_a_form_read_alike(tool):
    captions = [item.caption for item in (*tool.parameters, *tool.outputs_of(MapOutput))]
    assert [caption for caption in captions if captions.count(caption) > 1] == []


@TOOLS
def test_every_number_shows_its_unit(tool):
    named_by_label = re.compile(r"\b(codes?|class(es)?|years?|seed|threads|number of)\b", re.IGNORECASE)
    bare = [item for item in tool.parameters if isinstance(item, Number) and not item.unit]
    assert [item.name for item in bare if not (item.whole and named_by_label.search(item.label))] == []


@TOOLS
def test_help_lists_every_flag(tool, capsys):
    with pytest.raises(SystemExit):
        main([tool.id, "--help"])
    text = capsys.readouterr().out
    assert all("--" + parameter.name.replace("_", "-") in text for parameter in tool.parameters)


def test_declarations_need_only_the_standard_library():
    code = (
        "import sys, faunascape.core.toolkit.registry as t; t.all_tools(); "
        "print({'numpy', 'shapely'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("platform", "in_qgis", "words"),
    [
        ("win32", True, "OSGeo4W"),
        ("darwin", True, "QGIS.app"),
        ("linux", True, "apt install python3-scipy"),
        ("win32", False, "pip install scipy"),
    ],
)
def test_the_remedy_fits_the_platform(platform, in_qgis, words):
    assert words in remedy(["scipy"], platform, in_qgis)
