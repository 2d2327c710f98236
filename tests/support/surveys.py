"""Surveys with a planted truth."""

import numpy as np

from .asking import Map, Shapes, ask
from .worlds import square

SIDE = 60
CELL = 100


def validate_squares(prediction, truth, rng, sizes=(2,), spacing=5, vary=None):
    """Counts in squares of so many cells across, where `truth` holds the animals that each cell has on average."""
    corners = [(spacing * x, spacing * y) for x, y in np.ndindex(SIDE // spacing, SIDE // spacing)]
    widths = rng.choice(sizes, len(corners))
    means = np.array([truth[y : y + width, x : x + width].sum() for (x, y), width in zip(corners, widths)])
    counts = rng.poisson(means * (rng.gamma(vary, 1 / vary, len(means)) if vary else 1))
    squares = [square(CELL * x, CELL * y, CELL * width) for (x, y), width in zip(corners, widths)]
    return ask(
        "validate",
        prediction=Map(prediction.astype("f4"), CELL),
        observations=Shapes(squares, {"count": counts}),
    )
