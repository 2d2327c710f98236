"""A suitability map that is finer than the range model's cells keeps its carrying capacity."""

import numpy as np
import pytest

from faunascape.core import (
    Grid,
    RangeSettings,
    RangeSpecies,
    Raster,
    Replication,
    read_range_landscape,
    simulate_range,
)
from faunascape.core.models.rangedynamics.inputs import range_landscape
from support import Log

FINE = Grid(95, 128, 100)
THRESHOLD, DENSITY = 0.5, 1000
_rng = np.random.default_rng(0)
NOW, LATER = (np.where(_rng.random(FINE.shape) < 0.2, np.nan, _rng.random(FINE.shape)) for _ in range(2))
COVER, HEIGHTS = _rng.integers(1, 3, FINE.shape), _rng.uniform(0, 1000, FINE.shape)


def merged(maps, **options):
    rasters = [Raster(values, FINE) for values in maps]
    years = [2000, 2002][: len(maps)]
    return read_range_landscape(rasters, years, threshold=THRESHOLD, monitor=Log().monitor, **options)


def series(land, years=0):
    settings = RangeSettings(years=years, spin_up=0, initial_population=10)
    species = RangeSpecies(max_density=DENSITY)
    return simulate_range(land, species, settings, Replication(1, 1), monitor=Log().monitor).series


def hens(suitability):
    return suitability[suitability > THRESHOLD].sum() * DENSITY * FINE.cell_area / 1e6


@pytest.mark.parametrize("size", [{"min_cell_size": 700}, {"cell_size": 1000}], ids=["by itself", "as asked"])
def test_only_the_rounding_of_each_merged_cell_is_lost_in_any_year(size):
    land = merged([NOW, LATER], landcover=COVER, habitat_classes=[1], dem=HEIGHTS, max_elevation=800, **size)
    habitat = (COVER == 1) & (HEIGHTS <= 800) & np.isfinite(NOW + LATER)
    expected, found = NOW, series(land, 2)
    for year, mapped in enumerate([NOW, (NOW + LATER) / 2, LATER]):
        expected = np.maximum(mapped, (expected + mapped) / 2)
        assert 0 <= hens(expected[habitat]) - found["capacity"][0, year] < land.grid.size
        assert found["suitable_km2"][0, year] == pytest.approx((expected[habitat] > THRESHOLD).sum() / 100)
    assert land.grid.shape == (10, 13) and land.grid.cell_size == 1000


def test_a_cell_that_is_mostly_nodata_holds_only_its_mapped_part():
    values, start = np.full(FINE.shape, np.nan), np.ones(FINE.shape)
    values[0, :3] = 1, 0.75, 0.25
    land = merged([values], cell_size=1000, dem=HEIGHTS, start_raster=start)
    assert series(land)["capacity"][0, 0] == 17 and np.flatnonzero(land.valid).tolist() == [0]
    assert land.start.sum() == 3 and land.elevation[0, 0] == pytest.approx(HEIGHTS[0, :3].mean())


@pytest.mark.parametrize(
    ("cell_size", "most_parts"), [(750, 10**6), (1000, 4000)], ids=["no multiple", "vast"]
)
def test_a_map_that_has_to_be_sampled_keeps_its_capacity_on_average(cell_size, most_parts, monkeypatch):
    monkeypatch.setattr(range_landscape, "_MOST_PARTS", most_parts)
    # Three standard errors of the smaller sample, which has 3,000 cells.
    assert series(merged([NOW], cell_size=cell_size))["capacity"][0, 0] == pytest.approx(hens(NOW), rel=0.07)
