"""What a second run, or a move, does to layers that the user has rearranged."""

import json
import shutil

from faunascape.algorithms.window.groups import run_groups
from faunascape.core import DEMO, rerun
from faunascape.core.files.moving import follow_moves
from support.layers import load_results, run

BIRDS = {"LANDCOVER": str(DEMO / "landcover.tif"), "CELL_SIZE": 100, "YEARS": 2, "REPLICATES": 2, "SEED": 1}


def birds(folder, guilds):
    load_results("foraging", **BIRDS, GUILDS=guilds, OUT=str(folder), PAIR_DENSITY="TEMPORARY_OUTPUT")


def test_a_copy_keeps_its_name_and_its_species_or_goes_with_it(project, tmp_path):
    birds(tmp_path, "yellowhammer,skylark")
    for name in ("yellowhammer", "skylark"):
        copy = next(each for each in project.mapLayers().values() if each.name().startswith(name)).clone()
        copy.setName(f"my {name}")
        project.addMapLayer(copy)
    birds(tmp_path, "skylark,robin")
    assert not project.mapLayersByName("my yellowhammer")
    assert project.mapLayersByName("my skylark")[0].renderer().usesBands() == [1]


def test_a_run_inside_anothers_group_is_found(project, tmp_path):
    birds(tmp_path / "a", "robin")
    birds(tmp_path / "b", "robin")
    inner, outer = run_groups(project)
    outer.addChildNode(inner.clone())
    project.layerTreeRoot().removeChildNode(inner)
    assert len(run_groups(project)) == 2


def test_a_kept_study_finds_its_kept_baseline(project, tmp_path):
    record = run("foraging", **BIRDS, GUILDS="robin", OUT=str(tmp_path / "temporary/a"))["RUN_RECORD"]
    effect = run(
        "compare", BASELINE=record, PARAMETERS="max_nest_density=0.1", OUT=str(tmp_path / "temporary/b")
    )["DIFFERENCE"]
    follow_moves(
        {
            tmp_path / "temporary" / name: shutil.copytree(
                tmp_path / "temporary" / name, tmp_path / "kept" / (2 * name)
            )
            for name in "ab"
        }
    )
    shutil.rmtree(tmp_path / "temporary")
    assert rerun(tmp_path / "kept/bb", tmp_path / "again").summary["difference"] == effect
    assert (
        "temporary" not in json.loads((tmp_path / "kept/bb/run.json").read_text())["parameters"]["baseline"]
    )
