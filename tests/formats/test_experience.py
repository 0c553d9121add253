import io
from datetime import date

import pytest
import xlsxwriter

from app.document.human.experience import DataSet
from app.formats.experience import read_experience
from app.formats.experience.columns import Choices
from app.language.errors import InputError

CLEAN = """name,start,end,per day,share,errors,line
Jaurès,2009-10-01,2009-12-30,327.5,0.3,0,2
Barbès,2009-12-01,2010-02-01,336,0.42,1,4
"""
FRENCH = """Relevé des erreurs;;;;;;

Période;Début;Fin;Trains par jour;share;Nombre d'erreurs;line
Jaurès;01/10/09;30/12/09;327,5;30 %;0;2
Barbès;01/12/09;01/02/10;336;42 %;1;4
TOTAL;;;;;1;
Source : exploitation
"""


def read(text, holding="periods", data=None, **choices):
    content = text if isinstance(text, bytes) else text.encode("cp1252")
    return read_experience(content, holding, data or DataSet(id="OE"), Choices(**choices))


def test_a_french_file_and_a_workbook_read_as_a_clean_file():
    clean = read(CLEAN).accepted()
    assert clean.demands == pytest.approx(327.5 * 90 * 0.3 + 336 * 62 * 0.42)
    assert read(FRENCH).accepted() == clean
    assert "Row 6 is a total, and is left out." in map(str, read(FRENCH).notes)
    with xlsxwriter.Workbook(file := io.BytesIO(), {"default_date_format": "dd/mm/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, CLEAN.splitlines()[0].split(","))
        sheet.write_row(1, 0, ["Jaurès", date(2009, 10, 1), date(2009, 12, 30), 327.5, 0.3, 0, 2])
        sheet.write_row(2, 0, ["Barbès", date(2009, 12, 1), date(2010, 2, 1), 336, 0.42, 1, 4])
    assert read(file.getvalue()).accepted() == clean


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (";1;4", ";99999;4", "Row 5, Nombre d'erreurs: There are more errors"),
        (";1;4", ";-1;4", "Row 5.*negative"),
        ("01/02/10", "01/02/09", "Row 5, Fin: The period ends before"),
        ("30/12/09", "03/12/09", "cannot be told apart"),
        ("01/02/10", "01/22/10", "Some dates have the day first"),
        (";line", ";Quais", "Say what the column “Quais” holds"),
    ],
)
def test_a_bad_file_is_refused_whole(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(FRENCH.replace(old, new)).accepted()


def test_choices_settle_what_the_file_does_not():
    text = "Du;Au;Par jour;Quais;Part (%)\n01/01/12;02/01/12;10;2;50\n"
    found = read(text, dates="day-first", end_counted=True, columns=["", "", "", "multiplier", "multiplier"])
    assert found.accepted().demands == 2 * 10 * 2 * 0.5


def test_a_file_is_not_counted_twice():
    data = read(CLEAN).accepted()
    assert "already" in str(read(CLEAN, data=data).refusal)
    assert "already" in str(read(CLEAN, data=data, end_counted=True).refusal)
    assert read(CLEAN, data=data, replace=True).accepted() == data


def test_a_log_row_is_counted_once_or_accounted_for():
    data = read(CLEAN).accepted()
    log = "Date;Line\n01/10/09 08:15;2\n15/12/09;4\n15/12/09;4\n30/12/09;2\n"
    assert "Rows in no period: 1 (row 5)" in str(read(log, "log", data).refusal)
    counted = read(log, "log", data, skip_outside=True).accepted()
    assert [p.errors_by_day for p in counted.periods] == [{date(2009, 10, 1): 1}, {date(2009, 12, 15): 2}]
    assert "Row 3: 15 Dec 2009 is in both" in str(read(log, "log", data, columns=["date", "ignore"]).refusal)
    assert "row of headings" in str(read("2009-10-01\n2009-10-02\n", "log", data).refusal)


@pytest.mark.parametrize(
    ("subtotal", "total", "wrong"), [(5, 7, []), (5, 8, ["7"]), (4, 7, ["6"]), ("x", "", [])]
)
def test_a_total_that_is_not_the_sum_of_its_rows_is_pointed_out(subtotal, total, wrong):
    rows = f"A;10;2\nSous-total;10;2\nB;20;1\nC;30;4\nSous-total;50;{subtotal}\nTOTAL;60;{total}\n"
    found = read(f"Période;Demandes;Erreurs\n{rows}")
    assert [period.errors for period in found.accepted().periods] == [2, 1, 4]
    assert [note.split()[1] for note in map(str, found.notes) if "add up to" in note] == wrong


@pytest.mark.parametrize(
    "text",
    [
        "Erreurs;Demandes;Période\n2;10;A\n1;20;B\n3;30;TOTAL\n",
        "Ligne;Période;Erreurs;Demandes\nNord;A;2;10\nSud;B;1;20\nToutes;Total;3;30\n",
    ],
)
def test_a_total_is_known_in_any_order_of_columns(text):
    assert [period.errors for period in read(text).accepted().periods] == [2, 1]


def test_a_log_without_headings_does_not_lose_its_first_rows():
    log = "2009-10-01,Stop\n2009-10-02,Stop\nTotal,two rows\n"
    assert read(log, "log", read(CLEAN).accepted()).data is None


@pytest.mark.parametrize(
    ("heading", "errors"),
    [
        *((heading, 9) for heading in ("Error count", "No. of errors", "Nombre d'incidents", "Incidents")),
        *((heading, 2) for heading in ("N°", "Incident number", "Error code")),
        *((heading, None) for heading in ("Number", "Qté")),
    ],
)
def test_a_logs_column_of_counts_is_read_or_asked_about(heading, errors):
    found = read(f"Date,{heading}\n2009-10-02,4\n2009-10-03,5\n", "log", read(CLEAN).accepted())
    if errors is None:
        assert heading in str(found.refusal)
    else:
        assert found.accepted().errors_seen == errors


@pytest.mark.parametrize(("cell", "errors"), [("1200", 1211), ("n/a", None)])
def test_an_odd_cell_does_not_hide_a_column_of_counts(cell, errors):
    log = f"Date,Incidents\n2009-10-02,4\n2009-10-03,{cell}\n2009-10-04,7\n"
    found = read(log, "log", read(CLEAN).accepted())
    assert (found.data and found.data.errors_seen, "Row 3" in str(found.refusal)) == (errors, not errors)


def test_the_word_total_in_a_comment_makes_no_total():
    text = "Period,Demands,Errors,Comment\n2019,1000,1,\n2020,1000,9,Total loss of power\n"
    assert read(text).accepted().errors_seen == 10
