"""Reading the records and the predictor maps of a suitability model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from numpy.random import Generator

from ....errors import InputError
from ....landscape.grid import Floats
from ....layers.bands import Band, open_bands
from ....layers.legends.own_names import own_names
from ....layers.rasters import RasterLayer, RasterSource, open_reference, open_unless_array
from ....layers.records.survey_sites import Sites, sites_from_points, sites_from_table
from ....layers.study_area import SMALLER_MAP, StudyArea
from ....layers.vectors import VectorSource
from ....monitor import Monitor
from ....tables.cells import column_key
from ....tables.reading import TableSource
from ..parameters import RecordRules, Timeline
from .downloads import (
    Account,
    are_stray_absences,
    background_rows,
    is_used,
    of_species,
    species_columns,
    stated_outcomes,
    too_coarse,
)
from .occurrences import (
    PRESENCE,
    Joining,
    Occurrences,
    against_background,
    choose_response,
    columns_for_bands,
    random_background,
)
from .predictors import PredictorMaps, future_sets, name_bands

_FEWEST_RECORDS = 5
_RECORDS_PER_PREDICTOR = 10
_BYTES_PER_CELL = 40
_BYTES_PER_LAYER_CELL = 8
_BYTES_PER_YEAR_CELL = 16


class Records(NamedTuple):
    used: Occurrences
    maps: PredictorMaps | None
    futures: list[dict[str, Band]]
    """The bands of each future year."""
    account: Account
    test: Occurrences | None


def read_records(
    *,
    table: TableSource | None,
    points: VectorSource | None,
    response: str | None,
    names: Sequence[str],
    coordinates: Sequence[str],
    rasters: Sequence[RasterSource],
    later: Sequence[RasterSource],
    timeline: Timeline,
    rules: RecordRules,
    background_table: TableSource | None,
    bias: RasterSource | None,
    test_table: TableSource | None,
    background_points: int,
    rng: Generator,
    cell_size: float | None,
    crs: str | None,
    monitor: Monitor,
) -> Records:
    if (later or timeline.future_years or bias is not None) and not rasters:
        raise InputError(
            "A projection or a bias layer needs the present predictor rasters too (predictor_rasters)."
        )
    if (background_table is not None) + (bias is not None) + (rules.background != "random") > 1:
        raise InputError("Take the background from only one of background_table, bias and other_species.")
    everything = _read_sites(table, points, response, names, bool(rasters), coordinates, monitor)
    if rasters and everything.places is not None and np.isnan(everything.places).all():
        raise InputError(f"No row of {everything.name} has coordinates.")
    account, marked = Account(len(everything.rows)), background_rows(everything)
    has_background = background_table is not None or bool(marked.any()) or rules.background != "random"
    sites, outcomes, response = _own_records(
        everything, response, rules, bool(rasters), has_background, account, monitor
    )
    account.drop("background", marked)
    _check_names(names, response)

    maps = None
    futures: list[dict[str, Band]] = []
    classes: Sequence[str] = rules.class_predictors or ()
    if rasters:
        reference = open_reference(rasters[0], cell_size, crs)
        present, future = ([open_unless_array(source) for source in group] for group in (rasters[1:], later))
        others = [*present, *future, sites.outline()]
        area = StudyArea.around(reference, others, crs=crs, cell_size=cell_size, monitor=monitor)
        maps, futures = _read_maps(area, [rasters[0], *present], future, names, sites, timeline, classes)
        names, classes = list(maps.layers), maps.classes
    else:
        names = names or list(
            dict.fromkeys(
                [
                    *sites.likely_predictors(response or "", monitor, [*classes, *species_columns(sites)]),
                    *classes,
                ]
            )
        )
        classes = _spelt(classes, names)
        if not names:
            raise InputError(
                f"{sites.name} has no columns of numbers to predict from. Give predictor rasters."
            )

    def joined(own: Sites, seen: Floats, column: str, tally: Account, thin: bool = False) -> Occurrences:
        places = own.places_in_metres(maps.area if maps else None, crs, monitor)
        return Joining(names, classes, maps, tally, monitor).records(own, places, seen, column, thin)

    presence_only = not (outcomes == 0).any()
    on_maps = maps is not None and sites.places is not None
    records = joined(sites, outcomes, response or "", account, rules.thin or (presence_only and on_maps))
    if presence_only and (has_background or on_maps):
        if maps and on_maps and background_table is None and not marked.any():
            weights = (
                _visited(everything, maps, crs, monitor)
                if rules.background != "random"
                else None
                if bias is None
                else np.nan_to_num(maps.area.values(bias, "bilinear"))
            )
            background = random_background(maps, weights, background_points, rng)
        else:
            given = (
                sites_from_table(background_table, (), ())
                if background_table is not None
                else everything.select(marked)
                if marked.any()
                else everything
            )
            background = joined(given, np.zeros(len(given.rows)), "", Account())
        records = against_background(records, background, maps, monitor)
    elif has_background or bias is not None:
        monitor.warn(f"{sites.name} has absences of its own, so no background is used.")
    if +account.dropped:
        monitor.note(
            f"Of {account.read:,} rows, "
            f"{', '.join(f'{count:,} were dropped ({why})' for why, count in (+account.dropped).items())}."
        )
    records = _checked(replace(records, classes=tuple(classes)), sites.name, monitor)
    test = None
    if test_table is not None:
        survey = sites_from_table(test_table, (), ())
        column = next((name for name in (rules.species, response) if name and survey.has(name)), None)
        survey, seen, column = _own_records(
            survey,
            column,
            replace(rules, max_uncertainty=None, species=rules.species if species_columns(survey) else None),
            False,
            False,
            Account(),
            monitor,
        )
        test = joined(survey, seen, column or "", Account())
        if test.present.all() or not test.present.any():
            raise InputError(f"{survey.name} needs both presences and absences to test the model on.")
    return Records(records, maps, futures, account, test)


def _own_records(
    sites: Sites,
    response: str | None,
    rules: RecordRules,
    mapped: bool,
    has_background: bool,
    account: Account,
    monitor: Monitor,
) -> tuple[Sites, Floats, str | None]:
    """The rows of the species that are fine enough, their outcomes, and the column that those come from."""
    own = of_species(sites, rules.species, monitor)
    account.drop("another species, or none", ~own & ~background_rows(sites))
    coarse = own & too_coarse(sites, rules, monitor)
    account.drop("too uncertain", coarse)
    sites = sites.select(own & ~coarse)
    if not len(sites.rows):
        raise InputError(f"No record of {sites.name} is left. Check species and max_uncertainty.")
    response = response or (rules.species if rules.species and sites.has(rules.species) else None)
    if not response and not sites.has(PRESENCE) and (stated := stated_outcomes(sites, mapped)) is not None:
        stray = (stated == 0) & are_stray_absences(stated)
        account.drop("absent, and too few for a survey", stray)
        return sites.select(~stray), stated[~stray], None
    if response or sites.has(PRESENCE) or not has_background:
        response = choose_response(sites, response, mapped, monitor)
    outcomes = sites.outcomes(response) if response else np.ones(len(sites.rows))
    if (outcomes > 1).any():
        monitor.note(f"{response} holds counts. Any above 0 is a presence.")
    return sites, outcomes, response


def _visited(sites: Sites, maps: PredictorMaps, crs: str | None, monitor: Monitor) -> Floats:
    """1 in each cell with a record of any species."""
    if not any(len(set(sites.texts(column))) > 1 for column in species_columns(sites)[:1]):
        raise InputError(f"{sites.name} holds no other species to take the background from.")
    places = cast(Floats, sites.places_in_metres(maps.area.silent, crs, monitor))
    cells = maps.area.grid.cells_at(*places[np.isfinite(places).all(axis=1)].T)
    return np.minimum(np.bincount(cells[cells >= 0], minlength=maps.valid.size), 1.0).reshape(
        maps.valid.shape
    )


def _spelt(classes: Sequence[str], names: Sequence[str]) -> list[str]:
    spellings = {column_key(name): name for name in names}
    for name in classes:
        if column_key(name) not in spellings:
            raise InputError(f"{name} (class_predictors) is not one of the predictors: {', '.join(names)}.")
    return [spellings[column_key(name)] for name in classes]


def _read_sites(
    table: TableSource | None,
    points: VectorSource | None,
    response: str | None,
    names: Sequence[str],
    mapped: bool,
    coordinates: Sequence[str],
    monitor: Monitor,
) -> Sites:
    if table is not None and points is None:
        named = set(map(column_key, [response or "", *names, *coordinates]))
        required = [*filter(None, [response]), *(() if mapped else names)]
        return sites_from_table(
            table,
            required,
            coordinates,
            (lambda name: is_used(name) or column_key(name) in named) if mapped else None,
        )
    if points is not None and table is None:
        return sites_from_points(points, monitor)
    raise InputError("Give the records either as points (points) or as a table (table), and not as both.")


def _check_names(names: Sequence[str], response: str | None) -> None:
    seen = {column_key(response or "")}
    for name in names:
        if column_key(name) in seen:
            raise InputError(f"{name} is named twice among the response and the predictors.")
        seen.add(column_key(name))


def _read_maps(
    area: StudyArea,
    rasters: Sequence[RasterSource | RasterLayer],
    later: Sequence[RasterSource | RasterLayer],
    names: Sequence[str],
    sites: Sites,
    timeline: Timeline,
    classes: Sequence[str],
) -> tuple[PredictorMaps, list[dict[str, Band]]]:
    """The present maps, and the bands of each future year, which are read when their turn comes."""
    bands = open_bands(rasters, area.grid)
    if not names and sites.places is None:
        names = columns_for_bands(sites, bands)
    present = name_bands(bands, names)
    futures = future_sets(
        open_bands(later, area.grid), timeline.years[1:], present, timeline.changing_predictors or ()
    )
    layers = len(present) + max(map(len, futures), default=0)
    area.require_memory(
        _BYTES_PER_CELL + layers * _BYTES_PER_LAYER_CELL + len(timeline.years) * _BYTES_PER_YEAR_CELL,
        f"{SMALLER_MAP} Fewer predictors or years also need less.",
    )
    for year, chosen in zip(timeline.years, [present, *futures]):
        pairs = (f"{name} is {band.layer.name}" for name, band in chosen.items())
        area.monitor.note(f"In {year}, {'; '.join(pairs)}.")
    classes = _spelt(classes, list(present))
    found = [
        name
        for name, band in present.items()
        if name not in classes and (band.layer.has_palette or own_names(band.layer))
    ]
    if found:
        area.monitor.warn(
            f"{', '.join(present[name].layer.name for name in found)} holds classes, to judge by its "
            "colours or attribute table, and is fitted as such. Name it in class_predictors to confirm "
            "that, or save it without them."
        )
    return PredictorMaps.blank(area, [*classes, *found]).with_bands(present), futures


def _checked(records: Occurrences, source: str, monitor: Monitor) -> Occurrences:
    """Refuses too few records, and drops predictors that do not vary."""
    presences, absences = int(records.present.sum()), int((~records.present).sum())
    counts = f"{source} gives {presences:,} usable presences and {absences:,} absences"
    if min(presences, absences) < _FEWEST_RECORDS:
        advice = "" if absences else " Presences alone need coordinates and predictor rasters."
        raise InputError(f"{counts}. A model needs at least {_FEWEST_RECORDS} of each.{advice}")
    varies = np.ptp(records.values, axis=0) > 0
    constant = [name for name, kept in zip(records.names, varies) if not kept]
    if not varies.any():
        raise InputError(f"No predictor varies between the records: {', '.join(constant)}.")
    if constant:
        monitor.warn(
            f"These predictors are the same in every record, and were left out: {', '.join(constant)}."
        )
    names = tuple(name for name in records.names if name not in constant)
    if min(presences, absences) < _RECORDS_PER_PREDICTOR * len(names):
        monitor.warn(
            f"{counts}: under {_RECORDS_PER_PREDICTOR} for each predictor, so the model may fit noise."
        )
    return replace(records, names=names, values=records.values[:, varies])
