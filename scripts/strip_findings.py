"""Lag and survival on the published strip at three rates of warming, as a Markdown table."""

from __future__ import annotations

import numpy as np

from faunascape import core as fs

YEARS = (100, 200)


def main() -> None:
    strip = fs.read_patch_network(fs.random_strip(seed=1))
    print(
        "| °C a century | Climate (km a year) | Range (km a year) |",
        *(f"Year {year}: lag (km); birds; survival |" for year in YEARS),
    )
    print("|---" * (3 + len(YEARS)) + "|")
    for warming in (1, 2, 4):
        climate = fs.MovingClimate(warming=warming / 100, optimum_offset=-400)
        result = fs.simulate_metapopulation(
            strip, None, climate, fs.MetapopulationSettings(years=YEARS[-1]), fs.Replication(50, seed=1)
        )
        cells = [str(warming), f"{result.climate_speed:.2f}", f"{result.range_speed.mean():.2f}"]
        for year in YEARS:
            birds = result.series["population"][:, year]
            lag = f"{np.nanmean(result.series['lag_km'][:, year]):.0f}" if birds.any() else "–"
            cells.append(f"{lag}; {birds.mean():,.0f}; {(birds > 0).mean():.0%}")
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
