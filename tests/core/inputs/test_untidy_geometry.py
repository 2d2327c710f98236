"""Vector layers as they come from digitising, GPS units and other programs."""

from dataclasses import replace

from matrix.cases import HEDGES, WOODS
from matrix.rows import COVERS, VECTORS, Row, each_form, each_input
from matrix.running import assert_same, differences
from matrix.saved import CELL, UTM, Sheet, Written, redrawn
from pyproj import CRS
from shapely.geometry import LineString, MultiLineString, MultiPoint, MultiPolygon, Polygon, box

from faunascape.core import InputError
from support.files import write_layers

POLYGON_COVERS = [
    replace(
        slot,
        case=slot.holding(slot.source.as_polygons()).with_settings(landcover_field="code", cell_size=CELL),
    )
    for slot in COVERS
]
EVERY = VECTORS + POLYGON_COVERS
POLYGONS = [slot for slot in VECTORS if slot.source.kind == "Polygon"]


def multipart(shape):
    if shape.geom_type == "LineString":
        return MultiLineString([shape.coords[:2], shape.coords[1:]])
    return {"Point": MultiPoint, "Polygon": MultiPolygon}.get(shape.geom_type, lambda _: shape)([shape])


def with_heights(shape):
    return redrawn(shape, lambda x, y: (x, y, x % 700))


def with_measures(source):
    """GeoJSON has no measures, so this is a table of WKT."""

    def save(stem):
        stem.with_suffix(".prj").write_text(CRS(UTM).to_wkt("WKT1_GDAL"))
        shapes = [with_heights(shape).wkt.replace(" Z ", " M ") for shape in source.geometries]
        return Sheet([["WKT", *source.attributes], *zip(shapes, *source.attributes.values())], ()).save(stem)

    return Written(save)


def in_geopackage(source, other, suffix=""):
    def save(stem):
        layers = {"aaa": other.save(stem.with_name("other")), "wanted": source.save(stem)}
        return f"{write_layers(stem.with_suffix('.gpkg'), **layers)}{suffix}"

    return Written(save)


@each_form(
    {
        "multipart with Z": lambda source: source.each(multipart).each(with_heights),
        "M": with_measures,
        "named layer": lambda source: in_geopackage(source, source.moved(CELL), "|layername=wanted"),
    }
)
@each_input(Row.GEOMETRY, EVERY)
def test_another_form_of_the_same_features_gives_the_same_result(slot, form):
    assert_same(slot.run(form(slot.source)), slot.clean)


@each_input(Row.GEOMETRY, EVERY)
def test_a_layer_is_chosen_by_its_type_or_asked_for(slot):
    message = slot.refusal(in_geopackage(slot.source, slot.source))
    assert "aaa, wanted" in message and f"{slot.key}.gpkg|layername=NAME" in message
    if slot.key not in ("candidates", "observations"):  # these may be of any type
        other = WOODS if slot.source.kind == "LineString" else HEDGES
        assert_same(slot.run(in_geopackage(slot.source, other)), slot.clean)


def assert_same_but_for_counts(found, slot):
    assert set(differences(found, slot.clean)) <= {"sites_left_out", "records.count"}


@each_input(Row.GEOMETRY, EVERY)
def test_features_without_geometry_are_skipped_and_counted(slot):
    found = slot.run(slot.source.plus(None, None))
    assert_same_but_for_counts(found, slot)
    assert found.warned(slot.key, "2 empty")


@each_input(Row.GEOMETRY, [slot for slot in EVERY if not slot.sets_the_grid])
def test_features_off_the_map_are_skipped_and_counted(slot):
    found = slot.run(slot.source.plus(slot.source.moved(-100 * CELL).geometries[0]))
    assert_same_but_for_counts(found, slot)
    assert found.warned(slot.key, "1 off the map")


@each_input(Row.GEOMETRY, [slot for slot in VECTORS if slot.source.kind == "LineString"])
def test_a_line_that_leaves_the_map_counts_within_it(slot):
    def reaching(west):
        first, *rest = slot.source.geometries
        x, y = first.coords[0]
        return slot.run(replace(slot.source, geometries=[LineString([(x - west, y), *first.coords]), *rest]))

    found = reaching(5 * CELL)
    # A candidate costs its whole length.
    assert all(name.startswith(("ranked", "ranking", "top_")) for name in differences(found, reaching(300)))
    assert found.warned(slot.key, "1 partly off the map")


@each_input(Row.GEOMETRY, POLYGONS)
def test_invalid_polygons_are_repaired_and_counted(slot):
    first, *rest = slot.source.geometries
    ring = list(first.exterior.coords)
    spiked = Polygon([ring[0], (ring[0][0] + 50, ring[0][1]), *ring])
    found = slot.run(replace(slot.source, geometries=[spiked, *rest]))
    assert_same(found, slot.clean)
    assert not spiked.is_valid and found.warned(slot.key, "1 invalid, repaired")


@each_input(Row.GEOMETRY, POLYGONS)
def test_a_hole_is_no_part_of_its_polygon(slot):
    def holed(shape):
        return shape.difference(shape.buffer(-shape.length / 16))

    def slit(shape):
        """The same ring of land, but opened by a hair so that it has no hole."""
        west, _, _, north = shape.bounds
        x = west + shape.length / 11
        return holed(shape).difference(box(x, shape.centroid.y, x + 1e-6, north + 1))

    found = slot.run(slot.source.each(holed))
    assert_same(found, slot.run(slot.source.each(slit)))
    assert differences(found, slot.clean)


@each_input(Row.GEOMETRY, EVERY)
def test_a_layer_without_features_is_named(slot):
    try:
        said = slot.run(replace(slot.source, geometries=[])).log.warnings
    except InputError as error:
        said = [str(error)]
    assert any(f"{slot.key}.geojson" in message for message in said)


@each_input(Row.GEOMETRY, [slot for slot in VECTORS if slot.source.returned_in])
def test_results_keep_the_ids_and_attributes(slot):
    given = slot.source
    gap_first = replace(
        given,
        geometries=[None, *given.geometries],
        attributes={name: [None, *values] for name, values in given.attributes.items()},
    )
    results = slot.run(gap_first).results
    returned = results.vectors[given.returned_in]
    rows = sorted(zip(*(returned.attributes[name] for name in given.attributes), returned.geometries))
    assert [row[:-1] for row in rows] == list(zip(*given.attributes.values()))
    assert all(row[-1].equals(shape) for row, shape in zip(rows, given.geometries))
    if slot.case.tool == "rank":
        assert sorted(results.tables["ranking"]["feature"]) == list(range(2, len(rows) + 2))


@each_input(Row.GEOMETRY, POLYGON_COVERS)
def test_a_bad_attribute_is_named_by_its_place_in_the_layer(slot):
    skipped_first = replace(
        slot.source, geometries=[None, *slot.source.geometries], attributes={"code": ["1", "1", "wood", "4"]}
    )
    assert "landcover.geojson, feature 3, field code" in slot.refusal(skipped_first)
