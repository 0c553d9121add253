"""A plan in its own words, in each kind of report and at the command line."""

import io
import json

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from app.cli import cli
from app.reports.printing.formats import write_report
from tests.reports.test_printing import subject_of, word_text
from tests.support.foam_plan import LAY, foam_study

GOAL = "Foam laid within 15 min"


@pytest.fixture(scope="module")
def subject():
    return subject_of(foam_study())


def test_the_report(subject):
    text = word_text(write_report(subject, "docx"))
    for words in (f"Chance of missing “{GOAL}”", f"{LAY}3 min", "400 L/min", "as event away", "7 min75%"):
        assert words in text
    assert "lay_foam_done" not in text
    assert write_report(subject, "pdf").startswith(b"%PDF")


def test_the_workbook(subject):
    book = CalamineWorkbook.from_filelike(io.BytesIO(write_report(subject, "xlsx")))
    success = subject.result.nets["N"].indicators["I1"].mean
    row = ("N", GOAL, f"Must be achieved: {LAY}", success, 1 - success)
    assert book.get_sheet_by_name("Emergency plans").to_python()[-1][:5] == pytest.approx(row)


def test_the_command_line(tmp_path):
    (path := tmp_path / "study.json").write_text(json.dumps(foam_study()))
    output = CliRunner().invoke(cli, ["calc", str(path)]).output
    for words in (GOAL, "Chance of missing it", LAY, "3 min / 3 min / 3 min"):
        assert words in output
