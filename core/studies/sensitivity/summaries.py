"""The plots of a sensitivity analysis."""

from __future__ import annotations

from collections.abc import Sequence

from ...report.contents import Chart, Series
from ...report.styles import DISTINCT
from ..common.ranges import Range
from .indices import Sensitivity

_MOST_BARS = 10


def charts(found: Sensitivity, ranges: Sequence[Range], measure: str) -> list[Chart]:
    if "mu_star" in found.indices:
        indices = [
            _bars(found, "mu_star", "Influence (μ*)", f"Change in {measure} over the range"),
            _influence_and_interaction(found),
        ]
    else:
        share = f"Share of the variance of {measure}"
        indices = [
            _bars(found, "total", "Total index, with interactions", share),
            _bars(found, "first_order", "First-order index, each parameter alone", share),
        ]
    return indices + [
        Chart(
            f"Response to {found.names[position]}",
            ranges[position].caption,
            measure,
            [Series("runs", found.points[:, position], found.results, kind="points")],
            from_zero=False,
            caption="One point a run. The other parameters vary too.",
        )
        for position in found.order[:2]
    ]


def _bars(found: Sensitivity, name: str, title: str, y_label: str) -> Chart:
    shown, index = found.order[:_MOST_BARS], found.indices[name]
    labels = [found.names[position] for position in shown]
    bars = Series(name, labels, index.value[shown], index.low[shown], index.high[shown], "bars")
    cut = f" The first {len(shown)} of {len(found.names)} parameters." * (len(shown) < len(found.names))
    return Chart(title, "", y_label, [bars], caption=f"With 95 % intervals.{cut}")


def _influence_and_interaction(found: Sensitivity) -> Chart:
    mu_star, sigma = found.indices["mu_star"], found.indices["sigma"]
    named = len(DISTINCT) - 1
    groups = {found.names[position]: [position] for position in found.order[:named]}
    groups["others"] = found.order[named:]
    return Chart(
        "Influence and interaction",
        "Influence (μ*)",
        "Interaction and curvature (σ)",
        [
            Series(label, mu_star.value[at], sigma.value[at], sigma.low[at], sigma.high[at], "points")
            for label, at in groups.items()
            if at
        ],
        caption="A σ near μ* or above it means a curved response, interactions or noise.",
    )
