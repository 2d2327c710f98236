import numpy as np
import pytest

from support.files import NORTH, WEST, north_up, write_tif
from support.layers import memory_layer, run


@pytest.mark.parametrize("visits", [["early", "late"], "early;late"])
def test_several_fields_are_visits(project, tmp_path, visits):
    points = [f"POINT({WEST + x} {NORTH - 50})" for x in (50, 150, 250)]
    results = run(
        "validate",
        PREDICTION=str(write_tif(tmp_path / "map.tif", np.arange(9.0).reshape(3, 3), north_up(100))),
        OBSERVATIONS=memory_layer(project, "Point", points, early=[3, 1, 12], late=[2, 6, 0]),
        COUNT_FIELDS=visits,
        OUT=str(tmp_path / "out"),
    )
    assert (results["INTERCEPT"], results["SLOPE"]) == pytest.approx(np.log([3, 2]))
