from __future__ import annotations

import csv
import dataclasses
import io
import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faunascape.core.errors import InputError, MissingPackageError
from faunascape.core.tables.reading import read_table
from faunascape.core.tables.writing import encode_table
from support.files import workbook

quick = settings(derandomize=True, deadline=None, database=None, max_examples=80)

COLUMNS = ("guild", "adult_survival", "range_m")
CLEAN = "guild,adult_survival,range_m\nforêt,0.5,1800\nopen field,0.125,250\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
TABS = CLEAN.replace(",", "\t")
CELLS = [list(COLUMNS), ["forêt", 0.5, 1800], ["open field", 0.125, 250]]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("données 鳥 (1)") / "birds.csv"

    def save_and_read(content, required=()):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, required)

    return save_and_read


def assert_birds(table):
    assert len(table) == 2
    assert table.texts("guild") == ["forêt", "open field"]
    assert table.numbers("adult_survival").tolist() == [0.5, 0.125]
    assert table.numbers("range_m").tolist() == [1800, 250]


def refusal(function, *args, **kwargs):
    with pytest.raises(InputError) as error:
        function(*args, **kwargs)
    return str(error.value)


SAME_TABLE = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "mixed encodings": "Été\n".encode() + CLEAN.encode("cp1252"),
    "separate accents": CLEAN.replace("ê", "e\u0302"),
    "no-break space": CLEAN.replace("open field", "open\xa0field"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": SEMICOLONS,
    "tabs": TABS,
    "unicode text": TABS.replace(".", ",").encode("utf-16"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "quoted decimal commas": CLEAN.replace("0.5", '"0,5"').replace("0.125", '"0,125"'),
    "thousands commas": CLEAN.replace("1800", '"1,800"'),
    "thousands points": SEMICOLONS.replace("1800", "1.800"),
    "thousands spaces": SEMICOLONS.replace("1800", "1\u202f800"),
    "header spelling": CLEAN.replace("adult_survival", " Adult Survival").replace("range_m", "RANGE.M"),
    "column order": "range_m,guild,adult_survival\n1800,forêt,0.5\n250,open field,0.125\n",
    "spaces": CLEAN.replace(",", " , "),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n , ,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in data": CLEAN.replace("0\n", "0,\n"),
    "title": "Guild\n\n" + CLEAN,
    "title with commas": "Birds, by guild, 2024;;\n" + SEMICOLONS,
    "export details": "Exported,2024-05-01\nBy,Ana\n\n" + CLEAN,
    "group names": ",Rates,Distances\n" + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "write.csv": '"","guild","adult_survival","range_m"\n"1","forêt",0.5,1800\n"2","open field",0.125,250\n',
    "write.csv2": '"";"guild";"adult_survival";"range_m"\n"1";"forêt";0,5;1800\n"2";"open field";0,125;250\n',
    "write.table": '"guild" "adult_survival" "range_m"\n"1" "forêt" 0.5 1800\n"2" "open field" 0.125 250\n',
    "write.table commas": '"guild","adult_survival","range_m"\n'
    '"1","forêt",0.5,1800\n"7","open field",0.125,250',
    "write.table tabs": TABS.replace("\nf", "\na\tf").replace("\no", "\nb\to"),
    "aligned": 'guild        adult_survival range_m \nforêt        0.5   1800\n"open field" 0.125  250  \n',
    "xlsx": workbook(birds=CELLS),
    "xlsx with title": workbook(birds=[[], [None, "Birds"], [], *([None, *row] for row in CELLS)]),
    "xlsx with notes": workbook(notes=[["Read me"], ["From 2024"]], birds=CELLS, empty=[]),
}


@pytest.mark.parametrize("required", [(), COLUMNS[:1], COLUMNS])
@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_way_of_saving_gives_the_same_table(read, form, required):
    table = read(SAME_TABLE[form], required)
    assert len(table.columns) == 3
    assert_birds(table)


def test_required_columns_find_a_header_under_rows_as_wide_as_it(read):
    assert_birds(read("Made by,Ana,in May\n" + CLEAN, COLUMNS))


def test_one_column(read):
    assert read("name\nblack grouse\nred kite\n").texts("name") == ["black grouse", "red kite"]
    assert read("value\n1,5\n2,5\n").numbers("value").tolist() == [1.5, 2.5]
    assert read('"value"\n"1" 500\n"2" 600\n').numbers("value").tolist() == [500, 600]


def test_years_as_column_names(read):
    assert read("Counts by year\nsite,1990,1991\nA,3,4\nB,5,6\n").numbers("1991").tolist() == [4, 6]


def test_names_and_places_are_as_the_user_sees_them(read):
    table = read('Title\n\n Note ,Nest Score\n"two\nlines",1\n\nx,2\n')
    assert (table.name, table.columns) == ("birds.csv", ("Note", "Nest Score"))
    assert table.has("nest_score") and not table.has("nest")
    assert table.where(1, "nest.score") == "birds.csv, row 7, column Nest Score"
    with pytest.raises(dataclasses.FrozenInstanceError):
        table.name = "other"


def test_missing_columns_are_listed_with_those_found(read):
    assert refusal(read, SEMICOLONS, ["guild", "nesting", "foraging"]) == (
        "birds.csv lacks the columns nesting, foraging. "
        "The columns found are: guild, adult_survival, range_m."
    )
    assert "lacks the column nesting" in refusal(read(CLEAN).numbers, "nesting")


def test_a_repeated_column_is_refused_only_when_used(read):
    table = read("note,Note,d1.5,d15\na,b,1,2\n")
    assert [table.numbers(name)[0] for name in ("D1.5", "d15")] == [1, 2]
    assert "more than one column" in refusal(table.texts, "note")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\ufeff \n,,\n", "is empty"),
        (workbook(birds=[]), "is empty|is damaged"),
        ("guild,range_m\n", "no rows of data"),
        (",guild,range_m\n1,,\n", "no rows of data"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01", "not a text table"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0>\0\x03\0", "Save it as .*xlsx"),
        (workbook(birds=CELLS)[:200], "is damaged"),
        (CLEAN.encode("utf-16")[:-1], "is damaged"),
        (CLEAN.replace("forêt", "лес").encode("cp1251"), "row 2: .*encoding.*CSV UTF-8"),
        (CLEAN.replace("forêt", "森林鸟类").encode("gbk"), "row 2: .*encoding"),
        (CLEAN.replace("forêt", "prés").encode("mac-roman"), "row 2: .*encoding"),
        (CLEAN.replace("forêt", '"forêt'), "row 2: a quote .* never closed"),
        (CLEAN.replace("open field", "open, wet"), "row 3 has 4 cells, but the header has 3"),
        (CLEAN.replace(".", ","), "row 2 has 4 cells"),
        ("code,score\n1,0,5\n2,0,3\n", "row 2 has 3 cells"),
        ("a b c\n1 2 3\n4 5\n6 7 8\n", "row 3 has 2 cells"),
        (CLEAN + "Total,,2050\n", "row 4: 'Total' looks like a row of totals"),
        (workbook(before=CELLS, after=CELLS), "several sheets .*before, after"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_unusable_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=rf"^birds\.csv.*({message})"):
        read(content)


def test_sources_that_are_not_tables(tmp_path):
    assert "absent.csv does not exist" in refusal(read_table, str(tmp_path / "absent.csv"))
    assert "is a folder" in refusal(read_table, tmp_path)
    assert "not list" in refusal(read_table, [1, 2])
    assert "a has 2, b has 1" in refusal(read_table, {"a": [1, 2], "b": [1]})
    assert "one value for each row" in refusal(read_table, {"a": "woodland"})
    assert "no rows" in refusal(read_table, {"a": []})


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1E-3", 0.001),
        ("−2,5", -2.5),
        (".5", 0.5),
        ("１２", 12),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1'234.5", 1234.5),
        ("0,125", 0.125),
        ("TRUE", 1),
        ("False", 0),
    ],
)
def test_spellings_of_numbers(read, cell, value):
    assert read(f"id;x\na;{cell}\n").numbers("x").tolist() == [value]


@pytest.mark.parametrize("cell", ["inf", "1e999", "250 m", "50%", "#DIV/0!", "1_0", "1,2,3", "10²", "1 5"])
def test_other_text_is_no_number_even_where_optional(read, cell):
    message = refusal(read(f"id;x\n1;1\n2;{cell}\n").numbers, "x", optional=True)
    assert message == f"birds.csv, row 3, column x: found {cell!r}; expected a number."


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("id,x\na,1.250\nb,3\n", [1.25, 3]),
        ("id;x\na;1,250\nb;0,5\n", [1.25, 0.5]),
        ("y;x\n0,5;1,250\n1;3\n", [1.25, 3]),
        ("y\tx\n0.5\t1.250\n1\t3\n", [1.25, 3]),
        (workbook(s=[["y", "x"], ["0,5", 1.125], [0.7, 3]]), [1.125, 3]),
    ],
    ids=range(5),
)
def test_the_rest_of_the_table_shows_the_decimal_mark(read, content, values):
    assert read(content).numbers("x").tolist() == values


@pytest.mark.parametrize(
    "content",
    [
        "id;x\na;1.250\nb;450\n",
        'id,x\na,"1,250"\nb,450\n',
        "id;x\na;1.250\nb;0,5\n",
        workbook(s=[["y", "x"], ["0,5", "1.250"]]),
    ],
    ids=range(4),
)
def test_a_number_with_two_readings_is_refused(read, content):
    with pytest.raises(
        InputError, match=r"row 2, column x: '1.250' could be 1250 or .* Remove the thousands"
    ):
        read(content).numbers("x")


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"low": 0, "high": 1}, "a number from 0 to 1"),
        ({"high": 2}, "a number of at most 2"),
        ({"low": 1, "whole": True}, "a whole number of at least 1"),
    ],
)
def test_a_bad_value_is_named_with_the_allowed_range(read, limits, expected):
    message = refusal(read("id,x\na,1.0\n\nb,2.5\n").numbers, "x", **limits)
    assert message == f"birds.csv, row 4, column x: found '2.5'; expected {expected}."


def test_missing_values(read):
    table = read("id,x,none\na,NA\n,,NA\nc,#N/A,\nd,4,\n")
    np.testing.assert_equal(table.numbers("x", 0, 5, whole=True, optional=True), [np.nan] * 3 + [4])
    np.testing.assert_equal(table.numbers("absent", optional=True), [np.nan] * 4)
    assert [table.is_mostly_numeric(name) for name in table.columns] == [False, True, False]
    assert "row 2, column x: found 'NA'" in refusal(table.numbers, "x")
    assert "row 3, column id: the cell is blank" in refusal(table.texts, "id")


def test_a_row_of_units_is_refused_with_the_remedy(read):
    table = read(CLEAN.replace("range_m\n", "range_m\n,per year,m\n"), COLUMNS)
    assert "If the row holds units or a note, delete it" in refusal(table.numbers, "range_m")


def test_spellings_of_one_label_are_joined():
    assert read_table({"site": ["oak", "Oak", "Elm", "Oak "]}).texts("site") == ["Oak", "Oak", "Elm", "Oak"]


def test_blank_keys_are_called_blank(read):
    assert "row 2, column id: the cell is blank" in refusal(read("id,x\n,1\n,2\n").require_unique, "id")


def test_unique_keys(read):
    table = read("site,code,id\nOak,3,90071992547409920\nElm,3,90071992547409921\noak,3.0,5\n")
    table.require_unique("id")
    table.require_unique("site", "id")
    assert "row 4 repeats site 'oak' and code '3.0' from row 2" in refusal(
        table.require_unique, "site", "code"
    )


def test_the_worksheet_with_the_required_columns_is_read(read):
    table = read(workbook(other=[["a", "b"], [1, 2]], birds=[["Birds"], [], [], *CELLS]), COLUMNS)
    assert table.where(1, "guild") == "birds.csv, sheet birds, row 6, column guild"


def test_the_last_worksheet_keeps_its_header_and_row_numbers(read):
    table = read(workbook(notes=[["Read me"]], birds=[["x", "x", "n"], [1, 2, 3], [], [4, 5, 0.5]]))
    assert (table.columns, table.numbers("n").tolist()) == (("x", "x", "n"), [3, 0.5])
    assert table.where(1, "n") == "birds.csv, sheet birds, row 4, column n"


def test_a_workbook_saved_by_another_program(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in CELLS:
        book.active.append(row)
    book.save(tmp_path / "oiseaux d'été!.XLSX")
    assert_birds(read_table(tmp_path / "oiseaux d'été!.XLSX"))


def test_gdal_settings_are_left_as_they_were(read):
    gdal = pytest.importorskip("osgeo.gdal")
    exceptions = gdal.GetUseExceptions()
    read(workbook(birds=CELLS))
    assert (gdal.GetUseExceptions(), gdal.GetConfigOption("OGR_XLSX_HEADERS")) == (exceptions, None)


def test_a_workbook_without_gdal_says_what_to_install(read, monkeypatch):
    for package in ("pyogrio", "osgeo"):
        monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(MissingPackageError, match="pip install"):
        read(workbook(birds=CELLS))


def test_columns_in_memory():
    table = read_table({"id": np.array([3.0, 4.0]), "x": np.float32([1.1, 1.125]), "y": [True, None]})
    assert table.texts("id") == ["3", "4"]
    assert table.numbers("x").tolist() == [1.1, 1.125]
    assert refusal(table.numbers, "y").startswith("the table, row 2, column y: the cell is blank")


def test_a_data_frame():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(CELLS[1:], columns=COLUMNS, index=[7, 3])
    frame["count"] = pandas.array([1, None], dtype="Int64")
    assert_birds(read_table(frame, COLUMNS))
    np.testing.assert_equal(read_table(frame).numbers("count", optional=True), [1, np.nan])


def written(path, columns):
    path.write_bytes(encode_table(columns))
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_written_values(tmp_path):
    columns = {
        "float": np.array([1 / 3, np.nan, 12345678901.0]),
        "single": np.float32([0.1, -2, np.nan]),
        "int": np.array([-1, 0, 2**62]),
        "mixed": [np.float64(0.1) + 0.2, None, np.bool_(True)],
        "text": np.array(["é, è", 'a"b', "-1.5"]),
    }
    assert written(tmp_path / "out.csv", columns) == [
        list(columns),
        ["0.333333333", "0.1", "-1", "0.3", "é, è"],
        ["", "-2", "0", "", 'a"b'],
        ["12345678901", "", str(2**62), "1", "-1.5"],
    ]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1"])
def test_formulas_stay_text_and_read_back(tmp_path, text):
    assert written(tmp_path / "out.csv", {text: [text], "n": [-1]}) == [[f"'{text}", "n"], [f"'{text}", "-1"]]
    assert read_table(tmp_path / "out.csv").texts(text) == [text.strip()]


def test_long_tables_are_written_whole(tmp_path):
    rows = written(tmp_path / "out.csv", {"n": np.arange(120_001)})
    assert [int(row[0]) for row in rows[1:]] == list(range(120_001))


def test_uneven_columns_are_not_written(tmp_path):
    with pytest.raises(ValueError, match="differ in length"):
        encode_table({"a": [1, 2], "b": [1]})
    assert not (tmp_path / "out.csv").exists()


labels = st.text("abé ,;|\t\n\"'=", min_size=1, max_size=8).map(lambda text: f"x{text}x")
finite = st.floats(-1e300, 1e300)
records = st.lists(st.tuples(labels, finite), min_size=1, max_size=6, unique_by=lambda r: tuple(r[0].split()))


@quick
@given(rows=records)
def test_what_is_written_reads_back(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "round_trip.csv"
    names, values = zip(*rows)
    path.write_bytes(encode_table({"name": names, "value": values}))
    table = read_table(path)
    assert table.texts("name") == list(names)
    assert table.numbers("value").tolist() == pytest.approx(values, rel=1e-8, abs=1e-300)


@quick
@given(
    rows=records,
    separator=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Birds; by name, 2024\n\n"]),
)
def test_any_dialect_gives_the_same_values(read, rows, separator, mark, encoding, title):
    text = io.StringIO()
    cells = [(name, f"{value:.17e}".replace(".", mark)) for name, value in rows]
    csv.writer(text, delimiter=separator).writerows([("Name", "Value"), *cells])
    table = read((title + text.getvalue()).encode(encoding), ["name", "value"])
    assert list(zip(table.texts("name"), table.numbers("value"))) == rows


@quick
@given(content=st.binary(max_size=60) | st.text('ab01.,;e- \t\r\n"', max_size=60))
def test_any_file_gives_finite_numbers_or_a_message(read, content):
    try:
        table = read(content)
        assert len(table) > 0
        for column in table.columns:
            assert all(map(math.isfinite, table.numbers(column)))
    except InputError as error:
        assert str(error).startswith("birds.csv")
