"""Suitability maps of many years, models and scenarios, as the range model takes them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeVar

import numpy as np

from ....errors import InputError
from ....landscape.grid import Floats, Mask
from ....layers.bands import one_band, year_in_name
from ....layers.rasters import RasterLayer
from ....layers.study_area import StudyArea
from ....layers.tags import THRESHOLD
from ....monitor import Monitor
from ..habitat import SuitabilitySeries
from ..parameters import GROUSE_PREVALENCE, SUITABILITY_THRESHOLD

T = TypeVar("T")

SCALES = (1, 100, 1000)
_OVERSHOOT = 1.001


@dataclass(frozen=True)
class Member:
    """The maps of one suitability model under one scenario: (layer, band) for each year."""

    model: str
    scenario: str
    threshold: float
    bands: Sequence[tuple[RasterLayer, int]]
    years: Sequence[int] = ()


def arrange(
    layers: Sequence[RasterLayer],
    years: Sequence[int],
    thresholds: Sequence[float] | None,
    models: Sequence[str],
    scenarios: Sequence[str],
    monitor: Monitor,
) -> list[Member]:
    """Groups the layers by their labels, and finds the year of each band."""
    layers, years, models, scenarios = _stacked_models(layers, years, models, scenarios, monitor)
    labels = list(
        zip(
            _each(models or ["model"], layers, "models"),
            _each(scenarios or ["scenario"], layers, "scenarios"),
        )
    )
    model_names = list(dict.fromkeys(model for model, _ in labels))
    thresholds = thresholds or [
        _own_threshold([layer for layer, label in zip(layers, labels) if label[0] == model], monitor)
        for model in model_names
    ]
    if len(thresholds) not in (1, len(model_names)):
        raise InputError(f"Give one threshold, or one for each of the {len(model_names)} suitability models.")
    threshold_of = dict(zip(model_names, list(thresholds) * len(model_names)))
    bands = [
        (layer, band, label) for layer, label in zip(layers, labels) for band in range(len(layer.band_names))
    ]
    grouped = defaultdict(list)
    for position, (_, _, label) in enumerate(bands):
        grouped[label].append(position)
    for model, scenario in product(model_names, {scenario for _, scenario in labels}):
        if (model, scenario) not in grouped:
            raise InputError(
                f"An ensemble needs every model under every scenario, and {model} under {scenario} is "
                "missing."
            )
    members = []
    for (model, scenario), positions in grouped.items():
        own = [bands[position][:2] for position in positions]
        own_years = (
            [years[position] for position in positions]
            if len(years) == len(bands)
            else years or _years_from_names(own)
        )
        if len(own_years) != len(own) or len(set(own_years)) != len(own):
            raise InputError(
                f"There are {len(own)} suitability maps, for the years {', '.join(map(str, own_years))}. "
                "Give each a year of its own (suitability_years). For an ensemble, label them "
                "(suitability_models, suitability_scenarios)."
            )
        order = np.argsort(own_years)
        members.append(
            Member(model, scenario, threshold_of[model], [own[i] for i in order], sorted(own_years))
        )
    return members


def _stacked_models(
    layers: Sequence[RasterLayer],
    years: Sequence[int],
    models: Sequence[str],
    scenarios: Sequence[str],
    monitor: Monitor,
) -> tuple[Sequence[RasterLayer], Sequence[int], Sequence[str], Sequence[str]]:
    """Files whose bands are models of one year, as biomod2 writes them, become a layer for each."""
    names, count = layers[0].band_names, len(layers[0].band_names)
    are_labelled = len(models) == count != len(layers)
    are_named = (
        not models
        and all(names)
        and len(set(names)) == count
        and not any(year_in_name(layers[0], band) for band in range(count))
    )
    one_year_a_file = len(years) in (0, len(layers))
    if (
        count < 2
        or not (one_year_a_file and (are_labelled or are_named))
        or any(len(layer.band_names) != count for layer in layers)
    ):
        return layers, years, models, scenarios
    monitor.note(f"The bands are taken for an ensemble of {count} models: {', '.join(models or names)}.")
    same_names = all(set(layer.band_names) == set(names) for layer in layers) and all(names)
    split = [
        replace(one_band(layer, layer.band_names.index(name) if same_names else band), name=layer.name)
        for layer in layers
        for band, name in enumerate(names)
    ]
    own_scenarios = [each for each in _each(scenarios or ["scenario"], layers, "scenarios") for _ in names]
    return split, [year for year in years for _ in names], list(models or names) * len(layers), own_scenarios


def _own_threshold(layers: Sequence[RasterLayer], monitor: Monitor) -> float:
    carried = sorted({layer.tags[THRESHOLD] for layer in layers if THRESHOLD in layer.tags})
    if len(carried) > 1:
        raise InputError(
            f"The suitability maps carry different thresholds ({', '.join(carried)}), so they come from "
            "different fits. Label them (suitability_models), or give one (threshold)."
        )
    if carried:
        (threshold,) = SUITABILITY_THRESHOLD.accept(carried)
        monitor.note(f"Habitat lies above {threshold:.3g}, the threshold that {layers[0].name} carries.")
        return threshold
    monitor.warn(
        f"No threshold was given and the maps carry none, so habitat lies above {GROUSE_PREVALENCE}, the "
        "prevalence of black grouse in Switzerland. Give your own species' (threshold)."
    )
    return GROUSE_PREVALENCE


def _each(values: Sequence[T], layers: Sequence[RasterLayer], what: str) -> Sequence[T]:
    if len(values) not in (1, len(layers)):
        raise InputError(
            f"There are {len(layers)} suitability rasters and {len(values)} labels in suitability_{what}. "
            "Give one for each raster."
        )
    return values if len(values) == len(layers) else list(values) * len(layers)


def _years_from_names(bands: Sequence[tuple[RasterLayer, int]]) -> list[int]:
    years = [year_in_name(layer, band) for layer, band in bands]
    if None in years and len(bands) > 1:
        raise InputError(
            f"The name of {bands[years.index(None)][0].name} does not tell the year of each map. Give the years "
            "(suitability_years). If the bands are models of one year, label each (suitability_models)."
        )
    return [year or 0 for year in years]


def read_members(
    area: StudyArea, members: Sequence[Member], scale: float | None, method: str
) -> tuple[list[SuitabilitySeries], Mask]:
    """The maps on a scale of 0 to 1, with 0 for NoData, and the cells that have a value in all of them."""
    read: dict[RasterLayer, list[Floats]] = {}
    valid = np.ones(area.grid.shape, bool)
    for layer in dict.fromkeys(layer for member in members for layer, _ in member.bands):
        read[layer] = [
            band.astype(np.float32, copy=False) for band in area.bands(layer, method, is_quantity=True)
        ]
        if len(read) == 1:
            valid = area.outline(read[layer][0], layer.name)
        for band in read[layer]:
            valid = area.narrow(valid, band, layer.name)
    scales = {}
    for model in dict.fromkeys(member.model for member in members):
        own = {layer: read[layer] for member in members if member.model == model for layer, _ in member.bands}
        scales[model] = _scale_of(area, own, scale)
    series = [
        SuitabilitySeries(
            [
                np.where(valid, np.clip(read[layer][band] / np.float32(scales[member.model]), 0, 1), 0)
                for layer, band in member.bands
            ],
            member.years,
            _on_the_scale(member.threshold, scales[member.model]),
            member.model,
            member.scenario,
        )
        for member in members
    ]
    for each in series:
        if (
            0
            < (best := float(each.maps[0].max()))
            <= each.threshold
            < max(float(values.max()) for values in each.maps)
        ):
            area.monitor.warn(
                f"No cell of the first map is above the threshold {each.threshold:.3g}: its highest "
                f"value is {best:.3g}. So the starting hens have no habitat. Check that the maps share one scale."
            )
    return series, valid


def _on_the_scale(threshold: float, scale: float) -> float:
    if threshold > max(scale, 1):
        raise InputError(
            f"The threshold, {threshold:g}, lies above the maps' scale of 0 to {scale:g}. Give it on "
            "that scale, or from 0 to 1."
        )
    return threshold / scale if threshold > 1 else threshold


def _scale_of(area: StudyArea, maps: dict[RasterLayer, list[Floats]], given: float | None) -> float:
    tops = {}
    for layer, bands in maps.items():
        low, tops[layer] = float(np.nanmin(bands)), float(np.nanmax(bands))
        if low < 0 or tops[layer] > (given or SCALES[-1]) * _OVERSHOOT:
            raise InputError(
                f"{layer.name} runs from {low:g} to {tops[layer]:g}, but suitability must lie between 0 and "
                f"{given or SCALES[-1]:g}. If one of these is its NoData value, declare it so. "
                "Otherwise clip it, or give the top of its scale (suitability_scale)."
            )
    if given:
        return given
    scale = next(scale for scale in SCALES if max(tops.values()) <= scale * _OVERSHOOT)
    area.monitor.note(f"Suitability was read on a scale of 0 to {scale}.")
    for layer, top in tops.items():
        if scale > 1 and 0 < top <= 1:
            area.monitor.warn(
                f"{layer.name} does not exceed 1, while other maps are on a scale of 0 to {scale}. Check "
                "that they share one scale."
            )
    return scale
