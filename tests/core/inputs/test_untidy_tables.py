"""Tables as spreadsheets, R and people save them."""

from dataclasses import replace

from matrix.cases import CASES, CLASSES, PARAMETER_SETS
from matrix.rows import TABLES, Row, each_form, each_input
from matrix.running import assert_same, clean, refusal, run
from matrix.saved import as_bytes

from support.files import workbook


def text(content, encoding="utf-8"):
    return as_bytes(content.encode(encoding))


def with_rows(sheet, rows):
    return replace(sheet, rows=rows)


def with_row_names(sheet):
    return with_rows(sheet, [[str(number or ""), *row] for number, row in enumerate(sheet.rows)])


def rearranged(sheet):
    header, *data = ([*row[1:], row[0]] for row in sheet.rows)
    return with_rows(sheet, [list(map(str.upper, header)), *data])


@each_form(
    {
        "BOM, spaces and blank rows": lambda sheet: text(
            sheet.text().replace(",", " , ").replace("\n", "\n\n"), "utf-8-sig"
        ),
        "UTF-16, tabs, capitals and another order": lambda sheet: text(
            rearranged(sheet).text("\t"), "utf-16"
        ),
        "Windows-1252, a title, semicolons and decimal commas": lambda sheet: text(
            "Relevé d’été\n" + sheet.text(";", ","), "cp1252"
        ),
        "NA and row names": lambda sheet: text(with_row_names(sheet).text(blank="NA")),
        "xlsx": lambda sheet: as_bytes(workbook(data=sheet.rows), ".xlsx"),
    }
)
@each_input(Row.TABLES, TABLES)
def test_every_way_of_saving_gives_the_same_result(slot, form):
    assert_same(slot.run(form(slot.source)), slot.clean)


@each_input(Row.TABLES, TABLES)
def test_a_bad_value_is_named_by_row_and_column_with_the_range(slot):
    column, value, allowed = slot.source.out_of_range
    for bad, expected in ((value, allowed), ("about 3", "number")):
        message = slot.refusal(slot.source.with_cell(1, column, bad))
        assert f"{slot.key}.csv, row 2, column {column}" in message
        assert str(bad) in message and expected in message


@each_input(Row.TABLES, [slot for slot in TABLES if slot.source.keyed])
def test_a_repeated_key_is_refused(slot):
    rows = slot.source.rows
    message = slot.refusal(with_rows(slot.source, [*rows, rows[1]]))
    assert f"{slot.key}.csv, row {len(rows) + 1} repeats" in message and "from row 2" in message


@each_input(Row.TABLES, TABLES)
def test_a_column_of_remarks_changes_nothing(slot):
    header, *data = slot.source.rows
    remarked = [[*header, "Remarks"], *([*row, "see notes"] for row in data)]
    assert_same(slot.run(with_rows(slot.source, remarked)), slot.clean)


def test_a_misspelt_parameter_is_no_remark():
    sets = PARAMETER_SETS.with_cell(0, "survival", "survivl")
    message = refusal(CASES["rangedynamics ensemble"].with_inputs(parameter_sets=sets))
    assert "parameter_sets.csv has a column survivl, which is no parameter" in message


def test_a_class_table_may_lack_names_but_not_known_habitats():
    case = CASES["foraging presets"]
    loose = CLASSES.with_cell(1, "name", None).with_cell(1, "habitat", "Broad leaf")
    assert_same(run(case.with_inputs(class_table=loose)), clean(case))
    message = refusal(case.with_inputs(class_table=CLASSES.with_cell(2, "habitat", "town")))
    assert (
        "class_table.csv, row 3, column habitat: town is an unknown habitat" in message and "urban" in message
    )
