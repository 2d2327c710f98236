"""Predictor rasters: which band is which predictor, now and in later years."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....errors import InputError
from ....landscape.grid import Floats, Indices, Mask
from ....layers.bands import Band
from ....layers.nodata import is_likely_fill
from ....layers.resampling import sample
from ....layers.study_area import StudyArea
from ....tables.cells import column_key

_VARIABLES = {"bio", "tmin", "tmax", "tavg", "prec"}
"""WorldClim's."""


def name_bands(bands: Sequence[Band], names: Sequence[str]) -> dict[str, Band]:
    """`names` pick bands by their labels where they can, and else name them in order."""
    if not names:
        for labels in ([band.label for band in bands], [band.stem for band in bands]):
            if len(set(map(column_key, labels))) == len(labels):
                return dict(zip(labels, bands))
        raise InputError(
            f"The predictor rasters' names repeat: {', '.join(labels)}. Name each in predictors."
        )
    if labelled := _by_label(bands, names):
        return dict(sorted(zip(names, labelled), key=lambda pair: bands.index(pair[1])))
    if len(names) != len(bands):
        raise InputError(
            f"There are {len(names)} predictors ({', '.join(names)}) and {len(bands)} raster bands "
            f"({', '.join(band.label for band in bands)}). Give one name for each band, in their order."
        )
    return dict(zip(names, bands))


def _by_label(bands: Sequence[Band], labels: Sequence[str]) -> list[Band]:
    """The band of each label, or nothing unless each has exactly one of its own."""
    for fits in (Band.is_called, Band.mentions):
        found = [[band for band in bands if fits(band, label)] for label in labels]
        if all(len(matches) == 1 for matches in found) and len({m[0] for m in found}) == len(labels):
            return [matches[0] for matches in found]
    return []


def _by_words(bands: Sequence[Band], labels: Sequence[str]) -> list[Band]:
    """By the words that set each label apart from the others: temp_1990 with temp_2050."""

    def words(text: str) -> set[str]:
        return set(re.findall(r"[^\W_]+", text.lower()))

    shared = set.intersection(*map(words, labels))
    found = [
        [
            band
            for band in bands
            if (own := words(label) - shared) and own <= words(f"{band.label} {band.stem}")
        ]
        for label in labels
    ]
    is_clear = all(len(each) == 1 for each in found) and len({each[0] for each in found}) == len(labels)
    return [each[0] for each in found] if is_clear else []


def _numbered(label: str) -> tuple[str, int] | None:
    """
    >>> [_numbered(each) for each in ("wc2.1_10m_bio_10", "CHELSA_bio1_1981-2010_V.2.1", "tmin03", "t_2070")]
    [('bio', 10), ('bio', 1), ('tmin', 3), None]
    """
    if found := re.search(r"(?i)bio(?:clim)?[ _-]?(\d{1,2})(?!\d)", label) or re.search(
        r"(?i)(?:bioc.*_|bi[57]0)(\d{1,2})$", label
    ):
        return "bio", int(found[1])
    found = re.search(r"([^\W\d_]*)[ _-]?(?<!\d)(\d{1,2})$", label)
    return (found[1].lower(), int(found[2])) if found else None


def _by_number(bands: Sequence[Band], labels: Sequence[str]) -> list[Band]:
    """bio_10 with bio10. A numbered series also pairs with a stack that has the same numbers."""
    wanted = [key for key in map(_numbered, labels) if key]
    if len(set(wanted)) != len(labels):
        return []
    for names in ([band.label for band in bands], [band.stem for band in bands]):
        offered = {key: band for key, band in zip(map(_numbered, names), bands) if key}
        numbers = {number: band for (_, number), band in offered.items()}
        variables = [{word for word, _ in keys} & _VARIABLES for keys in (wanted, offered)]
        if all(variables) and not variables[0] & variables[1]:
            raise InputError(
                f"The future rasters are of {', '.join(sorted(variables[1]))}, and the present ones of "
                f"{', '.join(sorted(variables[0]))}."
            )
        if len(offered) == len(bands) and set(wanted) <= set(offered):
            return [offered[key] for key in wanted]
        if (
            len({word for word, _ in wanted}) == 1
            and len(bands) == len(wanted)
            and set(numbers) == {number for _, number in wanted}
        ):
            return [numbers[number] for _, number in wanted]
    if all(key and key[0] == "bio" for key in (*wanted, *(_numbered(band.label) for band in bands))):
        raise InputError(
            f"The future rasters ({', '.join(band.label for band in bands)}) do not have the numbers of "
            f"the present ones ({', '.join(labels)})."
        )
    return []


def future_sets(
    bands: Sequence[Band], years: Sequence[int], present: dict[str, Band], changing: Sequence[str]
) -> list[dict[str, Band]]:
    """For each year, the bands that replace present ones: by label where those agree, else in order."""
    if not bands and not years:
        return []
    spellings = {column_key(name): name for name in present}
    for name in changing:
        if column_key(name) not in spellings:
            raise InputError(
                f"{name} (changing_predictors) is not one of the predictors: {', '.join(present)}."
            )
    names = list(dict.fromkeys(spellings[column_key(name)] for name in changing)) or list(present)
    mismatch = InputError(
        f"The future rasters hold {len(bands)} bands for {len(years)} future years (future_years). Each year "
        f"needs {len(names)}: {', '.join(names)}. If only some change, name them in changing_predictors."
    )
    if not years or not bands or len(bands) % len(years):
        raise mismatch
    dates = [re.findall(r"(?<!\d)2[01]\d\d(?!\d)", f"{band.label} {band.stem}")[:1] for band in bands]
    if all(dates) and len({date[0] for date in dates}) == len(years):
        bands = [band for _, band in sorted(zip(dates, bands), key=lambda pair: pair[0])]
    size, sets = len(bands) // len(years), []
    for start in range(0, len(bands), size):
        year = bands[start : start + size]
        labels = [present[name].label for name in names]
        chosen = (
            _by_label(year, names)
            or _by_label(year, labels)
            or _by_number(year, names)
            or _by_number(year, labels)
            or _by_words(year, labels)
            or year
        )
        if len(chosen) != len(names):
            raise mismatch
        for name, band in zip(names, chosen):
            others = [
                other for other in present if band.mentions(other) and not present[name].mentions(other)
            ]
            if others and not band.mentions(name):
                raise InputError(
                    f"The future raster {band.layer.name} stands in the place of {name}, but is named like "
                    f"{others[0]}. List the rasters year by year, each year as {', '.join(names)}."
                )
        sets.append(dict(zip(names, chosen)))
    return sets


@dataclass(frozen=True, eq=False)
class PredictorMaps:
    area: StudyArea
    layers: dict[str, Floats]
    valid: Mask
    classes: tuple[str, ...]
    bands: dict[str, Band]

    @classmethod
    def blank(cls, area: StudyArea, classes: Sequence[str] = ()) -> PredictorMaps:
        return cls(area, {}, np.ones(area.grid.shape, bool), tuple(classes), {})

    def values_at(self, cells: Indices) -> Floats:
        return np.column_stack([layer.ravel()[cells] for layer in self.layers.values()]).astype(np.float64)

    def original_values_at(self, places: Floats) -> Floats:
        """From the files' own cells, for sites that reprojection has put on NoData, as on a coast."""
        found = np.full((len(places), len(self.bands)), np.nan)
        for column, (name, band) in enumerate(self.bands.items() if len(places) else ()):
            values = sample(self.area.silent.located(band.layer), places, self.area.grid.crs)
            # An undeclared fill value lies far from all that the map holds.
            low, high = np.nanmin(self.layers[name]), np.nanmax(self.layers[name])
            found[:, column] = np.where(
                is_likely_fill(values) & ((values < low) | (values > high)), np.nan, values
            )
        return found

    def with_bands(self, bands: dict[str, Band]) -> PredictorMaps:
        """These maps, with the bands added or put in place of their namesakes."""
        layers, valid = dict(self.layers), self.valid
        for name, band in bands.items():
            values, source = (
                self.area.values(band.layer, "near" if name in self.classes else "bilinear"),
                band.layer.name,
            )
            valid = self.area.narrow(valid, values, source) if layers else self.area.outline(values, source)
            layers[name] = values
        return replace(self, layers=layers, valid=valid, bands={**self.bands, **bands})
