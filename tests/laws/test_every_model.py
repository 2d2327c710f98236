"""The laws that hold for any model. Models and their parameters are found from the declarations."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from shapely.affinity import scale, translate
from shapely.geometry import box
from shapely.ops import unary_union

from faunascape.core import InputError
from faunascape.core.parameters import Number
from faunascape.core.toolkit.registry import all_tools
from support.asking import Map, Shapes, ask, many, record, saved
from support.files import WEST
from support.worlds import WORLDS, world

MODELS = {name: tool for name, tool in all_tools().items() if tool.answer}
WITH_HABITAT = [name for name, tool in MODELS.items() if tool.answer.counts]
SEEDS = range(many(1, 12))
NOT_OF_THE_ANIMAL = {"seed", "workers", "replicates", "cell_size"}


@cache
def plain(model, seed):
    return ask(model, **world(model, seed))


def chance(measure, *replies):
    return 4 * float(np.hypot.reduce([reply.error(measure) for reply in replies]))


def test_every_model_has_a_world():
    assert set(WORLDS) == set(MODELS)


@pytest.mark.parametrize("model", MODELS)
def test_a_healthy_run_gets_no_warning(model):
    assert plain(model, 0).warnings == []


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("model", WITH_HABITAT)
def test_more_habitat_holds_more_animals(model, seed):
    measure = MODELS[model].answer.measure
    assert ask(model, **world(model, seed, more=True))[measure] > plain(model, seed)[measure]


def shifted(layer):
    if isinstance(layer, Map):
        return replace(layer, west=layer.west - 30_017)
    return Shapes([translate(shape, -30_017) for shape in layer.geometries])


def mirrored(layer):
    if isinstance(layer, Map):
        return replace(
            layer, values=layer.values[:, ::-1].copy(), west=WEST - layer.cell * layer.values.shape[1]
        )
    return Shapes([scale(shape, -1, 1, origin=(WEST, 0)) for shape in layer.geometries])


def regridded(layer):
    if isinstance(layer, Shapes):
        return layer
    return replace(layer, values=layer.values.repeat(2, 0).repeat(2, 1), cell=layer.cell / 2)


def split(layer):
    if isinstance(layer, Map):
        return layer
    pieces = []
    for shape in layer.geometries:
        west, south, east, north = shape.bounds
        cuts = np.linspace(west, east, 4)
        pieces += [shape.intersection(box(left, south, right, north)) for left, right in zip(cuts, cuts[1:])]
    return Shapes(pieces)


def merged(layer):
    return layer if isinstance(layer, Map) else Shapes([unary_union(layer.geometries)])


def duplicated(layer):
    return layer if isinstance(layer, Map) else Shapes(layer.geometries * 4)


def redrawn(given, redraw):
    def each(value):
        if isinstance(value, list):
            return [each(item) for item in value]
        return redraw(value) if isinstance(value, (Map, Shapes)) else value

    return {name: each(value) for name, value in given.items()}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("redraw", [shifted, mirrored, regridded, split, merged, duplicated])
@pytest.mark.parametrize("model", [name for name, tool in MODELS.items() if tool.answer.map])
def test_how_the_land_was_drawn_does_not_matter(model, redraw, seed):
    measure, first = MODELS[model].answer.measure, plain(model, seed)
    second = ask(model, **redrawn(world(model, seed), redraw))
    assert abs(second[measure] - first[measure]) <= 0.02 * first[measure] + chance(measure, first, second)


def numbers_of(model):
    """Those with a value in its world, be it given, a default or a preset's."""
    values = {**plain(model, 0).results.preset_values, **world(model)}
    for item in MODELS[model].parameters:
        value = values.get(item.name, item.default)
        if isinstance(item, Number) and not item.whole and item.name not in NOT_OF_THE_ANIMAL and value:
            yield item, value


@pytest.mark.parametrize("model", MODELS)
def test_no_parameter_makes_the_answer_jump_or_moves_the_grid(model):
    measure, first, jumps = MODELS[model].answer.measure, plain(model, 0), []
    given = {name: saved(value) for name, value in world(model).items()}
    for item, value in numbers_of(model):
        replies = []
        for factor in many([0.99], np.linspace(0.4, 1.3, 46)):
            try:
                replies.append(ask(model, **{**given, item.name: value * factor}))
            except InputError:
                continue
        replies = many([first], []) + replies
        steps = np.abs(np.diff([reply[measure] for reply in replies]))
        beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
        for step, usual, *pair in zip(steps, beside, replies, replies[1:]):
            if step > 2 * usual + 0.1 * first[measure] + chance(measure, *pair):
                jumps.append((item.name, [reply[measure] for reply in pair]))
        assert len({raster.grid for reply in replies for raster in reply.results.rasters.values()}) <= 1, (
            item.name
        )
    assert jumps == []


@pytest.mark.parametrize("model", WITH_HABITAT)
def test_compare_finds_no_effect_of_a_mirror(model):
    sides = {
        "baseline": record(model, **world(model)),
        "scenario": record(model, **redrawn(world(model), mirrored)),
    }
    replies = [ask("compare", **sides, seed=seed) for seed in range(many(3, 200))]
    found = sum(reply["difference_low"] > 0 or reply["difference_high"] < 0 for reply in replies)
    print(f"compare on {model}: an effect in {found} of {len(replies)} runs")
    assert found <= max(1, 0.08 * len(replies))
