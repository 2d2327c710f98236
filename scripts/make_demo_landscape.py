"""Draw the fictional landscape in resources/demo: land cover, heights, hedges and farms.

Usage: python scripts/make_demo_landscape.py [--out DIR] [--seed N]

The valley, brooks and lanes are fixed sketches. Hills, fields, woods and hedges grow from them and the seed.
Until the files are written, x and y are metres from the south-west corner.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import rasterio
import shapely
from numpy.random import Generator
from rasterio.features import rasterize
from rasterio.transform import from_origin
from scipy import interpolate, ndimage, sparse
from scipy.sparse.linalg import spsolve
from shapely import Geometry, LineString, Point, Polygon
from shapely.ops import split

SEED = 7
CRS = "EPSG:27700"
SOUTH_WEST = (560_000, 520_000)  # in the North Sea, so that nobody takes it for a real place
WIDTH, HEIGHT, CELL = 8000, 6000, 10
SHAPE = (HEIGHT // CELL, WIDTH // CELL)
FRAME = shapely.box(0, 0, WIDTH, HEIGHT)
X, Y = np.meshgrid(np.arange(CELL / 2, WIDTH, CELL), np.arange(HEIGHT - CELL / 2, 0, -CELL))

# Sketches, in km. Brooks start at the valley or at another brook and run uphill.
Sketch = Sequence[tuple[float, float]]
VALLEY: Sketch = [(-0.5, 3.5), (1.2, 3.1), (2.6, 2.3), (4.2, 2.5), (5.6, 2.7), (6.9, 1.9), (8.5, 1.5)]
BROOKS: list[Sketch] = [
    [(1.2, 3.1), (1.2, 3.8), (0.8, 4.5), (0.9, 5.3)],
    [(3.3, 2.25), (3.1, 3.1), (2.6, 3.8), (2.5, 4.6), (2.1, 5.2)],
    [(3.1, 3.1), (3.5, 3.8), (3.9, 4.2), (3.8, 4.9)],
    [(5.6, 2.7), (5.5, 3.5), (5.8, 4.2), (5.5, 4.9), (5.6, 5.5)],
    [(5.8, 4.2), (6.4, 4.6), (6.8, 5.3)],
    [(7.4, 1.72), (7.3, 2.6), (7.0, 3.2), (7.3, 3.9)],
    [(2.0, 2.6), (1.5, 2.0), (0.9, 1.6), (0.6, 0.9)],
    [(4.2, 2.5), (4.0, 1.7), (3.3, 1.1), (3.0, 0.4)],
    [(6.4, 2.25), (5.9, 1.5), (5.8, 0.9), (5.3, 0.4)],
]
LANES: list[Sketch] = [
    [(-0.3, 2.8), (1.0, 2.5), (2.4, 1.7), (3.8, 1.8), (5.0, 2.1), (6.5, 1.5), (8.3, 0.8)],
    [(4.7, -0.3), (4.7, 1.0), (4.95, 2.1), (4.7, 3.2), (4.8, 4.5), (4.5, 6.3)],
    [(2.0, -0.3), (2.2, 0.8), (2.4, 1.7), (2.1, 3.3), (1.6, 4.6), (1.5, 6.3)],
    [(-0.3, 4.1), (1.0, 3.9), (2.1, 3.3), (3.5, 3.4), (4.7, 3.2), (6.3, 3.5), (8.3, 3.0)],
    [(7.2, -0.3), (6.8, 0.7), (6.5, 1.5), (6.4, 3.5), (7.3, 4.7), (7.7, 6.3)],
]
VILLAGES = [(4950, 2020, 430), (2100, 3330, 270)]  # x, y and radius, each at a crossroads
PLANTATION = (6300, 5300, 620)
SUMMIT = (3200, 5500, 2300)
FARM_COUNT = 10


class Cover(IntEnum):
    """The UKCEH Land Cover Map classes that the demo uses."""

    BROADLEAF = 1
    CONIFER = 2
    ARABLE = 3
    IMPROVED_GRASS = 4
    NEUTRAL_GRASS = 5
    ACID_GRASS = 7
    FEN = 8
    HEATHER = 9
    HEATHER_GRASS = 10
    FRESHWATER = 14
    URBAN = 20
    SUBURBAN = 21


COLOURS = {
    Cover.BROADLEAF: (88, 130, 76),
    Cover.CONIFER: (52, 92, 74),
    Cover.ARABLE: (230, 216, 168),
    Cover.IMPROVED_GRASS: (180, 203, 140),
    Cover.NEUTRAL_GRASS: (152, 186, 130),
    Cover.ACID_GRASS: (194, 190, 138),
    Cover.FEN: (130, 174, 158),
    Cover.HEATHER: (152, 122, 142),
    Cover.HEATHER_GRASS: (178, 158, 146),
    Cover.FRESHWATER: (96, 148, 190),
    Cover.URBAN: (122, 112, 112),
    Cover.SUBURBAN: (190, 160, 148),
}
FARMED = [Cover.ARABLE, Cover.IMPROVED_GRASS, Cover.NEUTRAL_GRASS]


@dataclass(frozen=True)
class Terrain:
    river: LineString
    brooks: list[LineString]
    floodplain: np.ndarray
    height: np.ndarray
    slope: np.ndarray  # degrees


# Grids and curves


def noise(rng: Generator, size: float) -> np.ndarray:
    """A smooth random surface with unit s.d., whose bumps are about `size` metres in radius."""
    surface = ndimage.gaussian_filter(rng.normal(size=SHAPE), size / CELL / 2, mode="wrap")
    return (surface - surface.mean()) / surface.std()


def burn(geometries: Iterable[Geometry], values: Iterable[int] | None = None) -> np.ndarray:
    shapes = list(geometries if values is None else zip(geometries, values))
    return rasterize(shapes, SHAPE, transform=from_origin(0, HEIGHT, CELL, CELL), dtype="int32")


def distance_to(geometries: Iterable[Geometry]) -> np.ndarray:
    return ndimage.distance_transform_edt(burn(geometries) == 0, sampling=CELL)


def radii_from(x: float, y: float, radius: float) -> np.ndarray:
    return np.hypot(X - x, Y - y) / radius


def value_at(grid: np.ndarray, point: Point) -> float:
    row = np.clip((HEIGHT - point.y) // CELL, 0, SHAPE[0] - 1)
    column = np.clip(point.x // CELL, 0, SHAPE[1] - 1)
    return float(grid[int(row), int(column)])


def without_specks(mask: np.ndarray, hectares: float) -> np.ndarray:
    labels, _ = ndimage.label(mask)
    return mask & (np.bincount(labels.ravel())[labels] * CELL**2 >= hectares * 1e4)


def curve(sketch: Sketch) -> np.ndarray:
    """Points one cell apart on a spline through the sketch."""
    points = np.array(sketch) * 1000
    along = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    return interpolate.CubicSpline(along, points, bc_type="natural")(np.arange(0, along[-1], CELL))


def wander(rng: Generator, count: int, smoothing: float) -> np.ndarray:
    series = ndimage.gaussian_filter1d(rng.normal(size=count), smoothing, mode="wrap")
    return (series - series.mean()) / series.std()


def wiggle(sketch: Sketch, rng: Generator, amplitude: float) -> LineString:
    points = curve(sketch)
    shift = np.column_stack([wander(rng, len(points), 11) for _ in "xy"])
    return LineString(points + amplitude * shift).simplify(2)


def meander(sketch: Sketch, rng: Generator) -> LineString:
    """Swing from side to side of the sketch, in bends of uneven length and reach."""
    points = curve(sketch)
    ahead = np.gradient(points, axis=0) / CELL
    across = ahead[:, ::-1] * (-1, 1)
    phase = np.cumsum(2 * np.pi * CELL / 620 * np.exp(0.3 * wander(rng, len(points), 18)))
    reach = np.clip(105 + 35 * wander(rng, len(points), 22), 35, 150)
    # The push along the valley rounds a sine wave into loops.
    shift = across * np.sin(phase)[:, None] - 0.4 * ahead * np.sin(2 * phase)[:, None]
    return LineString(points + reach[:, None] * shift).simplify(1)


# Terrain


def second_difference(size: int) -> sparse.spmatrix:
    step = sparse.eye(size - 1, size, 1) - sparse.eye(size - 1, size)
    return step.T @ step


def brook_cutting(brooks: list[LineString]) -> np.ndarray:
    """How hard each cell is cut down: less upstream, so that side valleys fade into the hills."""
    channels = burn(brooks) > 0
    from_spring = distance_to(Point(brook.coords[-1]) for brook in brooks)
    return channels * 2 * np.exp(np.minimum(from_spring / 170, 8))


def drape(upland: np.ndarray, bed: np.ndarray, cutting: np.ndarray) -> np.ndarray:
    """Pull the upland down to the channels' beds, as soil creep does: round tops and steep valley sides."""
    rows, columns = SHAPE
    creep = (330 / CELL) ** 2 * sparse.kronsum(second_difference(columns), second_difference(rows))
    balance = creep + sparse.diags(1 + cutting.ravel())
    return spsolve(balance.tocsc(), (upland + cutting * bed).ravel()).reshape(SHAPE)


def make_terrain(rng: Generator) -> Terrain:
    river = meander(VALLEY, rng)
    brooks = [wiggle(sketch, rng, 28) for sketch in BROOKS]
    from_valley = ndimage.gaussian_filter(distance_to([LineString(curve(VALLEY))]), 4)
    floodplain = (from_valley < 190 + 40 * noise(rng, 350)) | (distance_to([river]) < 50)
    rise = 0.018 + 0.02 * np.exp(-(radii_from(*SUMMIT) ** 2) / 2)
    bed = 62 - 0.002 * X + rise * np.maximum(from_valley - 190, 0)
    relief = 62 + 55 * np.exp(-(radii_from(*SUMMIT) ** 2) / 2)
    upland = bed + relief * np.exp(0.15 * noise(rng, 600) + 0.5 * noise(rng, 260))
    cutting = np.where(floodplain, 1e4, brook_cutting(brooks))
    height = ndimage.gaussian_filter(drape(upland, bed, cutting), 2.5, mode="nearest")
    height += 0.3 * noise(rng, 70) * np.clip((height - bed) / 20, 0, 1)
    slope = np.degrees(np.arctan(np.hypot(*np.gradient(height, CELL))))
    return Terrain(river, brooks, floodplain, height, slope)


# Fields


def cut_across(block: Polygon, rng: Generator) -> LineString:
    """A slightly bent line, square to a long side of the block, as a surveyor would set it out."""
    corners = shapely.get_coordinates(block.minimum_rotated_rectangle)
    short, long = sorted(np.diff(corners[:3], axis=0), key=lambda side: float(np.hypot(*side)))
    if np.hypot(*short) > np.hypot(*long) * rng.uniform(0.65, 1.2):
        short, long = long, short  # now and then lengthwise, for some narrow fields
    middle = shapely.get_coordinates(block.centroid)[0] + long * rng.uniform(-0.14, 0.14)
    direction = short + long / np.hypot(*long) * np.hypot(*short) * rng.normal(0, 0.08)
    steps = np.linspace(-1, 1, 9)[:, None]
    return LineString(middle + steps * direction + rng.normal(0, 0.012, steps.shape) * long)


def enclose(block: Polygon, field_area: np.ndarray, rng: Generator) -> list[Polygon]:
    """Halve the block again and again until its parts are of the local field size."""
    if block.area < value_at(field_area, block.centroid) * rng.uniform(0.9, 2):
        return [block]
    for _ in range(8):
        parts = list(split(block, cut_across(block, rng)).geoms)
        if len(parts) > 1 and min(part.area for part in parts) > 8000:
            return [field for part in parts for field in enclose(part, field_area, rng)]
    return [block]


def make_fields(terrain: Terrain, lanes: list[LineString], rng: Generator) -> list[Polygon]:
    """Lanes and water are the oldest boundaries, so fields are laid out between them."""
    brooks = [run_on(brook) for brook in terrain.brooks]
    blocks = parcels_between([FRAME.exterior, terrain.river, *brooks, *lanes])
    # Fields are small by the villages and on slopes, and large on the level.
    hectares = np.interp(ndimage.gaussian_filter(terrain.slope, 15), [2, 8], [7, 3.5])
    hectares *= np.interp(village_radii(), [1, 3], [0.45, 1]) * np.exp(0.2 * noise(rng, 700))
    fields = [field for block in blocks for field in enclose(block, hectares * 1e4, rng)]
    # Snapping twice, finely first, gives neighbours one shared boundary on whole metres.
    outlines = shapely.union_all([field.exterior for field in fields], grid_size=0.001)
    return parcels_between(shapely.get_parts(outlines))


def parcels_between(lines: Iterable[LineString]) -> list[Polygon]:
    parcels = shapely.polygonize([shapely.union_all(list(lines), grid_size=1)]).geoms
    return [parcel for parcel in parcels if FRAME.contains(parcel.representative_point())]


def run_on(brook: LineString) -> LineString:
    """Carry a brook's line past both ends, since a loose end would divide no land."""
    points = shapely.get_coordinates(brook)
    course = (points[-1] - points[0]) / brook.length
    return LineString([points[0] - 150 * course, *points, points[-1] + 1800 * course])


def field_means(grid: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Give each cell its field's mean, so that a threshold follows field boundaries."""
    totals = np.bincount(labels.ravel(), grid.ravel())
    return (totals / np.maximum(np.bincount(labels.ravel()), 1))[labels]


def field_draws(labels: np.ndarray, rng: Generator) -> np.ndarray:
    return rng.random(labels.max() + 1)[labels]


# Land cover


def village_radii() -> np.ndarray:
    return np.min([radii_from(*village) for village in VILLAGES], axis=0)


def paint_farmland(terrain: Terrain, labels: np.ndarray, rng: Generator) -> np.ndarray:
    """Plough the dry, level, low fields; graze the rest."""
    slope, height = field_means(terrain.slope, labels), field_means(terrain.height, labels)
    wet = field_means(terrain.floodplain, labels) > 0.5
    ploughable = 1.15 - slope / 9 - np.maximum(height - 120, 0) / 110
    ploughable += 0.12 * field_means(noise(rng, 600), labels)
    draw = field_draws(labels, rng)
    cover = np.full(SHAPE, Cover.IMPROVED_GRASS, dtype=np.uint8)
    cover[~wet & (draw < np.minimum(ploughable, 0.8))] = Cover.ARABLE
    cover[draw > np.where(wet, 0.55, np.where(slope > 7, 0.85, 0.98))] = Cover.NEUTRAL_GRASS
    marshy = (distance_to([terrain.river]) < 110) & (noise(rng, 220) + 0.25 * noise(rng, 40) > 0.9)
    cover[without_specks(marshy & terrain.floodplain, 0.8)] = Cover.FEN
    return cover


def paint_moor(cover: np.ndarray, terrain: Terrain, labels: np.ndarray, rng: Generator) -> None:
    """The moor begins at the last field wall; within it, heather takes over with height."""
    foot, top = np.quantile(terrain.height, [0.9, 0.96])
    moor = without_specks(field_means(terrain.height, labels) > foot, 30)
    heathiness = (
        np.interp(terrain.height, [foot, top], [0.1, 0.8]) + 0.25 * noise(rng, 160) + 0.08 * noise(rng, 40)
    )
    cover[moor] = Cover.ACID_GRASS
    cover[without_specks(moor & (heathiness > 0.25), 0.5)] = Cover.HEATHER_GRASS
    cover[without_specks(moor & (heathiness > 0.55), 0.5)] = Cover.HEATHER


def paint_woods(cover: np.ndarray, terrain: Terrain, labels: np.ndarray, rng: Generator) -> None:
    """Old woods survive where ploughing is hard; coverts and the plantation fill whole fields."""
    ragged = noise(rng, 45)
    steepness = (terrain.slope + field_means(terrain.slope, labels)) / 2
    steepness += 1.5 * noise(rng, 190) + 0.4 * ragged
    hanging = steepness > np.quantile(steepness, 0.895)
    brookside = distance_to(terrain.brooks) < 26 + 22 * noise(rng, 200) + 9 * ragged
    riverside = distance_to([terrain.river]) < 8 + 20 * noise(rng, 130) + 6 * ragged
    coverts = field_draws(labels, rng) < 0.03
    woods = (hanging | brookside | riverside | coverts) & np.isin(cover, FARMED)
    woods = ~without_specks(~without_specks(woods, 0.3), 0.5)
    cover[field_means(radii_from(*PLANTATION), labels) < 1] = Cover.CONIFER
    cover[woods & (brookside | (cover != Cover.CONIFER))] = Cover.BROADLEAF


def paint_villages(
    cover: np.ndarray, terrain: Terrain, lanes: list[LineString], labels: np.ndarray, rng: Generator
) -> None:
    """Houses fill the fields at a crossroads and straggle out along its lanes."""
    radii, from_lane = village_radii(), distance_to(lanes)
    core = field_means(radii, labels) + 0.6 * field_draws(labels, rng) < 1
    ribbon = (from_lane < 45) & (radii < 1.1 + 0.45 * noise(rng, 70))
    built = without_specks((core | ribbon) & ~terrain.floodplain, 0.3)
    cover[built] = Cover.SUBURBAN
    cover[built & (radii < 0.2 + 0.07 * noise(rng, 50))] = Cover.URBAN


def make_cover(
    terrain: Terrain, lanes: list[LineString], fields: list[Polygon], rng: Generator
) -> np.ndarray:
    labels = burn(fields, range(len(fields)))
    cover = paint_farmland(terrain, labels, rng)
    paint_moor(cover, terrain, labels, rng)
    paint_woods(cover, terrain, labels, rng)
    paint_villages(cover, terrain, lanes, labels, rng)
    cover[burn([terrain.river.buffer(12)]) > 0] = Cover.FRESHWATER
    return cover


# Hedges and farms


def open_stretches(boundary: LineString, hedgeable: np.ndarray) -> list[LineString]:
    points = shapely.get_coordinates(boundary.segmentize(CELL))
    runs, count = ndimage.label([value_at(hedgeable, Point(point)) for point in points])
    stretches = [points[runs == run] for run in range(1, count + 1)]
    return [LineString(stretch).simplify(1) for stretch in stretches if len(stretch) > 3]


def make_hedges(fields: list[Polygon], cover: np.ndarray, rng: Generator) -> gpd.GeoDataFrame:
    outlines = shapely.union_all([field.exterior for field in fields])
    boundaries = shapely.get_parts(shapely.line_merge(outlines.difference(FRAME.exterior)))
    hedgeable = ndimage.binary_erosion(np.isin(cover, FARMED))
    # More hedges have been grubbed out where the land is ploughed.
    kept = 0.97 - 0.2 * ndimage.gaussian_filter((cover == Cover.ARABLE).astype(float), 15)
    hedges = [
        stretch
        for boundary in boundaries
        if rng.random() < value_at(kept, boundary.centroid)
        for stretch in open_stretches(boundary, hedgeable)
    ]
    widths = rng.choice([1.5, 2, 2.5, 3, 4], len(hedges), p=[0.15, 0.35, 0.25, 0.15, 0.1])
    return gpd.GeoDataFrame({"hedge_id": np.arange(1, len(hedges) + 1), "width_m": widths}, geometry=hedges)


def share_out(fields: list[Polygon], river: LineString, rng: Generator) -> np.ndarray:
    """Number each field by its farm: k-means clusters that do not cross the river."""
    bank = split(FRAME, river).geoms[0]
    points = [field.representative_point() for field in fields]
    places = np.array([(point.x, point.y, 1e4 * bank.contains(point)) for point in points])
    steadings = rng.choice(places, FARM_COUNT, replace=False)
    for _ in range(20):
        owners = np.linalg.norm(places[:, None] - steadings, axis=2).argmin(axis=1)
        steadings = np.array([places[owners == farm].mean(axis=0) for farm in range(FARM_COUNT)])
    west_to_east = steadings[:, 0].argsort().argsort()
    return west_to_east[owners] + 1


def make_farms(
    fields: list[Polygon], cover: np.ndarray, river: LineString, rng: Generator
) -> gpd.GeoDataFrame:
    """Farms own their fields and small woods, but not the moor, the plantation or the villages."""
    owned = field_means(
        np.isin(cover, [*FARMED, Cover.BROADLEAF, Cover.FEN]), burn(fields, range(len(fields)))
    )
    fields = [field for field in fields if value_at(owned, field.representative_point()) > 0.5]
    owners = share_out(fields, river, rng)
    ids = np.arange(1, FARM_COUNT + 1)
    holdings = [shapely.union_all(np.array(fields)[owners == farm]) for farm in ids]
    outlines = [max(shapely.get_parts(holding), key=shapely.area) for holding in holdings]
    return gpd.GeoDataFrame({"farm_id": ids, "name": [f"Farm {farm}" for farm in ids]}, geometry=outlines)


# Files


def write_raster(
    path: Path, grid: np.ndarray, colours: dict[Cover, tuple[int, int, int]] | None = None
) -> None:
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=SHAPE[0],
        width=SHAPE[1],
        count=1,
        dtype=grid.dtype,
        crs=CRS,
        transform=from_origin(SOUTH_WEST[0], SOUTH_WEST[1] + HEIGHT, CELL, CELL),
        nodata=0 if colours else -9999,
        compress="deflate",
        predictor=1 if colours else 3,
        blockysize=100,
    ) as raster:
        if colours:
            raster.write_colormap(1, {int(code): colour for code, colour in colours.items()})
        raster.write(grid, 1)


def write_layer(path: Path, features: gpd.GeoDataFrame) -> None:
    path.unlink(missing_ok=True)
    # A fixed date keeps reruns identical; older QGIS warns about GeoPackage versions after 1.2.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"})
    placed = features.set_geometry(features.translate(*SOUTH_WEST), crs=CRS)
    placed.to_file(path, layer=path.stem, engine="pyogrio", VERSION="1.2", SPATIAL_INDEX="NO")


def make_landscape(folder: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    terrain = make_terrain(rng)
    lanes = [wiggle(sketch, rng, 10) for sketch in LANES]
    fields = make_fields(terrain, lanes, rng)
    cover = make_cover(terrain, lanes, fields, rng)
    folder.mkdir(parents=True, exist_ok=True)
    write_raster(folder / "landcover.tif", cover, COLOURS)
    # Steps of 1/64 m are exact in binary, so they compress well, and too fine to show in a hillshade.
    write_raster(folder / "dem.tif", (np.round(terrain.height * 64) / 64).astype(np.float32))
    write_layer(folder / "hedges.gpkg", make_hedges(fields, cover, rng))
    write_layer(folder / "farms.gpkg", make_farms(fields, cover, terrain.river, rng))


def main() -> None:
    parser = argparse.ArgumentParser(description="Draw the fictional demo landscape.")
    parser.add_argument(
        "--out", type=Path, default=Path(__file__).resolve().parents[1] / "resources" / "demo"
    )
    parser.add_argument("--seed", type=int, default=SEED)
    arguments = parser.parse_args()
    make_landscape(arguments.out, arguments.seed)


if __name__ == "__main__":
    main()
