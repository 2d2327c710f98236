import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box

from faunascape.core import PatchBird
from faunascape.core.models.metapopulation.connectivity import departure_points, disc_links, outline_links
from faunascape.core.models.metapopulation.targets import grown

BIRD = PatchBird(detection_radius=100, max_distance=4000)


def matrix(links, count):
    dense = np.zeros((count, count))
    dense[links.source, links.target] = links.probability
    return dense


def hectares(radii):
    return np.pi * np.asarray(radii, float) ** 2 / 1e4


def rays(count):
    return np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)


def scatter(seed, count, span):
    source = np.random.default_rng(seed)
    return source.uniform(0, span, (count, 2)) @ [1, 1j], source.lognormal(4.8, 0.9, count)


@pytest.mark.parametrize("bearing", [0, 1, 90, 180, 270, 359])
def test_an_unshadowed_link_is_equation_a7(bearing):
    links = disc_links(np.array([0, 2000 * np.exp(1j * np.radians(bearing))]), hectares([50, 300]), BIRD)
    np.testing.assert_allclose(matrix(links, 2), np.arcsin([[0, 400 / 2000], [150 / 2000, 0]]) / np.pi)


def test_a_nearer_disc_shadows_and_a_far_one_is_out_of_reach():
    found = matrix(disc_links(np.array([0, 1000, 3000, 4001j]), hectares([1, 100, 900, 900]), BIRD), 4)[0]
    np.testing.assert_allclose(
        found, np.array([0, np.arcsin(0.2), np.arcsin(1 / 3) - np.arcsin(0.2), 0]) / np.pi
    )


def test_a_disc_that_holds_the_source_takes_every_bird():
    assert matrix(disc_links(np.array([0, 300, 200j, 2000]), hectares([10, 500, 500, 50]), BIRD), 4)[
        0
    ].tolist() == [0, 0, 1, 0]


def test_a_joined_strip_links_across_its_sides():
    links = disc_links(np.array([500, 14_500]), hectares([100, 100]), BIRD, wrap_width=15_000)
    np.testing.assert_allclose(links.probability, np.arcsin(0.2) / np.pi)


@given(st.integers(0, 10**6))
def test_disc_links_agree_with_ray_casting(seed):
    centres, radii = scatter(seed, 14, 5000)
    found, directions = matrix(disc_links(centres, hectares(radii), BIRD), 14), rays(20_000)[:, None]
    for source, origin in enumerate(centres):
        offset = centres - origin
        others = (np.arange(14) != source) & (np.abs(offset) <= 4000)
        if (others & (np.abs(offset) <= radii + 100)).any():
            continue
        ahead = offset.real * directions.real + offset.imag * directions.imag
        room = ahead**2 - np.abs(offset) ** 2 + (radii + 100) ** 2
        entry = np.where(others & (room > 0) & (ahead > 0), ahead - np.sqrt(np.abs(room)), np.inf)
        cast = np.bincount(entry.argmin(axis=1), np.isfinite(entry.min(axis=1)), 14) / 20_000
        np.testing.assert_allclose(found[source], cast, atol=2e-4)


@given(
    st.integers(0, 10**6),
    st.integers(1, 40),
    st.sampled_from([300, 2000, 9000]),
    st.sampled_from([None, 3000]),
)
def test_no_patchs_links_sum_to_more_than_one(seed, count, span, wrap):
    centres, radii = scatter(seed, count, span)
    centres[-1], radii[-1] = centres[0], radii[0] * (1 + seed % 2)
    found = matrix(disc_links(centres, hectares(radii), BIRD, wrap), count)
    assert found.min() >= 0 and found.sum(axis=1).max() <= 1 + 1e-9 and not found.diagonal().any()


@given(st.integers(0, 10**6), st.sampled_from([0, 100]))
def test_nor_do_those_of_outlines_on_a_lattice(seed, detection):
    corners = np.random.default_rng(seed).integers(1, 7, (10, 4)) * 200
    boxes = [box(x, y, x + width / 2, y + height / 2) for x, y, width, height in corners]
    found = matrix(outline_links(boxes, PatchBird(detection_radius=detection)), 10)
    assert found.min() >= 0 and found.sum(axis=1).max() <= 1 + 1e-9


def test_outline_links_agree_with_rays_cast_by_geos():
    woods = [
        box(-60, -60, 60, 60),
        LineString([(500, -1500), (700, 0), (400, 900), (-900, 1100)]).buffer(60),
        LineString([(300, 600), (1500, 200), (1500, -900)]).buffer(40),
        box(-2600, -2600, -900, -900).difference(box(-2300, -2300, -1200, -1200)),
        box(-1790, -1790, -1700, -1700),
        MultiPolygon([box(-1500, 0, -1400, 300), box(2500, -2500, 2700, -1000)]),
        Polygon([(3900, 0), (9000, 3000), (9000, -3000)]),
    ]
    found = matrix(outline_links(woods, BIRD), len(woods))
    targets = [grown(wood, 100) for wood in woods]
    assert all(
        target.symmetric_difference(wood.buffer(100)).area < 0.03 * target.area
        for target, wood in zip(targets, woods)
    )
    for source in (0, 2, 4, 5):
        cast, origins = np.zeros(len(woods)), departure_points(woods[source])
        for origin in origins:
            start = Point(origin.real, origin.imag)
            assert woods[source].contains(start)
            near = {
                index: target
                for index, target in enumerate(targets)
                if index != source and target.distance(start) <= 4000
            }
            for end in origin + 30_000 * rays(900):
                ray = LineString([start, (end.real, end.imag)])
                hits = {
                    index: start.distance(ray.intersection(target))
                    for index, target in near.items()
                    if ray.intersects(target)
                }
                if hits:
                    cast[min(hits, key=hits.get)] += 1 / 900 / len(origins)
        np.testing.assert_allclose(found[source], cast, atol=0.003)


def test_round_outlines_give_the_links_of_discs():
    centres, radii = np.array([0, 900 + 300j, 2000 + 500j, -1500j]), [100, 150, 280, 200]
    outlines = [Point(centre.real, centre.imag).buffer(radius, 32) for centre, radius in zip(centres, radii)]
    np.testing.assert_allclose(
        matrix(outline_links(outlines, BIRD), 4),
        matrix(disc_links(centres, hectares(radii), BIRD), 4),
        atol=0.002,
    )
