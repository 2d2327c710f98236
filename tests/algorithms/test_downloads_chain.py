"""A GBIF download and WorldClim's files, to a range forecast with no file edited."""

import zipfile

import numpy as np
import pytest

from support import read_bands
from support.files import write_tif
from support.layers import run

pytest.importorskip("sklearn")


def test_a_zipped_download_goes_through_the_bundled_chain(qgis_app, tmp_path):
    rng, (row, column) = np.random.default_rng(1), np.indices((60, 60))
    place = (7.0, 1 / 120, 0, 47.0, 0, -1 / 120)
    climate = np.stack(
        [column / 6 + np.sin(row / 9), *(100 * number + rng.normal(size=(60, 60)) for number in range(2, 20))]
    ).astype("f4")
    present = sorted(
        str(write_tif(tmp_path / f"wc2.1_30s_bio_{number}.tif", band, place, "EPSG:4326"))
        for number, band in enumerate(climate, 1)
    )
    climate[0] += 2
    future = write_tif(tmp_path / "wc2.1_30s_bioc_MIROC6_ssp245_2061-2080.tif", climate, place, "EPSG:4326")
    rows = [
        f'{number}\t{name}\t"Alp\tPRESENT\t{47 - rng.uniform(0.02, 0.48)}\t{7 + rng.uniform(*span)}'
        for name, span in (("Avis frigida", (0.02, 0.2)), ("Avis calida", (0.3, 0.48)))
        for number in range(300)
    ]
    with zipfile.ZipFile(tmp_path / "0012.zip", "w") as archive:
        archive.writestr(
            "0012.csv",
            "\n".join(
                ["gbifID\tspecies\tlocality\toccurrenceStatus\tdecimalLatitude\tdecimalLongitude", *rows]
            ),
        )
    found = run(
        "rangedynamics_chain",
        TABLE=str(tmp_path / "0012.zip"),
        SPECIES="Avis frigida",
        PREDICTOR_RASTERS=present,
        FUTURE_RASTERS=[str(future)],
        FUTURE_YEARS="2070",
        SURVIVAL=0.6,
        REPLICATES=2,
        SEED=1,
        **{
            "suitability:Habitat suitability": str(tmp_path / "suitability.tif"),
            "rangedynamics:Hens per cell": str(tmp_path / "hens.tif"),
        },
    )
    hens = read_bands(tmp_path / "hens.tif")
    assert 0 < np.nansum(hens[-1]) < 0.7 * np.nansum(hens[0])
    steps = found["CHILD_RESULTS"]
    assert steps["suitability"]["PRESENCES"] > 200
    assert (
        steps["rangedynamics"]["CLIMATE_EFFECT"]
        < -0.3 * steps["rangedynamics"]["CONSTANT_CLIMATE_POPULATION"]
        < 0
    )
