"""What is asked of a table, how it is answered, and the account of what was read."""

import io
from datetime import date

import pytest
from xlsxwriter import Workbook

from app.document.human.experience import DataSet
from app.formats.experience import read_experience
from app.formats.experience.columns import Choices
from app.formats.panels.excalibur import read_excalibur
from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.table import Unreadable
from app.formats.spreadsheets.writing import write_workbook
from app.language.errors import InputError
from tests.support.xlsb import ERROR, write_xlsb

YEARS = DataSet(
    id="D", periods=[{"start": f"{y}-01-01", "end": f"{y + 1}-01-01", "demands": 9000} for y in (2023, 2024)]
)


def read(content, holding="periods", **choices):
    data = YEARS if holding == "log" else DataSet(id="D")
    return read_experience(
        content.encode() if isinstance(content, str) else content, holding, data, Choices(**choices)
    )


def errors(content, **choices):
    return [period.errors for period in read(content, "log", **choices).accepted().periods]


def asked(reading):
    return [flaw.path for flaw in reading.refusal.flaws]


@pytest.mark.parametrize(
    ("rows", "demands"),
    [
        ("Name;Demands\nA;12.500", 12_500),
        ('Name,Demands\nA,"12,500"', 12_500),
        ("Name\tDemands\nA\t12.500\nB\t1.250.000", 12_500),
        ("Name\tDemands\nA\t12.500\nB\t0.5", 12.5),
        ("Name|Demands\nA|12,500\nB|1,250.5", 12_500),
        ("Name,Demands\nA,12.500", None),
        ("Name;Demands\nA;12,500", None),
        ("Name\tDemands\nA\t12.500", None),
        ("Name;Demands\nA;12.500\nB;0.5\nC;0,5", None),
    ],
)
def test_a_number_is_read_by_its_column_and_the_separator(rows, demands):
    if demands is None:
        assert asked(read(rows)) == [("decimal",)]
        assert {read(rows, decimal=mark).data.periods[0].demands for mark in ("point", "comma")} == {
            12.5,
            12_500,
        }
    else:
        assert read(rows).accepted().periods[0].demands == demands


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("12.5;1", "Row 2: 12.5 demands is not a whole number"),
        ("12;9", "More than half"),
        ("12.500;1", "“12.500” is read as 12500"),
    ],
)
def test_a_doubtful_figure_is_pointed_out(row, note):
    assert note in str(read(f"Demands;Errors\n{row}").notes[0])


def test_two_dates_are_asked_about_unless_the_named_one_comes_first():
    log = "Entered,Happened\n2024-01-08,2023-12-28\n"
    assert "“Entered”, “Happened” could each be" in str(read(log, "log").refusal)
    assert errors(log, columns=["", "date"]) == errors(log, columns=["happened=date"]) == [1, 0]
    assert asked(read(log.replace("Entered", "Date"), "log")) == [("columns", 0)]
    assert errors(log.replace("Happened", "Date")) == [1, 0]


def test_dates_that_cannot_be_read_do_not_give_way_to_others():
    assert asked(read("Date,Closed\n45288,2024-01-08\n", "log")) == [("columns", 0)]
    assert errors("Date,Closed\n20231228,2024-01-08\n") == [1, 0]


@pytest.mark.parametrize(
    "log",
    [
        "Occurred,Closed\nDec 2023,2024-01-08",
        "Date,Total number\n2023-03-04,2\n2023-03-05,3",
        "Date,Fault no.\n2023-03-04,3\n2023-03-05,3",
        "Date,Tally\n2023-03-04,3 errors",
    ],
)
def test_a_column_that_may_not_be_what_it_seems_is_asked_about(log):
    assert asked(read(log, "log")) == [("columns", 1)]


def test_a_dated_title_is_no_row_and_a_copied_row_is_pointed_out():
    found = read("Printed,2024-05-01,by,Operations\nRef,Date,Text\n" + "A,2023-03-04,Slip\n" * 2, "log")
    assert found.accepted().errors_seen == 2
    assert "Row 4: It is a copy of row 3. Every copy is counted." in map(str, found.notes)


def test_a_period_may_be_named_like_a_total():
    assert read("Name,Demands\nTotal shutdown,10\nRestart,20").accepted().demands == 30
    assert read("Name,Demands\nTotal,30\nStop,10\nRestart,20").accepted().demands == 30


def test_a_wide_log_asks_two_questions():
    headings = ["REPORT_RECEIVED_DATE", "LOCAL_DATETIME", "NARRATIVE", *(f"FIELD_{n}" for n in range(997))]
    rows = [["1/15/2024", "12/28/2023 3:45 PM", '"A" valve, 6" line', *"02"[n] * 997] for n in range(2)]
    log = "\n".join("\t".join(row) for row in (headings, *rows))
    assert asked(read(log, "log")) == [("columns", 0), ("columns", 3)]
    assert errors(log, columns=["LOCAL_DATETIME=date"], one_each=True) == [2, 0]
    assert errors(log, columns=["LOCAL_DATETIME=date", "FIELD_9=errors"]) == [2, 0]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (["Dato=date"], "No column is headed"),
        (["start"], "not a role"),
        (["date", "date"], "mean the same"),
        (["date", "", "errors"], "3 roles for 2 columns"),
    ],
)
def test_a_choice_that_fits_nothing_is_refused(columns, cause):
    assert cause in str(read("Date,Text\n2023-01-05,a\n", "log", columns=columns).refusal)


def test_choosing_a_multiplier_keeps_those_that_were_recognised():
    periods = "Start,End,Per day,Share,Platforms\n2023-01-01,2023-01-11,10,0.5,3"
    assert read(periods, columns=["Platforms=multiplier"]).accepted().demands == 150
    assert read(periods, columns=["Share=multiplier", "Platforms=ignore"]).accepted().demands == 50


def test_two_sheets_that_fit_are_asked_about():
    book = write_workbook({year: [["Date"], [f"{year}-03-04"]] for year in ("2023", "2024")})
    assert (asked(found := read(book, "log")), found.layout.sheets) == ([("sheet",)], ["2023", "2024"])
    assert (errors(book, sheet="2024"), errors(book, every_sheet=True)) == ([0, 1], [1, 1])


def test_every_row_and_column_is_accounted_for():
    log = "Unit 4\nDate,Day\n2023-03-04,Sat\n\n2023-03-05,Sun\nDate,Day\n2019-01-01,Tue\nTotal,3\n"
    layout = read(log, "log", skip_outside=True).layout
    assert [(rows.first, rows.last, rows.fate, rows.reason) for rows in layout.rows] == [
        (1, 1, "left_out", "It is above the headings."),
        (2, 2, "headings", ""),
        (3, 5, "read", ""),
        (6, 6, "headings", ""),
        (7, 7, "left_out", "It is in no period."),
        (8, 8, "left_out", "It is a total."),
    ]
    assert [(one.role, bool(one.reason)) for one in layout.columns] == [("date", False), ("ignore", True)]


def test_merged_cells_count_nothing_twice():
    def book(*merges):
        with Workbook(file := io.BytesIO()) as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_row("A1", ["Date", "Errors"])
            sheet.write_column("A2", ["2023-03-04", "2023-03-05"][: 3 - len(merges)])
            sheet.write("A4", "2024-03-04")
            sheet.write("B4", 1)
            for cells, value in merges:
                sheet.merge_range(cells, value)
        return file.getvalue()

    assert errors(book(("A2:A3", "2023-03-04"), ("B2:B3", 2))) == [2, 1]
    assert "row 3, Errors: This count is merged" in str(read(book(("B2:B3", 2)), "log").refusal)


@pytest.mark.parametrize(
    ("name", "encoding", "is_asked"),
    [
        ("Été à Orléans, 10 µm, l’unité", "cp1252", False),
        ("Störung Kühler", "cp850", False),
        ("Arrêt d'été", "mac-roman", False),
        ("Нагреватель", "windows-1251", True),
        ("Wyłączenie złącza", "cp1250", True),
        ("冷却水の停止", "shift_jis", True),
    ],
)
def test_an_encoding_is_found_or_asked_for(name, encoding, is_asked):
    content = f"Name;Demands\n{name};10".encode(encoding)
    if is_asked:
        assert asked(read(content)) == [("encoding",)]
    assert read(content, encoding=encoding if is_asked else None).accepted().periods[0].name == name


def test_bare_ditto_marks_shift_no_cell():
    found = read('Line,Shift,Demands\nNorth,Night,10\n",",20\n').accepted()
    assert (found.periods[1].labels, found.periods[1].demands) == ({"Line": "North", "Shift": "Night"}, 20)


def test_xlsb_merges_errors_and_dates():
    content = write_xlsb({"a": [["nœud", ERROR], ["", 2.5, date(2023, 3, 4)]]}, merged=[(0, 1, 0, 0)])
    rows = [row.cells for row in read_tables(content)[0].rows]
    assert rows == [["nœud", Unreadable(), ""], ["nœud", 2.5, "2023-03-04"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",".join(f"c{n}" for n in range(4200)) + "\n1", "4200 columns, and the limit is 4000"),
        ("Demands\n" + "5\n" * 5200, "5200 periods, and the limit is 5000"),
        (b" " * (22 * 2**20), "larger than 20 MB: it has 22 MB"),
    ],
    ids=["columns", "periods", "size"],
)
def test_a_refusal_gives_the_files_figure_and_the_limit(content, cause):
    assert cause in str(read(content).refusal)


def test_excalibur_names_that_are_cut_short_alike_stay_apart():
    line = "{:5} Operator {:4} Leaks per year UNI -3.00000E+0000-2.00000E+0000  {}.00000E+0000\n"
    dtt = "NQ= 3 QU= 5 50 95\n" + "".join(line.format(e, i, e + 2 * i) for e in (1, 2) for i in (1, 2))
    found = read_excalibur(dtt.encode(), b"    2 Leaks per year  4.00000E+0000 UNI\n")
    assert (found.experts, found.items[1]) == (["Operator", "Operator (2)"], "Leaks per year (2)")
    assert (found.panel.quantiles[1, 1].tolist(), found.panel.truths[1]) == ([-3, -2, 6], 4)
    with pytest.raises(InputError, match="several items of this name"):
        read_excalibur(dtt.encode(), b"    3 Leaks per year  4.00000E+0000 UNI\n")
