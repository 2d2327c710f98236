"""A bird without bundled scores, on a legend of the user's own."""

import numpy as np
from qgis import core as qgs

from faunascape.algorithms.window.choices import offered
from faunascape.core.toolkit.registry import find_tool
from support.asking import Map
from support.layers import load_results, run


def test_a_curlew_gets_from_nothing_to_a_map_with_no_file_written_by_hand(project):
    cover = Map(np.kron([[71, 82], [93, 71]], np.ones((60, 60))).astype("u1"), 50).save()
    load_results("species", LANDCOVER=cover, SPECIES="curlew")
    (scores,) = project.mapLayersByName("Habitat scores")
    assert scores.startEditing()
    moor = next(row for row in scores.getFeatures() if int(row["code"]) == 71)
    for name, value in (("nesting", 0.5), ("foraging", 3.5)):
        assert scores.changeAttributeValue(moor.id(), scores.fields().indexOf(name), value)
    assert scores.commitChanges()
    proposed = {
        item.name.upper(): next(iter(offered(item).values()))
        for item in find_tool("foraging").parameters
        if item.name in ("habitat_table", "guild_table")
    }
    found = load_results(
        "foraging", LANDCOVER=cover, **proposed, PAIR_DENSITY="TEMPORARY_OUTPUT", REPLICATES=3, SEED=1
    )
    assert "curlew" in found["ANSWER"] and 100 < found["TOTAL_PAIRS"] <= 0.5 * 23.2 * 18 * 1.15
    assert any(
        isinstance(layer, qgs.QgsRasterLayer) and layer.isValid() for layer in project.mapLayers().values()
    )


def test_the_form_leaves_a_species_its_values(project):
    maps = [Map(np.ones((8, 8), "f4"), 1000).save()]
    given = {"SUITABILITY": maps, "THRESHOLD": 0.1, "YEARS": 1, "SPIN_UP": 0, "REPLICATES": 1}
    grouse, kite = (
        run("rangedynamics", **given, **more)["NOMINAL_GROWTH"] for more in ({}, {"SPECIES": "red kite"})
    )
    assert round(grouse, 3) == 0.994 and abs(kite * (kite - 0.82) - 0.6 * 0.82**2) < 1e-4
