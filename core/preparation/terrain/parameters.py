"""The sun and the air over a DEM. The defaults are those published for the Swiss Alps."""

from __future__ import annotations

from dataclasses import dataclass

from ...parameters import Declared, Number, declare, illustrative, published

PAPER = published("Zurell et al. 2009")
SOUTH = 180.0


@dataclass(frozen=True)
class TerrainSettings(Declared):
    solar_zenith: float = declare(
        Number,
        "Solar zenith angle",
        "The sun's angle from straight overhead. A low sun sharpens the contrast between slopes.",
        78.25,
        unit="°",
        low=0,
        high=89,
        source=PAPER,
        advanced=True,
    )
    solar_azimuth: float | None = declare(
        Number,
        "Solar azimuth",
        "The sun's direction, clockwise from north. Empty: towards the equator, and south on a map with no CRS.",
        optional=True,
        unit="°",
        low=0,
        high=360,
        advanced=True,
    )
    min_insolation: float = declare(
        Number,
        "Lowest insolation ratio",
        "Slopes in shade get this share of the sunlight on level ground. It limits how cold they are.",
        0.2,
        unit="0–1",
        low=0.01,
        high=1,
        source=illustrative("chosen by a model; shade is then at most 4.8 °C colder than level ground"),
        advanced=True,
    )
    min_slope: float = declare(
        Number,
        "Lowest slope for wetness",
        "Gentler ground counts as this steep in the wetness index, which is infinite on level ground.",
        0.001,
        unit="m/m",
        low=1e-6,
        high=1,
        decimals=6,
        source=illustrative("chosen by a model; a fall of 1 m in 1 km"),
        advanced=True,
    )
    sea_level_temperature: float = declare(
        Number,
        "Temperature at sea level",
        "The summer mean on level ground.",
        21.0,
        unit="°C",
        low=-50,
        high=60,
        source=PAPER,
    )
    lapse_rate: float = declare(
        Number,
        "Lapse rate",
        "How much colder it gets with height.",
        7.0,
        unit="°C per km",
        low=0,
        high=20,
        source=PAPER,
    )
