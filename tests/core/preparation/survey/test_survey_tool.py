import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.spatial.distance import cdist, pdist

from faunascape.core import InputError, run_tool
from faunascape.core.layers.rasters import open_raster
from faunascape.core.preparation.suitability.fit import SuitabilitySettings, fit_suitability
from faunascape.core.preparation.survey.parameters import SurveyDesign
from faunascape.core.preparation.survey.simulate import simulate_survey
from support import Log, read_csv
from support.files import north_up, write_tif

SLOPE = np.add.outer(np.arange(100.0), np.arange(120) / 120)
FLAT = np.ones((200, 200))


def survey(abundance, log=None, seed=1, strata=None, band=None, predictor_rasters=None, **design):
    return simulate_survey(
        abundance,
        SurveyDesign(**design),
        band=band,
        strata=strata,
        predictor_rasters=predictor_rasters,
        cell_size=1 if isinstance(abundance, np.ndarray) else None,
        seed=seed,
        monitor=(log or Log()).monitor,
    )


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=14),
        elements=st.sampled_from([np.nan, 0, 1, 2, 7]),
    ),
    st.integers(1, 80),
    st.integers(1, 5),
    st.integers(0, 1000),
)
def test_sites_never_touch_and_a_stratum_falls_short_only_when_full(values, sites, count, seed):
    values[0, 0], log = 1, Log()
    result = survey(values, log, seed, strata=values, sites=sites, strata_count=count)
    places = np.column_stack([-result.table["y"], result.table["x"]]).astype(int)
    assert (pdist(places, "chebyshev") > 1).all()
    assert (values[tuple(places.T)] == result.table["abundance"]).all()
    assert len(places) <= sites and log.said("fit without touching") == (len(places) < sites)
    for low, high, wanted, found in zip(
        *map(result.strata.get, ("lowest", "highest", "sites_wanted", "sites"))
    ):
        if found < wanted:
            cells = np.argwhere((values >= low) & (values <= high))
            assert (cdist(cells, places, "chebyshev").min(axis=1) <= 1).all()


def test_the_published_design_has_200_sites_in_each_fifth():
    table = survey(SLOPE, strata=SLOPE, predictor_rasters={"warmth": SLOPE}).table
    assert np.bincount(table["stratum"]).tolist() == [0, *[200] * 5]
    assert (table["stratum"] == table["warmth"] // 20 + 1).all()


def test_a_small_stratum_gives_what_fits_and_is_named():
    classes, log = np.zeros((40, 40)), Log()
    classes[:2, :2] = 1
    assert survey(classes, log, strata=classes, sites=20).strata["sites"] == [10, 1]
    assert log.said("stratum 2 has 1 of 10")


def test_fractions_become_whole_animals_with_the_same_mean():
    log = Log()
    result = survey(FLAT * 0.3, log, sites=5000)
    assert set(result.table["abundance"]) == {0, 1} and log.said("rounded up or down")
    assert result.true_prevalence == pytest.approx(0.3)
    assert result.observed_prevalence == pytest.approx(0.3, abs=3 * np.sqrt(0.3 * 0.7 / 5000))


@pytest.mark.parametrize("visits", [1, 3])
def test_each_animal_can_be_missed_on_each_visit(visits):
    result = survey(FLAT * 2, sites=5000, detection_probability=0.2, visits=visits)
    expected = 1 - 0.8 ** (2 * visits)
    assert result.observed_prevalence == pytest.approx(expected, abs=3 * np.sqrt(0.25 / 5000))
    assert result.site_prevalence == 1 and result.table["count"].max() == 2
    assert result.false_absences == (result.table["detections"] == 0).sum()


def test_a_seed_keeps_the_sites_whatever_the_detection():
    first, blind, other = survey(SLOPE), survey(SLOPE, detection_probability=0), survey(SLOPE, seed=2)
    assert all((first.table[name] == blind.table[name]).all() for name in ("x", "y", "abundance"))
    assert blind.observed_prevalence == 0 and (first.table["x"] != other.table["x"]).any()


def through_time(path, *values, names=("2000", "2050")):
    return write_tif(path, np.stack([np.full((9, 9), float(value)) for value in values]), names=names)


@pytest.mark.parametrize(("band", "animals", "warmth"), [(None, 5, 14), (2000, 3, 11)])
def test_predictors_come_from_the_surveyed_year(tmp_path, band, animals, warmth):
    predictors = [
        through_time(tmp_path / "Warmth.tif", 8, 11, 14, 17, names=("1950", "2000", "2050", "2100"))
    ]
    table = survey(through_time(tmp_path / "n.tif", 3, 5), band=band, predictor_rasters=predictors).table
    assert set(table["count"]) == {animals} and set(table["warmth"]) == {warmth}


def test_guilds_are_chosen_by_name(tmp_path):
    birds = through_time(tmp_path / "pairs.tif", 3, 5, names=("robin", "skylark"))
    assert [survey(birds, band=band).table["count"][0] for band in (None, "Skylark")] == [3, 5]
    with pytest.raises(InputError, match=r"no band wren\. Its bands: robin, skylark"):
        survey(birds, band="wren")


def test_a_predictor_without_the_surveyed_year_is_refused(tmp_path):
    rain = through_time(tmp_path / "rain.tif", 1, 2, names=("2000", "2010"))
    with pytest.raises(InputError, match=r"rain\.tif has no band 2050"):
        survey(through_time(tmp_path / "n.tif", 3, 5), predictor_rasters=[rain])


def test_a_predictor_never_replaces_the_truth():
    table = survey(FLAT, predictor_rasters={"Abundance": FLAT * 9}).table
    assert set(table["abundance"]) == {1} and set(table["abundance_2"]) == {9}


@pytest.mark.parametrize(("value", "words"), [(-1, "0 or more"), (np.nan, "no value"), (1e25, "too many")])
def test_impossible_abundances_are_refused(value, words):
    with pytest.raises(InputError, match=words):
        survey(FLAT * value)


def test_suitability_takes_the_points_and_the_table_as_they_are(tmp_path):
    warmth = write_tif(tmp_path / "warmth.tif", SLOPE, north_up(1000))
    animals = write_tif(tmp_path / "n.tif", 6 * np.exp(-(((SLOPE - 50) / 15) ** 2)), north_up(1000))
    given = {"abundance": animals, "strata": warmth, "predictor_rasters": [warmth], "visits": 2}
    outcome = run_tool("survey", tmp_path / "out", detection_probability=0.5, seed=1, **given)
    files, rows = outcome.files, read_csv(outcome.files["records"])
    assert outcome.summary["observed_prevalence"] == sum(row["presence"] == "1" for row in rows) / 1000
    assert open_raster(files["predictor_maps"]).band_names == ("warmth",)
    for records in (
        {"points": files["points"]},
        {"table": files["records"]},
        {"points": files["points"], "predictor_rasters": [files["predictor_maps"]]},
    ):
        fitted = fit_suitability(settings=SuitabilitySettings(splits=2), monitor=Log().monitor, **records)
        assert fitted.predictors == ("warmth",)
        assert fitted.threshold == pytest.approx(outcome.summary["observed_prevalence"])
        assert fitted.predict({"warmth": np.arange(100)}).argmax() == pytest.approx(50, abs=3)
