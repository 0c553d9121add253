import csv
import io

import pytest

from app.formats.panels.score_sheets.layout import SheetQuestion
from app.formats.panels.score_sheets.reading import read_score_sheets
from app.formats.panels.score_sheets.writing import write_score_sheet
from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.writing import write_workbook
from app.language.errors import InputError
from app.language.messages import current_language, speaking

QUESTIONS = [
    SheetQuestion(1, "score", "Score", "valve", "fatigue", "", {"A": "Rested; always, everywhere"}),
    SheetQuestion(2, "weight", "Weight", "valve", "fatigue", "", {}),
    SheetQuestion(3, "limits", "Limits", "valve", "", "", {}),
    SheetQuestion(4, "calibration", "Leaks", "", "", "Last year", {}),
]


def saved_as_csv(rows):
    """As Excel saves it: French has semicolons and decimal commas."""
    delimiter, mark = (";", ",") if current_language() == "fr" else (",", ".")
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(
        [f"{cell:.4f}".replace(".", mark) if isinstance(cell, float) and cell % 1 else cell for cell in row]
        for row in rows
    )
    return file.getvalue().encode("utf-8-sig")


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("save", [saved_as_csv, lambda rows: write_workbook({"a": rows})])
def test_our_sheet_comes_back_resorted(language, save):
    with speaking(language):
        rows = [row.cells for row in read_tables(write_score_sheet("Heater", "W1", QUESTIONS))[0].rows]
        rows[3][2] = "Expert 1"
        rows[6][4], rows[7][4], rows[8][5:7], rows[9][7:11] = "b", "?", [1e-4, 0.1], [1, 2.125, 3, "Logs"]
        content = save(rows[:6] + rows[:5:-1])
    [sheet] = read_score_sheets(content, "file", QUESTIONS)
    assert (sheet.expert, sheet.reference, sheet.answers[0].reason) == ("Expert 1", "W1", "Logs")
    values = [{"p5": 1, "p50": 2.125, "p95": 3}, {"low": 1e-4, "high": 0.1}, None, "B"]
    assert [answer.value for answer in sheet.answers] == values


def test_a_plain_table_holds_several_experts():
    text = "Expert;Événement;Facteur;Note;Poids\nOperator;Valve;fatigue;D;8\nFitter;valve;fatigue;A;"
    sheets = read_score_sheets(text.encode(), "file", QUESTIONS)
    found = {sheet.expert: [(answer.number, answer.value) for answer in sheet.answers] for sheet in sheets}
    assert found == {"Operator": [(1, "D"), (2, 8)], "Fitter": [(1, "A")]}


def test_the_file_name_stands_in_for_the_expert():
    [sheet] = read_score_sheets(b"No,Answer\n1,C", "Operator.csv", QUESTIONS)
    assert (sheet.expert, sheet.reference) == ("Operator", "")


@pytest.mark.parametrize(
    ("row", "cause"),
    [("2,pump,8,", "not about"), ("1,,B,", "in row 2"), ("9,,A,", "no question 9"), ("3,,,1", "missing")],
)
def test_a_wrong_row_is_refused(row, cause):
    with pytest.raises(InputError, match=f"Row 3.*{cause}"):
        read_score_sheets(f"No,Event,Answer,Low\n1,valve,A,\n{row}".encode(), "file", QUESTIONS)
