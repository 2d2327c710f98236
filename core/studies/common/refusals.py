"""Naming the combination of parameters that a model refuses."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ...monitor import Monitor, ignore
from .study import Study
from .trials import Trial, TrialResult


def run_varied(study: Study, trials: Sequence[Trial], monitor: Monitor) -> list[TrialResult]:
    """As `study.run`, for trials whose parameters were drawn from ranges."""
    try:
        return study.run(trials, monitor)
    except InputError as error:
        silent = Monitor(warn=ignore, cancelled=monitor.cancelled)
        raise (_first_refusal(study, trials, silent) or error) from None


def _first_refusal(study: Study, trials: Sequence[Trial], monitor: Monitor) -> InputError | None:
    """Found by halving, so that it is the same for any workers. Finished runs are not repeated."""
    try:
        study.run(trials, monitor)
    except InputError as error:
        if half := len(trials) // 2:
            earlier, later = trials[:half], trials[half:]
            return _first_refusal(study, earlier, monitor) or _first_refusal(study, later, monitor)
        drawn = {name: value for name, value in trials[0].parameters.items() if name != "seed"}
        values = ", ".join(f"{name} = {value:.6g}" for name, value in drawn.items())
        return InputError(
            f"{study.tool.id} refuses {values}. {error} Narrow the ranges, so that every combination is allowed."
        )
    return None
