"""Trends in breeding dates, wired into their map in the model builder."""

import numpy as np
import pytest

from support import read_bands, read_csv


def test_the_lizard_trends_map_switzerland(project, shared, tmp_path):
    import processing
    from qgis import core as qgs

    source = qgs.QgsProcessingModelChildParameterSource
    mapping = {"DEM": str(shared / "data/switzerland/elev_1km_lv03.tif"), "SEED": 1, "YEARS": 3}
    steps = {
        "phenologytrends": {"TABLE": str(shared / "reference/lizard_phenology.csv")},
        "phenologymap": {**mapping, "TRAJECTORIES": 100, "FOUNDERS": 2},
    }
    model = qgs.QgsProcessingModelAlgorithm("Lizards")
    for tool, values in steps.items():
        child = qgs.QgsProcessingModelChildAlgorithm(f"faunascape:{tool}")
        child.setChildId(tool)
        for name, value in {**values, "OUT": str(tmp_path / tool)}.items():
            child.addParameterSources(name, [source.fromStaticValue(value)])
        if tool == "phenologymap":
            child.addParameterSources("TRENDS", [source.fromChildOutput("phenologytrends", "TRENDS")])
        model.addChildAlgorithm(child)
    processing.run(model, {})

    (line,) = (
        row
        for row in read_csv(tmp_path / "phenologytrends/trends.csv")
        if (row["site"], row["response"], row["predictor"]) == ("all sites", "mean", "temperature")
    )
    june, date, risk = (
        read_bands(tmp_path / f"phenologymap/{name}.tif")
        for name in ("june_temperature", "mean_date", "extinction_risk")
    )
    land = np.isfinite(june)
    assert land.sum() > 40_000
    expected = 181 + float(line["intercept"]) + float(line["slope"]) * june[land]
    assert np.abs(date[land] - expected).max() == pytest.approx(0, abs=1e-3)
    assert 0 < risk[land].min() < risk[land].max() < 1
