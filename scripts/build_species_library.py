"""Builds the library of birds from the trait tables: python build_species_library.py TRAITS_FOLDER OUT.csv

The tables are second-hand. A value that fails a cross-check is left out, and one that is in doubt says so.
"""

from __future__ import annotations

import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median_low

Row = dict[str, str]
Value = tuple[str, float, str, str]
"""Trait, value, kind and source."""

MORE_SPECIES = {
    "Numenius arquata": "Eurasian Curlew",
    "Milvus milvus": "Red Kite",
    "Vanellus vanellus": "Northern Lapwing",
}
HANDBOOK = "Storchová and Hořák 2018"
DISAGREEMENT = 0.15
FEWEST_RECORDS = 3


def life_history(survival: Row | None, handbook: Row) -> Iterator[Value]:
    def number(name: str) -> float | None:
        return float(handbook[name]) if handbook[name] else None

    other = number("adult_survival")
    adult = float(survival["adult_survival"]) if survival else other
    if survival and adult:
        studies = [name.strip().replace("  ", " ") for name in survival["source"].split(",")]
        source = f"{studies[0]}{' and others' * (len(studies) > 1)} (in Bird et al. 2020)"
        doubt = f"; in doubt: {HANDBOOK} give {other}" if other and abs(other - adult) > DISAGREEMENT else ""
        yield "adult_survival", adult, "measured", source + doubt
    elif adult:
        yield "adult_survival", adult, "measured", f"{HANDBOOK}; no second source to check it against"
    # Young birds do not outlive adults.
    if (young := number("first_year_survival")) and adult and young <= adult:
        yield "first_year_survival", young, "measured", HANDBOOK
    if (clutch := number("clutch_mean")) and (number("clutch_min") or 0) <= clutch <= (
        number("clutch_max") or 0
    ):
        yield "clutch_eggs", clutch, "measured", HANDBOOK
    for trait, column in (
        ("broods_per_year", "broods_per_year"),
        ("first_breeding_age", "age_first_breeding_y"),
    ):
        if value := number(column):
            yield trait, value, "measured", HANDBOOK


def dispersal(rows: list[Row]) -> Iterator[Value]:
    """One study's two means, since compilations mix them with medians and maxima."""
    found = {
        row["statistic"]: float(row["distance_km"])
        for row in rows
        if row["compilation"].startswith("Paradis")
    }
    mean, geometric = (found.get(f"{kind}MeanNatalDispersal", 0) for kind in ("Arithmetic", "Geometric"))
    if 0 < geometric <= mean:
        yield "natal_dispersal_mean_km", mean, "measured", "Paradis et al. 1998"
        yield "natal_dispersal_geometric_mean_km", geometric, "measured", "Paradis et al. 1998"


def density(rows: list[Row]) -> Iterator[Value]:
    """Actual records, chosen by their rank. Counts of individuals serve only where there are too few of pairs."""
    for unit, per_pair, kind in (("pairs/km2", 1, "measured"), ("ind/km2", 2, "derived")):
        values = sorted(
            float(row["density"]) / per_pair for row in rows if row["unit"] == unit and float(row["density"])
        )
        if len(values) >= FEWEST_RECORDS:
            among = (
                f"{len(values)} records{' of individuals, halved' * (per_pair > 1)} (TetraDENSITY, Santini "
                "et al. 2018)"
            )
            yield "typical_pairs_per_km2", median_low(values), kind, f"the middle of {among}"
            yield (
                "high_pairs_per_km2",
                values[round(0.9 * (len(values) - 1))],
                kind,
                f"the 90th percentile of {among}",
            )
            return


def main(folder: Path, target: Path) -> None:
    def read(name: str) -> list[Row]:
        with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    survivals = {row["species"]: row for row in read("adult_survival")}
    tables = [
        read(name) for name in ("european_birds_life_history", "dispersal_birds_mammals", "densities_europe")
    ]
    names = {**{latin: row["english"] for latin, row in survivals.items()}, **MORE_SPECIES}
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["latin", "english", "trait", "value", "kind", "source"])
        for latin, english in sorted(names.items()):
            handbook, flights, counts = (
                [row for row in table if row["species"] == latin] for table in tables
            )
            for trait, value, *origin in (
                *life_history(survivals.get(latin), handbook[0]),
                *dispersal(flights),
                *density(counts),
            ):
                writer.writerow([latin, english, trait, f"{value:.4g}", *origin])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
