"""Running a case without its report, and holding two runs against each other."""

import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from faunascape.core import InputError
from faunascape.core.layers.projection import epsg_code
from faunascape.core.packages import is_installed
from faunascape.core.toolkit.declaration import Job, Results
from faunascape.core.toolkit.registry import find_tool
from support import Log


@dataclass(frozen=True)
class Run:
    results: Results
    log: Log

    @property
    def numbers(self):
        """Headlines, maps, and the columns of numbers in tables and layers."""
        results = self.results
        found = {**results.numbers, **{f"{name}.tif": map.values for name, map in results.rasters.items()}}
        layers = {name: layer.attributes for name, layer in results.vectors.items()}
        for name, columns in {**results.tables, **layers}.items():
            found.update({f"{name}.{column}": values for column, values in columns.items()})
        return {name: floats for name, values in found.items() if (floats := _floats(values)) is not None}

    @property
    def epsg_codes(self):
        grids = [raster.grid for raster in self.results.rasters.values()]
        return {epsg_code(each.crs) for each in (*grids, *self.results.vectors.values())}

    def mean(self, name):
        return np.mean(self.numbers[name])

    def warned(self, *words):
        return any(all(word in message for word in words) for message in self.log.warnings)


def _floats(values):
    try:
        return np.asarray(values, dtype=float)
    except ValueError:
        return None


def installed_tool(case):
    tool = find_tool(case.tool)
    if not all(map(is_installed, tool.packages)):
        pytest.skip(f"{tool.id} needs {', '.join(tool.packages)}")
    return tool


def run(case, prefix=""):
    tool, log = installed_tool(case), Log()
    with tempfile.TemporaryDirectory(prefix=prefix) as folder:
        values = tool.accept(case.values(Path(folder), prefix))
        return Run(tool.run(Job(values, log.monitor, Path(folder) / "out")), log)


clean = cache(run)


def refusal(case):
    with pytest.raises(InputError) as caught:
        run(case)
    return str(caught.value)


def differences(found, expected):
    """The names of the results that differ by more than the rounding of a 32-bit map."""

    def agree(ours, theirs):
        size = np.abs(theirs[np.isfinite(theirs)]).max(initial=0)
        return np.shape(ours) == theirs.shape and np.allclose(ours, theirs, 0, 1e-5 * size + 1e-9, True)

    numbers = found.numbers
    return [
        name
        for name, values in expected.numbers.items()
        if name not in numbers or not agree(numbers[name], values)
    ]


def assert_same(found, expected):
    assert differences(found, expected) == []


def assert_alike(found, case):
    """For layers that had to be interpolated: on so small a map, the border cells are a quarter of all."""
    assert found.mean(case.steady) == pytest.approx(clean(case).mean(case.steady), rel=0.05)
