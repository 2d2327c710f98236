"""Maps as people download them, on both back ends."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from shapely.geometry import box

from faunascape.core import Features, Grid, InputError, Raster, rerun, run_tool, write_raster
from faunascape.core.layers.rasters import open_raster
from faunascape.core.layers.study_area import StudyArea
from support import Log
from support.asking import Map, Shapes, ask, scratch
from support.files import NORTH, WEST

ROW, COLUMN = np.indices((10, 10))
HENS = {"threshold": 0.3, "years": 1, "spin_up": 0, "replicates": 1}
ROBINS = {"guilds": "robin", "years": 1, "replicates": 1, "method": "expected"}
WOOD_AND_FIELD = np.where(COLUMN < 4, 1, 3).astype("u1")


def with_notes(path, band):
    Path(f"{path}.aux.xml").write_text(
        f'<PAMDataset><PAMRasterBand band="1">{band}</PAMRasterBand></PAMDataset>'
    )
    return path


def ascii_grid(values, path=None):
    path = path or scratch(".asc")
    header = (
        f"ncols 10\nnrows 10\nxllcorner {WEST}\nyllcorner {NORTH - 1000}\ncellsize 100\nNODATA_value -9999\n"
    )
    path.write_text(header + "\n".join(" ".join(map(str, row)) for row in values))
    return path


@pytest.mark.parametrize("fill", [-999, -32767, 32767, 65535])
def test_an_undeclared_fill_is_no_height(fill):
    found = ask("terrain", dem=Map(np.where(COLUMN < 2, fill, 200).astype("f4"), 100))
    assert found["mean_slope"] == 0 and found.warned(str(fill))


def test_real_values_among_their_neighbours_stay():
    found = ask("terrain", dem=Map((246 + COLUMN).astype("u1"), 100))
    assert np.isfinite(found.map("slope")).all() and not found.warned("NoData")


def test_a_fill_sets_no_scale():
    assert (
        ask("rangedynamics", suitability=Map(np.where(COLUMN < 4, 255, 80).astype("u1"), 1000), **HENS)[
            "suitable_km2"
        ]
        == 60
    )


def test_na_in_an_ascii_grid_is_no_data():
    assert (
        ask("terrain", dem=ascii_grid(np.where(ROW == COLUMN, "NA", "1000")), crs="EPSG:27700")["mean_slope"]
        == 0
    )


def test_declared_feet_are_converted():
    dem = with_notes(Map(np.full((10, 10), 1000 / 0.3048, "f4"), 100).save(), "<UnitType>ft</UnitType>")
    assert ask("terrain", dem=dem)["mean_temperature"] == pytest.approx(14)


@pytest.mark.parametrize(
    ("west", "columns", "centre"), [(0, 360, -2), (350, 10, -4), (170, 20, 179.9), (-180, 360, 179.9)]
)
def test_longitudes_beyond_180_are_the_same_places(west, columns, centre):
    def wave(longitude):
        return np.sin(np.radians(longitude - centre) * 5)

    layer = Map(
        np.tile(wave(west + np.arange(columns) + 0.5), (10, 1)).astype("f4"), 1, west, 5, "EPSG:4326"
    ).save()
    area = StudyArea(
        Grid(2, 10, 50_000, -250_000, 50_000, f"+proj=laea +lat_0=0 +lon_0={centre} +datum=WGS84")
    )
    assert area.values(layer, "bilinear")[0] == pytest.approx(
        wave(centre + (np.arange(10) - 4.5) * 50 / 111.32), abs=0.01
    )


def test_a_guessed_legend_is_spelt_out_and_a_wrong_one_refused():
    assert ask("foraging", landcover=Map(WOOD_AND_FIELD, 100), **ROBINS).warned(
        "1 Broadleaved woodland; 3 Arable", "ukceh_aggregate"
    )
    with pytest.raises(InputError, match="is in the class scheme corine"):
        ask("foraging", landcover=Map(WOOD_AND_FIELD, 100), class_scheme="corine", **ROBINS)


def test_every_way_of_saying_wood_and_field_gives_the_same_birds():
    def pairs(**given):
        return ask("foraging", **ROBINS, **given)["total_pairs"]

    fields = "".join(
        f'<FieldDefn index="{n}"><Name>{name}</Name><Type>{2 * n}</Type><Usage>0</Usage></FieldDefn>'
        for n, name in enumerate(("Value", "Class"))
    )
    rows = '<Row index="0"><F>1</F><F>Cropland</F></Row><Row index="1"><F>3</F><F>Deciduous forest</F></Row>'
    swapped = with_notes(
        Map(4 - WOOD_AND_FIELD, 100).save(),
        f"<GDALRasterAttributeTable>{fields}{rows}</GDALRasterAttributeTable>",
    )
    named = Shapes(
        [box(WEST, NORTH - 1000, WEST + 400, NORTH), box(WEST + 400, NORTH - 1000, WEST + 1000, NORTH)],
        {"land": ["broadleaved woodland", "Arable"]},
    )
    ways = [
        {"landcover": swapped},
        {"landcover": named, "landcover_field": "land", "cell_size": 100},
        {"landcover": Map(WOOD_AND_FIELD, 100), "class_scheme": "ukceh_aggregate"},
        {"landcover": Map(np.where(COLUMN < 4, 41, 82).astype("u1"), 100), "class_scheme": "nlcd"},
    ]
    assert [pairs(**way) for way in ways] == pytest.approx(
        [pairs(landcover=Map(WOOD_AND_FIELD, 100), class_scheme="ukceh")] * 4
    )


def test_a_picture_is_called_one():
    with pytest.raises(InputError, match="RGB picture"):
        ask("foraging", landcover=Map(np.stack([WOOD_AND_FIELD * 77] * 3), 100), **ROBINS)


def test_stacked_models_are_an_ensemble_with_a_threshold_on_their_scale():
    path = scratch(".tif")
    write_raster(
        path,
        Raster(
            np.stack([COLUMN * 100.0, np.full((10, 10), 900.0)]),
            Grid(10, 10, 1000, WEST, NORTH, "EPSG:27700"),
            ("Avis_RF", "Avis_GLM"),
        ),
    )
    members = ask("rangedynamics", suitability=path, **{**HENS, "threshold": 488}).tables["members"]
    assert dict(zip(members["model"], members["suitable_km2"])) == {"Avis_RF": 50, "Avis_GLM": 100}


def test_the_one_raster_of_a_zip_is_used():
    path = scratch(".zip")
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(Map(WOOD_AND_FIELD, 100).save(), "data/2021/cover.tif")
        archive.writestr("readme.txt", "")
    assert (
        open_raster(path).placement.columns == 10
        and ask("patches", landcover=path, habitat_classes=1)["habitat_ha"] == 40
    )


def test_a_raster_of_ids_is_a_set_of_patches():
    ids = ascii_grid(np.select([COLUMN < 3, COLUMN < 5, COLUMN > 7], [7, 2, 4], 0))
    found = ask("metapopulation", patches=ids, crs="EPSG:27700", years=1, replicates=1).layer("patch_results")
    assert dict(zip(found["patch_id"], found["capacity_pairs"])) == {2: 2, 4: 2, 7: 3}


def test_data_behind_a_vrt_are_covered_by_the_checksum(tmp_path):
    tile = ascii_grid(WOOD_AND_FIELD, tmp_path / "tile.asc")
    (tmp_path / "cover.vrt").write_text(
        '<VRTDataset rasterXSize="10" '
        f'rasterYSize="10"><SRS>EPSG:27700</SRS><GeoTransform>{WEST},100,0,{NORTH},0,-100</GeoTransform>'
        '<VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename '
        'relativeToVRT="1">tile.asc</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    run_tool(
        "patches",
        tmp_path / "out",
        landcover=tmp_path / "cover.vrt",
        habitat_classes=1,
        monitor=Log().monitor,
    )
    ascii_grid(4 - WOOD_AND_FIELD, tile)
    with pytest.raises(InputError, match=r"tile\.asc has changed"):
        rerun(tmp_path / "out", tmp_path / "again")


def test_attributes_that_are_not_utf_8_stop_nothing():
    path = Path(Shapes([box(WEST, NORTH - 500, WEST + 500, NORTH)], {"name": ["For?t"]}).save())
    path.write_bytes(path.read_bytes().replace(b"For?t", b"For\xeat"))
    found = ask("patches", polygons=path)
    assert found["habitat_ha"] == 25 and found.layer("patches")["name"][0] in ("For\ufffdt", "Forêt")


@pytest.mark.parametrize("west", [179.968, -180.032])
def test_land_and_a_study_area_across_180_are_whole(west):
    def pairs(edge, **more):
        cover = Map(np.ones((80, 80), "u1"), 0.0008, edge, -16, "EPSG:4326")
        return ask("foraging", landcover=cover, class_scheme="ukceh", **ROBINS, **more)["total_pairs"]

    halves = Features([box(179.98, -16.05, 180, -16.01), box(-180, -16.05, -179.98, -16.01)], {}, "EPSG:4326")
    assert pairs(west) == pytest.approx(pairs(11.968), rel=0.02)
    assert pairs(west, study_area=halves) == pytest.approx(pairs(west) * (0.04 / 0.064) ** 2, rel=0.04)


def test_several_fills_go_and_a_doubtful_one_is_named():
    assert (
        ask("terrain", dem=Map(np.select([COLUMN < 2, COLUMN > 7], [-999.9, -99], 200).astype("f4"), 100))[
            "mean_slope"
        ]
        == 0
    )
    assert ask("terrain", dem=Map(np.where(ROW < 2, 255, 20 * COLUMN).astype("u1"), 100)).warned(
        "holds 255", "taken as real"
    )
