from __future__ import annotations

import numpy as np

from ...ensembles.parameters import Replication
from ...ensembles.viability import viability
from ...layers.cover_shares import read_cover_weights
from ...preparation.terrain.inputs import middle_latitude
from ...preparation.terrain.parameters import SOUTH, TerrainSettings
from ...resources import HEDGE_CODE
from ...toolkit.declaration import Job, Results
from ...toolkit.edge_layers import EDGE_CHANGES, edge_layers
from ...toolkit.narrowing import inside_cells
from ...toolkit.series import band_chart, series_table, trend_table
from .inputs.climate_tables import read_climate
from .inputs.trophic_landscape import read_trophic_landscape
from .parameters import ClimateTrend, Community, TrophicSettings
from .simulate import require_trophic_memory, simulate_trophic


def reach(job: Job) -> float:
    """Three flights of the wider-ranging species, and no less than the terrain's."""
    alpha = max(min(job["butterfly_alpha"], job["parasitoid_alpha"]), 0.01)
    return max(10_000, 3000 * (7 / alpha) ** (2 / 3))


def run(job: Job) -> Results:
    table = job["climate_table"]
    climate = ClimateTrend.pick(job.values) if table is None else read_climate(table)
    settings, replication = TrophicSettings.pick(job.values), Replication.pick(job.values)
    land = read_trophic_landscape(
        job["dem"],
        TerrainSettings.pick(job.values),
        landcover=job["landcover"],
        code_field=job["landcover_field"],
        habitat_classes=job["habitat_classes"] or (),
        cover_weights=None if job["cover_table"] is None else read_cover_weights(job["cover_table"]),
        score_missing_zero=job["score_missing_zero"],
        edges=[*edge_layers(job, HEDGE_CODE), *job.values.get(EDGE_CHANGES, ())],
        cell_size=job["cell_size"],
        crs=job["crs"],
        check_grid=lambda grid: require_trophic_memory(grid, climate, settings, replication),
        monitor=job.monitor.part(0, 0.05),
    )
    result = simulate_trophic(
        land,
        Community.pick(job.values),
        climate,
        settings,
        replication,
        inside=inside_cells(job, land.grid),
        batches=job.batches,
        monitor=job.monitor.part(0.05, 1),
    )
    years, series = result.years, result.series
    return Results(
        numbers={
            **viability(years, np.floor(series["population"])),
            "prevalence": series["prevalence"][:, -1],
            "parasitoid_prevalence": series["parasitoid_prevalence"][:, -1],
            "mean_elevation_m": series["mean_elevation"][:, -1],
        },
        rasters=result.maps,
        tables={"series": series_table(years, series), "trends": trend_table(years, series)},
        charts=[
            *band_chart(
                "Prevalence",
                "Share of cells",
                years,
                {"butterfly": series["prevalence"], "parasitoid": series["parasitoid_prevalence"]},
            ),
            *band_chart(
                "Abundance",
                "Millions",
                years,
                {"butterfly": series["population"] / 1e6, "parasitoid": series["parasitoids"] / 1e6},
            ),
            *band_chart(
                "Mean elevation of the butterflies",
                "m",
                years,
                {"elevation": series["mean_elevation"]},
                from_zero=False,
            ),
            *band_chart(
                "Summer temperature at sea level",
                "°C",
                years,
                {"temperature": series["sea_level_temperature"]},
                from_zero=False,
            ),
        ],
        facts={"years": years, "series": series},
        preset_values={"solar_azimuth": SOUTH if middle_latitude(land.grid) >= 0 else 0},
        unused=set() if table is None else {parameter.name for parameter in ClimateTrend.parameters()},
    )
