from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...ensembles.differences import Difference, difference, rare_event_size
from ...ensembles.parameters import MAX_SEED
from ...errors import InputError
from ...landscape.features import Features
from ...landscape.grid import Floats
from ...layers.vectors import open_features
from ...monitor import Monitor
from ...parameters import Number
from ...report.contents import Chart, Series
from ...toolkit.declaration import Job, Results, Scene
from ...toolkit.reporting import defined
from ..common.changes import Change, read_change, read_plan, sizes
from ..common.effects import caveat, drawn_effect, name_the_trap
from ..common.study import Study, open_study
from ..common.trials import Trial
from .budget import fill_budget

_COST = Number("cost", "Cost", "", low=0)


def run(job: Job) -> Results:
    if job["budget"] is not None and job["action"] == "remove":
        raise InputError("A budget chooses what to add. Leave it empty to rank losses.")
    better = -1 if job["lower_is_better"] else 1
    with open_study(job) as study:
        change, features = _candidates(job, study)
        costs = _costs(features, change, job["cost_field"])
        measure = study.headline(job["measure"])
        effects_of = _Effects(study, change, measure.name)
        study.fix_open_ends([], job.monitor.part(0, 0.02))
        ranking = job.monitor.part(0.02, 1 if job["budget"] is None else 0.7)
        baseline, singly = effects_of.outcomes([[index] for index in range(len(features))], ranking)
        if not defined(baseline).size:
            raise InputError(f"The baseline has no value of {measure.name}. Choose another number (measure).")
        effects_of.event = rare_event_size(baseline, singly)
        alone = [difference(baseline, each, not study.is_exact, effects_of.event) for each in singly]
        columns = _columns(alone, costs, -better if change.remove else better)
        if study.draws_scores:
            _, columns["drawn_low"], columns["drawn_high"] = zip(
                *(drawn_effect(baseline, each) for each in singly)
            )
        order = np.argsort(columns["rank"])
        clear = sum(each.is_clear for each in alone)
        numbers = {
            "baseline_value": alone[0].baseline,
            "top_effect": alone[order[0]].change,
            "clear_effects": clear,
        }
        if job["budget"] is not None:
            numbers.update(_spend(job, effects_of, columns, better))
    name_the_trap(study, measure.name, [change], alone, job.monitor)
    if clear < len(features) / 2 and not study.is_exact:
        job.monitor.warn(
            f"{f'Only {clear}' if clear else 'None'} of {len(features)} effects differ clearly from 0, so much "
            f"of the order is chance. {_more_replicates(alone, study.values['replicates'])}"
        )
    cost_unit = job["cost_field"] or {"line": "km", "polygon": "ha", "point": "animals"}[change.kind]
    table = {
        name: np.asarray(values)[order] for name, values in {"feature": features.positions, **columns}.items()
    }
    points = Series(
        "effect", table["rank"], table["effect"], table["effect_low"], table["effect_high"], "points"
    )
    return Results(
        numbers,
        vectors={"ranked": features.with_attributes(columns)},
        tables={"ranking": table},
        caveat=caveat(study),
        scene=Scene(study.values),
        facts={"measure": study.in_words(measure), "cost_unit": cost_unit, "role": change.role},
        units={
            **dict.fromkeys(("baseline_value", "top_effect", "chosen_effect"), measure.in_words),
            "ranked": f"{measure.in_words} / {cost_unit}",
            "chosen_cost": cost_unit,
        },
        charts=[
            Chart(
                "Effect of each candidate",
                "Rank",
                f"Change in {measure.in_words}",
                [points],
                from_zero=False,
                caption="With 95 % intervals.",
            )
        ],
    )


class _Effects:
    """What sets of candidates do to one headline number."""

    def __init__(self, study: Study, change: Change, measure: str) -> None:
        self.study, self._change, self.measure = study, change, measure
        self.event = 0.0
        """The size of a rare effect, once the candidates have shown it."""

    def __call__(
        self, sets: Sequence[Sequence[int]], monitor: Monitor, **parameters: Any
    ) -> list[Difference]:
        baseline, changed = self.outcomes(sets, monitor, **parameters)
        return [
            difference(baseline, each, bool(members) and not self.study.is_exact, self.event)
            for members, each in zip(sets, changed)
        ]

    def outcomes(
        self, sets: Sequence[Sequence[int]], monitor: Monitor, **parameters: Any
    ) -> tuple[list[float], list[list[float]]]:
        """The number in each replicate, of the baseline and of each set."""
        trials = [
            Trial(parameters, (self._change.select(sorted(members)),) if members else ())
            for members in ([], *sets)
        ]
        baseline, *changed = (
            result.numbers.get(self.measure, [np.nan]) for result in self.study.run(trials, monitor)
        )
        return baseline, changed


def _more_replicates(effects: Sequence[Difference], replicates: int) -> str:
    change, margin = (
        float(np.mean([getattr(each, name) for each in effects])) for name in ("change", "margin")
    )
    needed = Difference(0, change, margin, margin).replicates_to_settle(replicates)
    return f"Raise the replicates{f': the mean effect takes about {needed:,}' if needed else ''}."


def _candidates(job: Job, study: Study) -> tuple[Change, Features]:
    shapes = open_features(job["candidates"], "any").geometries
    are_points = {shape.geom_type.removeprefix("Multi") for shape in shapes if shape is not None} == {"Point"}
    role = job["role"] or ("releases" if are_points else "habitat")
    if role == "habitat":
        return read_change(job, "candidates", "", None, study.tool, study.values)
    if job["action"] == "remove":
        raise InputError(f"Candidates for {role} can only be added. Leave action at add.")
    return read_plan(job, "candidates", role, study.tool, study.values)


def _costs(features: Features, change: Change, field: str | None) -> Floats:
    if field:
        return features.numbers(field, _COST)
    return np.array(
        change.features.attributes["number"] if change.kind == "point" else sizes(features, change.kind)
    )


def _columns(effects: Sequence[Difference], costs: Floats, first: int) -> dict[str, Any]:
    """`first` is the sign of the effects that come first."""
    effect = np.array([each.change for each in effects])
    per_cost = effect / np.where(costs > 0, costs, np.nan)
    # What is free and helps beats all else.
    merit = np.where(costs > 0, first * per_cost, np.where(first * effect > 0, np.inf, -np.inf))
    return {
        "rank": np.argsort(np.argsort(-merit, kind="stable")) + 1,
        "effect": effect,
        "effect_low": np.array([each.low for each in effects]),
        "effect_high": np.array([each.high for each in effects]),
        "cost": costs,
        "effect_per_cost": per_cost,
    }


def _spend(job: Job, effects_of: _Effects, columns: dict[str, Any], better: int) -> dict[str, float]:
    """Adds each chosen candidate's turn and what it added to `columns`, and returns the headline numbers."""
    choosing = job.monitor.part(0.7, 0.7)
    chosen = fill_budget(
        better * columns["effect"],
        columns["cost"],
        job["budget"],
        lambda sets: [better * each.change for each in effects_of(sets, choosing)],
    )
    turns = {index: (turn, better * gain) for turn, (index, gain) in enumerate(chosen, start=1)}
    columns["chosen"], columns["added_effect"] = zip(
        *(turns.get(index, (None, None)) for index in range(len(columns["cost"])))
    )
    fresh_seed = (effects_of.study.values["seed"] + 1) % MAX_SEED
    (together,) = effects_of([list(turns)], job.monitor.part(0.9, 1), seed=fresh_seed)
    return {
        "chosen_count": len(turns),
        "chosen_cost": columns["cost"][list(turns)].sum(),
        "chosen_effect": together.change,
        "chosen_effect_low": together.low,
        "chosen_effect_high": together.high,
    }
