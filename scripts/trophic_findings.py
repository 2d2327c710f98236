"""Runs the 16 published settings, with and without warming, and prints a Markdown table.

python trophic_findings.py SWISS_DEM.tif [REPLICATES]
"""

from __future__ import annotations

import sys
from itertools import product
from pathlib import Path

import numpy as np

from faunascape import core as fs
from faunascape.core.layers.study_area import StudyArea

WINDOW = fs.Grid(113, 148, 1000, 607_000, 265_000, "EPSG:21781")
FACTORS = {
    "niche_width": (1.5, 2.5),
    "butterfly_alpha": (0.5, 4),
    "discovery_area": (0, 0.01),
    "max_growth_rate": (35, 70),
}
SETTLED, LAST_DECADE = slice(50, 101), slice(141, 151)


def swiss_window(dem: Path) -> fs.TrophicLandscape:
    return fs.read_trophic_landscape(fs.Raster(StudyArea(WINDOW).values(dem, "bilinear"), WINDOW))


def row(land: fs.TrophicLandscape, community: fs.Community, replication: fs.Replication) -> list[str]:
    steady, warmed = (
        fs.simulate_trophic(
            land, community, climate, fs.TrophicSettings(map_interval=150), replication
        ).series
        for climate in (fs.ClimateTrend(temperature_change=0, precipitation_change=0), fs.ClimateTrend())
    )
    alive = np.isfinite(warmed["mean_elevation"][:, -1])
    rise = (warmed["mean_elevation"] - steady["mean_elevation"])[:, LAST_DECADE]
    return [
        f"{steady['prevalence'][:, SETTLED].mean():.2f}",
        f"{steady['population'][:, SETTLED].mean() / 1e6:.1f}",
        *(f"{series['prevalence'][:, LAST_DECADE].mean():.2f}" for series in (steady, warmed)),
        f"{np.nanmean(rise):+.0f}" if alive.any() else "extinct",
    ]


def main(dem: str, replicates: str = "5") -> None:
    land = swiss_window(Path(dem))
    print(
        "| Width | α | a | λmax | Prevalence, years 50–100 | Millions | Last decade, steady | Last decade, "
        "warmed | Uphill (m) |"
    )
    print("|---" * 9 + "|")
    for values in product(*FACTORS.values()):
        community = fs.Community.pick({**vars(fs.Community()), **dict(zip(FACTORS, values))})
        cells = [*map(str, values), *row(land, community, fs.Replication(int(replicates), seed=1))]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
