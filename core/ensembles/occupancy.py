"""Where a species is through time, over many runs: abundance, occupancy, and the years of gain and loss."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..landscape.grid import Counts, Floats, Indices, Mask

PRESENT = 0.5
"""A place counts as occupied where at least this share of runs has animals in it."""
SETTLED_YEARS = 5
LOSS, STABLE, GAIN = 1, 2, 3
Census = tuple[Indices, Counts]
"""The occupied places, and the animals in them."""


def mapped_years(years: Sequence[int], interval: int) -> list[int]:
    """
    >>> mapped_years(range(2000, 2013), 5)
    [2000, 2005, 2010, 2012]
    """
    return sorted({*map(int, years[::interval]), int(years[-1])})


class OccupancyRecord:
    """Runs add to it from their own threads. It sums whole numbers, so their order does not matter."""

    def __init__(self, years: Sequence[int], interval: int, places: int) -> None:
        self.years, self.mapped = np.asarray(years), mapped_years(years, interval)
        self._map_of = {year - int(years[0]): row for row, year in enumerate(self.mapped)}
        self._occupied = np.zeros((len(years), places), np.int32)
        self._animals = np.zeros((len(self.mapped), places), np.int64)
        self._runs = 0
        self._adding = threading.Lock()

    @staticmethod
    def bytes_per_place(years: int, interval: int) -> float:
        return 8 * years + 36 * (years / interval + 2)

    def add(self, year_index: int, places: Indices, animals: Counts) -> None:
        """One run's occupied places in one year, and the animals in them."""
        with self._adding:
            self._runs += year_index == 0
            self._occupied[year_index][places] += 1
            if year_index in self._map_of:
                self._animals[self._map_of[year_index]][places] += animals

    def is_mapped(self, year_index: int) -> bool:
        return year_index in self._map_of

    def receive(self, censuses: list[Census], taker: CensusTaker) -> list[Census]:
        """Those of the mapped years, from what a run has kept."""
        if taker.record is self:
            return censuses
        for year_index, census in enumerate(censuses):
            self.add(year_index, *census)
        return [censuses[year_index] for year_index in self._map_of]

    def on_places(self, censuses: Sequence[Census]) -> Floats:
        """One run's animals, as censuses × places."""
        animals = np.zeros((len(censuses), self._animals.shape[1]), np.float32)
        for row, (places, counts) in zip(animals, censuses):
            row[places] = counts
        return animals

    def abundance(self) -> Floats:
        """Mapped years × places."""
        return np.divide(self._animals, self._runs, dtype=np.float32)

    def probability(self) -> Floats:
        """Mapped years × places."""
        return np.divide(self._occupied[list(self._map_of)], self._runs, dtype=np.float32)

    def runs_present(self) -> np.ndarray:
        """Mapped years × places: the number of runs so far with animals there."""
        return self._occupied[list(self._map_of)]

    def changes(self) -> dict[str, Floats]:
        """For each place: the year of colonisation, the year of loss and the outcome. NaN where none applies."""
        present = _without_visits(self._occupied >= PRESENT * self._runs)
        first, last, ever = present[0], present[-1], present.any(axis=0)
        return {
            "colonisation_year": np.where(ever & ~first, self.years[present.argmax(axis=0)], np.nan),
            "loss_year": np.where(ever & ~last, self.years[-1] + 1 - present[::-1].argmax(axis=0), np.nan),
            "range_change": np.select([first & last, first, last], [STABLE, LOSS, GAIN], np.nan),
        }


@dataclass(frozen=True)
class CensusTaker:
    """A run on another machine cannot reach the record, so it keeps every year, and not only the mapped ones."""

    record: OccupancyRecord | None

    def take(self, year_index: int, census: Census, kept: list[Census]) -> None:
        if self.record:
            self.record.add(year_index, *census)
        if not self.record or self.record.is_mapped(year_index):
            kept.append(census)


def _without_visits(present: Mask) -> Mask:
    """Drops spells under `SETTLED_YEARS`, which are mostly chance, unless the start or end cuts them short."""
    reach = SETTLED_YEARS - 1
    spells = np.pad(present, ((reach, reach), (0, 0)), mode="edge")
    for combine in (np.logical_and, np.logical_or):
        spells = reduce(
            combine, (spells[shift : len(spells) - reach + shift] for shift in range(SETTLED_YEARS))
        )
    return spells
