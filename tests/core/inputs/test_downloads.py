"""Records as people download them."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from faunascape.core import InputError
from faunascape.core.files import archives
from faunascape.core.layers.records.coordinates import find_coordinates
from faunascape.core.layers.records.grid_references import parse_reference
from faunascape.core.layers.vectors import open_features
from faunascape.core.tables.reading import read_table
from support.asking import Map, ask, many, scratch
from support.files import NORTH, WEST

pytest.importorskip("sklearn")
SEEDED = settings(derandomize=True, deadline=None, max_examples=many(150, 20_000))
ROW, COLUMN = np.indices((12, 12))
WARMTH = Map((10 + COLUMN / 2 + np.sin(ROW) / 4).astype("f4"), 1000).save()
COLD, WARM = (
    [(WEST + 1000 * x + 500, NORTH - 1000 * y - 500) for x in columns for y in range(10)]
    for columns in ((1, 2), (9, 10))
)
_TO_DEGREES = Transformer.from_crs(27700, 4326, always_xy=True)


def text(header, rows, separator="\t"):
    return "\n".join(separator.join(map(str, row)) for row in (header, *rows)) + "\n"


def saved(content, suffix=".csv"):
    path = scratch(suffix)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def gbif(more=()):
    header = [
        "gbifID",
        "species",
        "locality",
        "occurrenceStatus",
        "coordinateUncertaintyInMeters",
        "decimalLongitude",
        "decimalLatitude",
    ]
    rows = [
        [
            1,
            name,
            '"The Moor' * (number % 7 == 0),
            "PRESENT",
            5000 if number < 4 else "",
            *_TO_DEGREES.transform(*place),
        ]
        for name, places in (("Avis frigida", COLD), ("Avis calida", WARM))
        for number, place in enumerate(places)
    ]
    return text(header, [*rows, *more])


def zipped(members):
    path = scratch(".zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def fit(table, **more):
    return ask(
        "suitability", table=table, **{"predictor_rasters": [WARMTH], "splits": 2, "block_folds": 2, **more}
    )


@pytest.mark.parametrize(
    "pack",
    [
        saved,
        lambda content: saved(content.replace("\n", "\r")),
        lambda content: saved(gzip.compress(content.encode()), ".txt.gz"),
        lambda content: zipped({"../0012.csv": content, "__MACOSX/._0012.csv": ""}),
        lambda content: zipped(
            {"occurrence.txt": content, "verbatim.txt": content, "rights.txt": "", "dataset/a.xml": ""}
        ),
    ],
)
def test_one_species_of_a_download_is_fitted_and_every_row_is_accounted_for(pack):
    odd = [
        [1, "Avis frigida", "", "PRESENT", "", "", ""],
        [1, "Avis frigida", "", "ABSENT", "", *_TO_DEGREES.transform(*WARM[0])],
    ]
    table = pack(gbif(odd))
    with pytest.raises(InputError, match=r"2 species: Avis frigida \(22\), Avis calida \(20\)"):
        fit(table)
    found = fit(table, species="avis frigida", max_uncertainty=1000)
    assert (
        found["presences"] == 16
        and found.map("suitability")[0][:, 1].mean() > 0.5 > found.map("suitability")[0][:, 10].mean()
    )
    assert dict(zip(*found.tables["records"].values())) == {
        "read": 42,
        "dropped: another species, or none": 20,
        "dropped: too uncertain": 4,
        "dropped: absent, and too few for a survey": 1,
        "dropped: without coordinates": 1,
        "used": 16,
    }


def test_the_background_follows_where_people_looked():
    assert fit(saved(gbif()), species="Avis frigida", background="other_species")["absences"] == 40
    assert (
        fit(saved(gbif()), species="Avis frigida", bias=Map((COLUMN < 6).astype("f4"), 1000))["absences"]
        == 72
    )


def test_ebirds_x_is_a_presence_and_its_0_an_absence():
    rows = [
        ["Moor Bird", count, *_TO_DEGREES.transform(*place)]
        for counts, places in (("X2" * 10, COLD), ("0" * 20, WARM))
        for count, place in zip(counts, places)
    ]
    table = saved(text(["COMMON NAME", "OBSERVATION COUNT", "LONGITUDE", "LATITUDE"], rows), ".txt")
    for named in ({}, {"response": "OBSERVATION COUNT"}):
        found = fit(table, **named)
        assert (found["presences"], found["absences"]) == (20, 20)


@pytest.mark.parametrize(
    "names",
    [
        ("lng", "lat"),
        ("Longitude (WGS84)", "Latitude (WGS84)"),
        ("dd long", "dd lat"),
        ("POINT_X", "POINT_Y"),
        ("Easting", "Northing"),
    ],
)
def test_any_usual_names_are_coordinates(names):
    places = COLD if names[0][0] in "PE" else [_TO_DEGREES.transform(*place) for place in COLD]
    assert fit(saved(text(names, places, ",")))["presences"] == 20


def test_maxents_background_rows_are_no_presences_and_an_independent_survey_is_scored():
    rng = np.random.default_rng(1)
    rows = [["bird", 1, 1, value, "moor"] for value in rng.normal(2, 1, 40)] + [
        ["background", 1, 1, value, kind]
        for value, kind in zip(rng.normal(0, 1, 200), ["moor", "town"] * 100)
    ]
    test = {"warmth": [3, 2, 2.5, -1], "land": ["moor", "moor", "town", "moor"], "bird": [1, 1, 0, 0]}
    found = ask(
        "suitability",
        table=saved(text(["species", "x", "y", "warmth", "land"], rows, ",")),
        species="bird",
        class_predictors="land",
        test_table=test,
        splits=2,
    )
    assert (found["presences"], found["absences"], found["test_auc"]) == (40, 200, 1)


@pytest.mark.parametrize("method", ["glm", "gam", "brt"])
def test_classes_are_neither_interpolated_nor_ordered(method):
    codes = np.array([5, 1, 9, 3])[COLUMN // 3]
    rows = [
        [WEST + 1000 * x + 500, NORTH - 1000 * y - 500, int(codes[y, x] in (1, 5 + 4))]
        for y in range(12)
        for x in range(12)
    ]
    found = fit(
        saved(text(["x", "y", "presence"], rows, ",")),
        predictor_rasters=[Map(codes.astype("u1"), 1000)],
        predictors="land",
        class_predictors="land",
        method=method,
    )
    assert ((found.map("suitability")[0] > 0.5) == np.isin(codes, (1, 9))).all()


def test_future_bands_pair_by_number(tmp_path):
    from faunascape.core import Grid, Raster, write_raster

    grid, numbers = Grid(12, 12, 1000, WEST, NORTH, "EPSG:27700"), [1, 10, 2]
    maps = {
        number: np.random.default_rng(number).random((12, 12)) * number + COLUMN * (number == 2)
        for number in range(1, 11)
    }
    for number in numbers:
        write_raster(tmp_path / f"wc2.1_10m_bio_{number}.tif", Raster(maps[number], grid))
    write_raster(
        tmp_path / "bioc.tif",
        Raster(np.stack(list(maps.values())), grid, tuple(f"bio{number:02}" for number in maps)),
    )
    present = [tmp_path / f"wc2.1_10m_bio_{number}.tif" for number in numbers]
    now, later = fit(
        saved(text("xy", COLD, ",")),
        predictor_rasters=present,
        future_rasters=[tmp_path / "bioc.tif"],
        future_years=2070,
    ).map("suitability")
    assert (now == later).all()


def test_a_zip_beyond_the_limit_is_refused_unopened(monkeypatch):
    monkeypatch.setattr(archives, "MOST_UNPACKED", 10**6)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(zipped({"a.csv": bytes(10**7)}))


def test_several_tables_in_a_zip_are_listed_and_one_can_be_named():
    both = zipped({"a/first.csv": "n\n1\n", "a/second.csv": "n\n2\n"})
    with pytest.raises(InputError, match=r"first\.csv, a/second\.csv"):
        read_table(both)
    assert read_table(f"{both}|layername=second").numbers("n").tolist() == [2]


def test_a_stray_quote_among_commas_loses_no_row_unreported():
    with pytest.raises(InputError, match="row 3"):
        read_table(saved('a,b,c\n1,x,2\n2,"Moor,3\n3,y,4\n4,Fen",5\n'))


def test_a_table_with_outlines_serves_as_a_layer():
    layer = open_features(saved('site,WKT\nForêt,"POINT (1 2)"\n'.encode("cp1252")), "any")
    assert layer.geometries[0].coords[0] == (1, 2) and layer.attributes == {"site": ["Forêt"]}


@pytest.mark.parametrize(
    ("reference", "corner"),
    [
        ("SV0000", (0, 0)),
        ("TQ 30 80", (530_000, 180_000)),
        ("NN1671", (216_000, 771_000)),
        ("HU4741", (447_000, 1_141_000)),
        ("O1534", (315_000, 234_000)),
        ("J3374", (333_000, 374_000)),
    ],
)
def test_known_grid_squares(reference, corner):
    assert parse_reference(reference)[:3] == (corner[0] + 500, corner[1] + 500, 1000)


@SEEDED
@given(
    st.sampled_from(["SK", "NT", "HU", "TQ", "N"]),
    st.integers(0, 99_999),
    st.integers(0, 99_999),
    st.integers(1, 4),
)
def test_a_finer_reference_lies_within_the_coarser(letters, east, north, digits):
    fine, coarse = (
        parse_reference(f"{letters}{f'{east:05}'[:count]}{f'{north:05}'[:count]}") for count in (5, digits)
    )
    assert max(abs(fine.x - coarse.x), abs(fine.y - coarse.y)) < coarse.size / 2 == 10 ** (5 - digits) / 2


@SEEDED
@given(st.text("SNHTIOKWEZ sk0123456789-٣²ß", max_size=14) | st.text(max_size=8))
def test_any_text_is_a_square_or_none(cell):
    square = parse_reference(cell)
    assert square is None or (0 < square.x < 7e5 and 0 < square.y < 13e5)


@SEEDED
@given(st.lists(st.lists(st.text("ab \"',;é", max_size=5), min_size=2, max_size=2), min_size=1, max_size=8))
def test_no_row_of_a_file_with_tabs_is_lost(remarks):
    table = read_table(
        saved(
            text(
                ["id", "here", "there", "last"], [[number, *cells, 1] for number, cells in enumerate(remarks)]
            )
        ),
        ["id"],
    )
    assert table.numbers("id").tolist() == list(range(len(remarks)))


_PIECES = [
    b"x",
    b"y",
    b"lat",
    b"lon",
    b"gridref",
    b"gbifID",
    b"SK12",
    b"1",
    b"-2.5",
    b"1,5",
    b'"',
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b"\r",
    b"\xe9",
    b"\x00",
    b"NA",
    b"PK\x03\x04",
    b"\x1f\x8b",
    b"\xff\xfe",
]


@SEEDED
@given(st.lists(st.sampled_from(_PIECES), max_size=30).map(b"".join) | st.binary(max_size=40))
@example(b"gbifID\tx\n1\t2\t3\n")
def test_any_bytes_give_a_table_or_an_input_error(content):
    try:
        table = read_table(saved(content), wanted=lambda _: True)
        found = find_coordinates(table)
    except InputError:
        return
    assert len(table) and (found is None or len(found.places) == len(table))


@pytest.mark.parametrize(("method", "published"), [("glm", 0.558), ("gam", 0.588), ("brt", 0.577)])
@pytest.mark.skipif(not many(False, True), reason="a long sweep: make laws")
def test_the_ontario_birds_score_as_published(data, method, published):
    folder = data / "sdm_benchmark"
    given = {
        "table": folder / "CAN_presences.csv",
        "background_table": folder / "CAN_background.csv",
        "test_table": folder / "CAN_test.csv",
        "predictors": "alt,asp2,ontprec,ontslp,onttemp,ontveg,watdist",
        "class_predictors": "ontveg",
        "splits": 2,
        "block_folds": 2,
    }
    scores = [
        ask("suitability", **given, method=method, species=f"can{number:02}")["test_auc"]
        for number in range(1, 21)
    ]
    print(method, np.mean(scores))
    assert np.mean(scores) >= published - 0.02


def test_future_files_pair_by_their_words_and_years(tmp_path):
    def named(name, values):
        return Path(Map(values.astype("f4"), 1000).save()).rename(tmp_path / f"{name}.tif")

    heat, rain = COLUMN + np.sin(ROW), ROW * 10.0 + np.cos(COLUMN)
    later = [
        named("rain_2070", rain),
        named("temp_2070", heat + 3),
        named("rain_2050", rain),
        named("temp_2050", heat),
    ]
    found = fit(
        saved(text("xy", COLD, ",")),
        predictor_rasters=[named("temp_1990", heat), named("rain_1990", rain)],
        future_rasters=later,
        future_years=[2050, 2070],
    )
    now, soon, late = found.map("suitability")
    assert (now == soon).all() and late.mean() < now.mean()


def test_a_count_of_0_is_no_presence():
    rows = [[*place, count] for places, count in ((COLD, 3), (WARM, 0)) for place in places]
    assert fit(saved(text(["x", "y", "count"], rows, ",")))["presences"] == 20
