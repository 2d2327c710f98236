import time

import numpy as np
import pytest

from faunascape.core import DEMO, InputError, Monitor, Replication, run_tool
from faunascape.core.errors import CancelledError
from faunascape.core.models.phenology.map.inputs import read_june_landscape
from faunascape.core.models.phenology.map.risk_surface import DateGrid, dates_at
from faunascape.core.models.phenology.map.simulate import map_phenology
from faunascape.core.models.phenology.parameters import BreedingDates, PhenologySettings
from faunascape.core.models.phenology.simulate import simulate_phenology
from faunascape.core.models.phenology.thermal import RiskMapSettings, ThermalResponse
from support import Log, read_bands
from support.files import write_tif

SMALL = {"seed": 1, "years": 3, "founders": 2, "trajectories": 100, "mean_steps": 2, "check_points": 1}
HILLS = DEMO / "mountains/dem.tif"


def test_the_grid_reproduces_a_bilinear_surface():
    mean, sd = np.random.default_rng(0).uniform(1, 50, (2, 30))
    grid = DateGrid.spanning(mean, sd, 4, 3)
    assert grid.weights(mean, sd) @ grid.nodes.prod(axis=1) == pytest.approx(mean * sd)


def test_dates_run_over_new_year_and_stay_within_bounds():
    mean, sd, held = dates_at(np.array([10.0, 8, 30, -60]), ThermalResponse(-5, 229, -1, 15, 8, 12, 181))
    assert (mean % 365).tolist() == [360, 5, 260, 177]
    assert (sd.tolist(), held.tolist()) == ([5, 7, 0, 60], [False, False, True, True])


def test_cells_get_the_risk_of_their_own_dates():
    land = read_june_landscape(np.array([[10.0, 20]]), cell_size=100)
    settings = PhenologySettings("cyclic", 1500, 6, founders=10, lowest_resource=3e-4)
    response, mapping = ThermalResponse(-15, 500, 0, 5, 10, 20), RiskMapSettings(0, 2, 2, 1)
    result = map_phenology(
        land, "short", response, mapping, settings, Replication(1, 1), monitor=Log().monitor
    )
    direct = [
        simulate_phenology("short", BreedingDates(day, 5), settings, Replication(1, 2)).extinction_probability
        for day in (350, 200)
    ]
    four_errors = 4 * np.sqrt(2 * 0.25 / settings.trajectories)
    assert abs(direct[0] - direct[1]) > 2 * four_errors
    assert result.maps["extinction_risk"].values[0] == pytest.approx(direct, abs=four_errors)
    assert not result.maps["risk_change"].values.any()
    missed = result.checks["simulated"][0] - result.nodes["risk"].mean()
    assert result.numbers["interpolation_error"] == pytest.approx(abs(missed))


def test_a_dem_gives_dates_flags_and_a_mask_for_any_workers(tmp_path):
    layers = {
        "dem": write_tif(tmp_path / "dem.tif", np.array([[1427.0, 1727, 3427, -573, 1427]])),
        "landcover": write_tif(tmp_path / "cover.tif", np.array([[1, 1, 1, 1, 2]], np.uint8)),
        "habitat_classes": [1],
    }
    log = Log()
    one, two = (
        run_tool(
            "phenologymap", tmp_path / str(workers), monitor=log.monitor, workers=workers, **layers, **SMALL
        )
        for workers in (1, 2)
    )
    assert all(path.read_bytes() == two.files[name].read_bytes() for name, path in one.files.items())
    maps = {name: read_bands(path)[0, 0] for name, path in one.files.items() if path.suffix == ".tif"}
    assert all(np.isnan(values).tolist() == [False] * 4 + [True] for values in maps.values())
    june = np.array([15.4, 13.45, 2.4, 28.4])
    assert maps["mean_date"][:4] == pytest.approx(181 + 75.95562 - 3.115 * june)
    assert maps["extrapolation"][:4].tolist() == [3, 2, 1, 3]
    assert maps["sd_date"][3] == 0 and log.said("In 1 cells the trends give impossible values")
    change = maps["extinction_risk"] - maps["baseline_risk"]
    assert maps["risk_change"][:4] == pytest.approx(change[:4], abs=1e-6)
    assert one.summary["extrapolated_share"] == 0.75


def test_no_habitat_is_a_result(tmp_path):
    layers = {"dem": DEMO / "dem.tif", "landcover": DEMO / "landcover.tif", "habitat_classes": [999]}
    summary = run_tool("phenologymap", tmp_path, monitor=Log().monitor, cell_size=200, **layers).summary
    assert (summary["habitat_ha"], summary["extinction_probability"]) == (0, None)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "either June temperature"),
        ({"temperature": HILLS}, "Check that it is in °C"),
        ({"dem": HILLS, "habitat_classes": [1]}, "both land cover"),
        ({"dem": HILLS, "site": "A"}, "table of trends"),
        ({"dem": HILLS, "cell_size": 0.1}, "GB of memory"),
    ],
)
def test_bad_input_is_refused(tmp_path, given, words):
    with pytest.raises(InputError, match=words):
        run_tool("phenologymap", tmp_path, monitor=Log().monitor, **given)


def test_cancelling_stops_the_simulations():
    land, deadline = read_june_landscape(dem=HILLS), time.monotonic() + 0.2
    with pytest.raises(CancelledError):
        map_phenology(land, monitor=Monitor(cancelled=lambda: time.monotonic() > deadline))
    assert time.monotonic() < deadline + 1
