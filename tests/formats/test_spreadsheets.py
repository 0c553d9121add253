import io
from pathlib import Path
from zipfile import ZipFile

import pytest
from xlsxwriter import Workbook

from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.table import Unreadable, find_columns
from app.formats.spreadsheets.writing import write_workbook
from app.language.errors import InputError


def hours(text):
    columns = find_columns(read_tables(text.encode("cp1252"))[0], {"tag": ["tag"], "hours": ["durée"]})
    return [(row.number, columns.number(row, "hours")) for row in columns.rows]


def cells(content):
    return [row.cells for row in read_tables(content)[0].rows]


def test_other_numbers_settle_a_comma():
    assert hours("Site, unit\n\nTag;DUREE (h)\na;8,760\nb;0,5") == [(4, 8.76), (5, 0.5)]
    assert hours('sep=,\nTag,Durée\na,"8,760"\nb,0.5') == [(2, 8760), (3, 0.5)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ('a,"8,760"', "could mean"),
        ("a,0,5", "more cells"),
        ("a,#N/A", "an error"),
        ('"a,1\nb,2', "quotation"),
    ],
)
def test_a_doubtful_cell_is_refused_by_row(rows, cause):
    with pytest.raises(InputError, match=f"Row 2.*{cause}"):
        hours(f"Tag,Durée\n{rows}")


def test_text_stays_text():
    texts = ["=1+1", "<r>a&</r>", "007"]
    assert cells(write_workbook({"a/b": [[*texts, "a\x00b", 1e-7]]})) == [[*texts, "a b", 1e-7]]


def test_xlsx_merges_errors_and_uncalculated_formulas():
    with Workbook(file := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.merge_range("A2:A4", "node")
        for cell, value in (("B2", "#DIV/0!"), ("B3", 0), ("B4", 2)):
            sheet.write_formula(cell, "=1+1", None, value)
    assert cells(file.getvalue()) == [["node", Unreadable()], ["node", Unreadable()], ["node", 2]]
    with pytest.raises(InputError, match="damaged"):
        read_tables(file.getvalue()[:-200])


def test_a_far_away_cell_is_refused_before_loading():
    with Workbook(file := io.BytesIO()) as workbook:
        workbook.add_worksheet().write("XFD100000", 1)
    with pytest.raises(InputError, match="stray cell"):
        read_tables(file.getvalue())


def test_ods_merges_and_errors():
    with ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><table:table table:name="a"><table:table-row>'
            '<table:table-cell office:value-type="float" office:value="2" table:number-rows-spanned="2"/>'
            "</table:table-row><table:table-row><table:covered-table-cell/>"
            '<table:table-cell table:formula="of:=1/0"/></table:table-row></table:table>'
            "</office:document-content>",
        )
    assert cells(file.getvalue()) == [[2, ""], [2, Unreadable()]]


def test_xls_merges_and_errors():
    content = Path(__file__).with_name("merged.xls").read_bytes()
    assert cells(content) == [["node", Unreadable()], ["node", 2.5]]
