import numpy as np
import pytest

from faunascape.core import InputError, run_tool
from faunascape.core.models.phenology.thermal import LIZARD_RESPONSE, Station
from faunascape.core.models.phenology.trends.fit import fit_phenology_trends
from faunascape.core.models.phenology.trends.inputs import read_breeding_records, read_thermal_response
from faunascape.core.models.phenology.trends.parameters import RecordColumns
from support import Log, read_csv

# Slope and intercept with year, then with temperature.
TABLE_S2 = {
    ("CHA", "mean"): (-1.8599, 3745.6435, -4.1819, 89.9360),
    ("ERM", "mean"): (-0.5810, 1194.6458, -3.1625, 78.0063),
    ("PIM", "mean"): (-0.7677, 1564.6265, -2.6606, 68.5612),
    ("ZDE", "mean"): (-0.4353, 901.6912, -2.5298, 67.0489),
    ("ZFD", "mean"): (-0.8146, 1660.6050, -3.0402, 76.2257),
    ("CHA", "sd"): (-0.2757, 554.8482, -0.3657, 9.5367),
    ("ERM", "sd"): (0.0870, -169.3013, -0.1479, 6.1190),
    ("PIM", "sd"): (-0.2267, 457.9115, -0.6129, 13.8373),
    ("ZDE", "sd"): (-0.2564, 516.8035, -0.6190, 13.5082),
    ("ZFD", "sd"): (-0.3157, 635.2162, -0.5861, 13.2063),
}


def read(table, **columns):
    return read_breeding_records(table, RecordColumns(**columns), monitor=Log().monitor)


def test_table_s1_gives_table_s2_and_the_preset(shared, tmp_path):
    table = shared / "reference/lizard_phenology.csv"
    trends = fit_phenology_trends(table)
    lines = {(line.site, line.response, line.predictor): line for line in trends.lines}
    for key, printed in TABLE_S2.items():
        pair = [lines[(*key, predictor)] for predictor in ("year", "temperature")]
        assert tuple(round(value, 4) for line in pair for value in (line.slope, line.intercept)) == printed
    written = run_tool("phenologytrends", tmp_path, table=table).files["trends"]
    assert len(read_csv(written)) == 28
    sites = [vars(read_thermal_response(written, site)) for site in ("cha", "ERM", "PIM", "ZDE", "ZFD")]
    assert vars(trends.thermal_response("ERM")) == pytest.approx(sites[1])
    for name, value in vars(LIZARD_RESPONSE).items():
        assert np.mean([site[name] for site in sites]) == pytest.approx(value, abs=5e-5)
    junes = dict(zip(trends.records.year, trends.records.temperature))
    assert round(np.mean(list(junes.values())), 1) == Station().station_temperature


def test_statistics_match_a_case_worked_by_hand():
    log = Log()
    (line,) = fit_phenology_trends({"year": [1, 2, 3], "mean": [1, 3, 2]}, monitor=log.monitor).lines
    assert (line.slope, line.intercept, line.slope_se, line.r, line.p) == pytest.approx(
        (0.5, 1, 0.75**0.5, 0.5, 2 / 3)
    )
    assert log.said("1 January as day 0") and log.said("no thermal trends")


@pytest.mark.parametrize(
    "dates",
    [
        [4, 24, 14, "NA"],
        ["2000-07-05", "2000/07/25 00:00:00", "2001-07-15", ""],
        ["05/07/2000", "25/07/2000", "15.7.2001", ""],
        ["7/5/2000", "7/25/2000", "7/15/2001", ""],
        ["5th July 2000", "Jul 25, 2000", "15-Jul-2001", ""],
    ],
)
def test_litters_are_summarised_however_dates_are_written(dates):
    table = {"Jahr": [2000, 2000, 2001, 2001], "Temp (°C)": [12, 12, 14, 14], "date": dates}
    records = read(table, day_zero="1 July", year_column="jahr")
    assert (records.mean.tolist(), records.temperature.tolist()) == ([14, 14], [12, 14])
    assert records.sd[0] == pytest.approx(200**0.5) and np.isnan(records.sd[1])


def test_a_season_stays_whole_across_new_year():
    records = read({"date": ["2000-12-20", "2001-01-03"]})
    assert (records.year.tolist(), records.mean.tolist()) == ([2000], [360])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"date": ["05/07/2000", "06/07/2000"]}, "day or the month first"),
        ({"date": ["25/07/2000", "07/26/2000"]}, "row 2, column date"),
        ({"date": ["2001-02-29"]}, "row 1, column date"),
        ({"year": [1, 1, 2], "mean": [1, 2, 3]}, "repeats year"),
        ({"year": [1, 2], "mean": [1, 2]}, "3 years or more"),
        ({"year": [1], "when": [1]}, "date_column"),
        ({"year": [1], "day": [1], "doy": [1]}, "several columns"),
        ({"day": [1]}, "year_column"),
    ],
)
def test_doubtful_tables_are_refused(table, words):
    with pytest.raises(InputError, match=words):
        fit_phenology_trends(table, monitor=Log().monitor)
