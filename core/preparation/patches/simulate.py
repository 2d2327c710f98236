"""Habitat patches at random on a strip."""

from __future__ import annotations

import numpy as np

from ...ensembles.parameters import Replication
from ...landscape.features import Features
from ...layers.projection import parse_crs
from ...memory import require_memory
from ...monitor import QUIET, Monitor
from .find import M2_PER_HA
from .parameters import Strip
from .strip import disc_radius, discs, scatter

STRIP_CRS = "EPSG:32629"
_STRIP_MIDDLE, _STRIP_SOUTH = 500_000, 4_000_000
_BYTES_PER_DISC = 8000


def random_strip(
    count: int = Strip.strip_count,
    area_ha: float = Strip.strip_patch_area,
    width: float = Strip.strip_width,
    length: float = Strip.strip_length,
    *,
    seed: int | None = None,
    monitor: Monitor = QUIET,
) -> Features:
    """Equal discs at random on a strip, in metres, whose sides are joined. They are numbered from the south.

    A disc may stick out of a side, but overlaps no other there. The field `wrap_width_m` holds the width.
    """
    strip = Strip(count, area_ha, width, length)
    count, width = strip.strip_count, strip.strip_width
    require_memory(count * _BYTES_PER_DISC, f"A strip of {count:,} patches", "Use fewer patches.")
    rng = np.random.default_rng(Replication.pick({"seed": seed, "replicates": 1, "workers": 1}).seed)
    radius = disc_radius(strip.strip_patch_area * M2_PER_HA)
    centres = scatter(count, radius, width, strip.strip_length, rng, monitor.part(0, 0.5).tick)
    centres += (_STRIP_MIDDLE - width / 2, _STRIP_SOUTH)
    attributes = {
        "patch_id": list(range(1, count + 1)),
        "area_ha": [strip.strip_patch_area] * count,
        "wrap_width_m": [width] * count,
    }
    shapes = discs(centres, radius, monitor.part(0.5, 1).tick)
    return Features(shapes, attributes, parse_crs(STRIP_CRS), "the random strip")
