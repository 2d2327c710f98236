"""The one rule for land-cover codes that a table does not list."""

from __future__ import annotations

from collections.abc import Mapping

from ...errors import InputError
from ...monitor import Monitor

MOST_CODES_LISTED = 40


def refuse_or_score_zero(areas: Mapping[int, float], owner: str, score_zero: bool, monitor: Monitor) -> None:
    """`areas` are the m² of the unlisted codes."""
    listed = [f"{code} ({area / 1e4:,.2f} ha)" for code, area in sorted(areas.items()) if area > 0]
    if not listed:
        return
    more = " and perhaps more" if len(listed) >= MOST_CODES_LISTED else ""
    problem = f"{owner} has no scores for these codes: {', '.join(listed[:MOST_CODES_LISTED])}{more}."
    if not score_zero:
        raise InputError(
            f"{problem} Add them to the table, or choose to score them zero (score_missing_zero). If "
            "one is the map's NoData, declare it so."
        )
    monitor.warn(f"{problem} They were scored zero.")
