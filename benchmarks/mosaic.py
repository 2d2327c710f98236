"""A country of Rutlands, with their hedges: python -m faunascape.benchmarks.mosaic FOLDER DOWN ACROSS"""

from __future__ import annotations

import sys
from pathlib import Path
from xml.sax.saxutils import escape

from shapely.affinity import translate

from ..core import Features, write_features
from ..core.layers.rasters import open_raster
from ..core.layers.vectors import open_features
from .measuring import DATA


def build_mosaic(folder: Path, down: int, across: int) -> int:
    """Writes cover.vrt and hedges.gpkg, centred on the meridian of the British grid. Returns the cells."""
    source = DATA / "rutland/landcover.tif"
    tile, hedges = open_raster(source).placement, open_features(DATA / "rutland/hedges.gpkg", "line")
    west, north = 400_000 - across * tile.columns * 5, 50_000 + down * tile.rows * 10
    size, places = (
        f'xSize="{tile.columns}" ySize="{tile.rows}"',
        [(row, column) for row in range(down) for column in range(across)],
    )
    sources = "".join(
        f"<SimpleSource><SourceFilename>{escape(str(source))}</SourceFilename><SourceBand>1</SourceBand>"
        f'<SourceProperties RasterXSize="{tile.columns}" RasterYSize="{tile.rows}" DataType="Byte"/>'
        f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{column * tile.columns}" yOff="{row * tile.rows}" {size}/>'
        "</SimpleSource>"
        for row, column in places
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "cover.vrt").write_text(
        f'<VRTDataset rasterXSize="{across * tile.columns}" rasterYSize="{down * tile.rows}"><SRS>EPSG:27700</SRS>'
        f'<GeoTransform>{west},10,0,{north},0,-10</GeoTransform><VRTRasterBand dataType="Byte" band="1">{sources}'
        "</VRTRasterBand></VRTDataset>"
    )
    x, y = west - tile.transform[0], north - tile.transform[3]
    lines = [
        translate(line, x + 10 * column * tile.columns, y - 10 * row * tile.rows)
        for row, column in places
        for line in hedges.geometries
    ]
    write_features(folder / "hedges.gpkg", Features(lines, {}, hedges.crs))
    return down * across * tile.rows * tile.columns


if __name__ == "__main__":
    print(f"{build_mosaic(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])):,} cells")
