import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from faunascape.core import (
    LIFE_CYCLES,
    BreedingDates,
    InputError,
    LifeCycle,
    PhenologySettings,
    Replication,
    analyse_life_cycle,
    run_tool,
    simulate_phenology,
)
from faunascape.core.models.phenology import model
from faunascape.core.models.phenology.calendar import season_start
from faunascape.scripts.phenology_table4 import PUBLISHED, extinction
from support import Log, plain_lizards, read_csv

# Crowding is strong and maturity late, so that every rule shows within a few years.
CROWDED = LifeCycle((0.5, 0.6, 0.4), (0, 3, 8), 1, 2e-4, 8e-6, ages="exact")


@pytest.mark.parametrize(
    ("cycle", "setting"),
    [("short", ("constant", 200, 20)), ("short", ("cyclic", 280, 5)), ("long", ("cyclic", 200, 20))],
)
def test_cells_of_table_4(cycle, setting):
    published = PUBLISHED[setting][cycle == "long"]
    error = np.sqrt(published * (1 - published) * (1 / 3000 + 1 / 10_000))
    assert abs(extinction(cycle, *setting, trajectories=3000) - published) < 3 * error


def test_growth_rates_and_generation_times():
    short, long = (analyse_life_cycle(cycle) for cycle in LIFE_CYCLES.values())
    assert (short.growth_rate, short.generation_time) == (
        pytest.approx(1.1050, abs=5e-5),
        pytest.approx(1.67, abs=0.005),
    )
    # The study prints 1.0480, which fits neither its own rates nor its generation time.
    root = max(np.roots([1, -0.9, 0, 0, -(0.8**3) * 0.84 * 0.4]).real)
    assert (long.growth_rate, long.generation_time) == (pytest.approx(root), pytest.approx(10.04, abs=0.005))


@pytest.mark.parametrize("cycle", [*LIFE_CYCLES.values(), LifeCycle((0.3, 0.5), (0, 4))])
@pytest.mark.parametrize("rate", ["survival", "fecundity"])
def test_sensitivities_are_the_slopes_of_the_growth_rate(cycle, rate):
    analysis = analyse_life_cycle(cycle)
    for age in range(rate == "fecundity", len(cycle.survival)):
        nudged = np.array(getattr(cycle, rate)) + 1e-7 * (np.arange(len(cycle.survival)) == age)
        slope = (
            analyse_life_cycle(replace(cycle, **{rate: tuple(nudged)})).growth_rate - analysis.growth_rate
        ) / 1e-7
        assert getattr(analysis, f"{rate}_sensitivity")[age] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize(
    ("environment", "mean", "sd"),
    [("constant", 200, 20), ("cyclic", 280, 5), ("constant", 362, 15), ("cyclic", 2, 55)],
)
def test_the_fast_method_agrees_with_stepping_each_animal(environment, mean, sd):
    dates, chance = BreedingDates(mean, sd), random.Random(1)
    settings = PhenologySettings(environment, 20_000, years=3, founders=2)
    fast = simulate_phenology(CROWDED, dates, settings, Replication(1, seed=1))
    plain, by_day, seasons = map(
        np.array,
        zip(
            *(
                plain_lizards.trajectory(CROWDED, dates, settings, season_start(dates), chance)
                for _ in range(900)
            )
        ),
    )
    for year in (1, 2, 3):
        assert stats.ks_2samp(fast.population[:, year], plain[:, year], method="asymp").pvalue > 0.01
        assert abs(fast.population[:, year].mean() - plain[:, year].mean()) < 3.5 * stats.sem(plain[:, year])
    plain_by_day = by_day.sum(axis=0) / seasons.sum()
    error = stats.sem(by_day - plain_by_day * seasons[:, None]) / seasons.mean()
    assert (np.abs(fast.through_year - plain_by_day) < 4 * error).all()


def test_testing_each_female_equals_aiming_strikes(monkeypatch):
    settings, finals = PhenologySettings("cyclic", 4000, years=2, founders=6), []
    for many in (0, 1e9):
        monkeypatch.setattr(model, "_MANY_STRIKES", many)
        finals.append(simulate_phenology(CROWDED, None, settings, Replication(1, 1)).population[:, -1])
    assert stats.ks_2samp(*finals, method="asymp").pvalue > 0.01


@pytest.mark.parametrize("dates", [(284, 285), (80, 79)])
def test_counts_do_not_jump_where_the_season_is_moved(dates):
    settings = PhenologySettings(trajectories=2000, years=3)
    kept, moved = (
        simulate_phenology("short", BreedingDates(mean, 20), settings, Replication(1, 1)).population[:, -1]
        for mean in dates
    )
    assert abs(kept.mean() - moved.mean()) < 4 * np.hypot(stats.sem(kept), stats.sem(moved))


def test_without_crowding_the_mean_grows_at_the_matrixs_rate():
    cycle = replace(LIFE_CYCLES["short"], crowding=0)
    mean = simulate_phenology(
        cycle, BreedingDates(200, 0), PhenologySettings(trajectories=4000, years=10), Replication(1, 1)
    ).population.mean(axis=0)
    assert (mean[10] / mean[4]) ** (1 / 6) == pytest.approx(1.105, abs=0.003)


@given(st.integers(0, 364), st.sampled_from([0, 1e-3, 1]))
def test_founders_are_safe_until_they_have_bred(date, crowding):
    doomed = LifeCycle((1, 0), (0, 0), crowding=crowding)
    result = simulate_phenology(
        doomed,
        BreedingDates(date, 0),
        PhenologySettings(trajectories=3, years=1, founders=7),
        Replication(1, 1),
    )
    assert (result.through_year[: date + 2] == 7).all() and not result.through_year[date + 8 :].any()


def test_runaway_growth_stops_clearly(monkeypatch):
    monkeypatch.setattr(model, "MOST_FEMALES", 100_000)
    with pytest.raises(InputError, match="Strengthen density dependence"):
        simulate_phenology(
            LifeCycle((0.9, 0.9), (0, 20), crowding=0), settings=PhenologySettings(trajectories=1)
        )


def test_a_life_table_equals_its_preset_for_any_workers(tmp_path):
    (tmp_path / "life.csv").write_text("Age;Survival;Fecundity\n2;0,5;7\n0;0,2;0\n1;0,35;7\n")
    common = {"trajectories": 5100, "years": 2, "founders": 2, "seed": 3, "monitor": Log().monitor}
    preset = run_tool("phenology", tmp_path / "a", workers=1, **common)
    assert (
        run_tool(
            "phenology", tmp_path / "b", life_table=tmp_path / "life.csv", ages="exact", workers=2, **common
        ).summary
        == preset.summary
    )
    assert float(read_csv(preset.files["extinction_curve"])[-1]["extinct"]) == pytest.approx(
        preset.summary["extinction_probability"]
    )
    (tmp_path / "life.csv").write_text("age,survival,fecundity\n0,0.2,0\n2,0.5,7\n")
    with pytest.raises(InputError, match="one row for each age from 0 to 2"):
        run_tool("phenology", tmp_path / "b", life_table=tmp_path / "life.csv", **common)
