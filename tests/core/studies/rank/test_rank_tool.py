import json

import pytest
from shapely.geometry import box

from faunascape.core.layers.vectors import open_features
from support import read_csv
from support.baselines import WOODS, baseline, hedge, run
from support.files import NORTH, WEST, north_up, patchwork, write_geojson, write_tif


def test_rank_orders_hedges_as_full_reruns_do(birds, tmp_path):
    lengths = [300, 1900, 900]
    shapes = [hedge(310 + 400 * row, length) for row, length in enumerate(lengths)]
    candidates = write_geojson(tmp_path / "candidates.geojson", shapes, name=["a", "b", "c"], price=[1, 1, 1])
    outcome = run(
        "rank", tmp_path / "out", baseline=birds, candidates=candidates, width=12, cost_field="price"
    )
    ranked = open_features(outcome.files["ranked"], "line").attributes
    assert ranked["name"] == ["a", "b", "c"] and ranked["rank"] == [3, 1, 2]
    for shape, effect in zip(shapes, ranked["effect"]):
        again = {
            **json.loads(birds.read_text())["parameters"],
            "edge_lines": write_geojson(tmp_path / "one.geojson", [shape]),
            "edge_width": 12,
        }
        assert (
            run("foraging", tmp_path / "full", **again).summary["total_pairs"]
            - outcome.summary["baseline_value"]
            == effect
        )


def test_a_budget_is_not_spent_twice_on_the_same_ground(birds, tmp_path):
    heaths = [
        box(WEST + x, NORTH - 1000, WEST + x + width, NORTH) for x, width in ((0, 900), (0, 900), (1200, 500))
    ]
    candidates = write_geojson(tmp_path / "candidates.geojson", heaths, price=[1, 1, 1])
    outcome = run(
        "rank",
        tmp_path / "out",
        baseline=birds,
        candidates=candidates,
        code=1001,
        cost_field="price",
        budget=2,
    )
    ranked = open_features(outcome.files["ranked"], "polygon").attributes
    assert (
        ranked["rank"] == [1, 2, 3]
        and ranked["chosen"] == [1, None, 2]
        and outcome.summary["chosen_cost"] == 2
    )
    assert outcome.summary["chosen_effect"] == pytest.approx(
        ranked["effect"][0] + ranked["effect"][2], rel=0.1
    )


def test_the_worst_loss_of_a_patch_ranks_first(tmp_path):
    losses = write_geojson(
        tmp_path / "losses.geojson", [WOODS[0].centroid.buffer(20), WOODS[1].union(WOODS[2])], price=[1, 1]
    )
    outcome = run(
        "rank",
        tmp_path / "out",
        baseline=baseline("metapopulation", tmp_path),
        candidates=losses,
        action="remove",
        cost_field="price",
    )
    assert [row["feature"] for row in read_csv(outcome.files["ranking"])] == ["2", "1"] and outcome.summary[
        "top_effect"
    ] < 0


def test_a_changed_input_is_not_answered_from_the_journal(tmp_path):
    candidates, values = write_geojson(tmp_path / "c.geojson", [hedge(310, 900)]), []
    for seed in (0, 1):
        cover = write_tif(tmp_path / "own.tif", patchwork(seed=seed), north_up(25))
        record = baseline("foraging", tmp_path, landcover=cover, years=2)
        values.append(
            run("rank", tmp_path / "out", baseline=record, candidates=candidates).summary["baseline_value"]
        )
        assert values[-1] == json.loads(record.with_name("summary.json").read_text())["total_pairs"]
    assert values[0] != values[1]
