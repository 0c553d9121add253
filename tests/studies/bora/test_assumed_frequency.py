"""A frequency that a file did not give is flagged wherever its results are shown, until it is given."""

import io

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from app.calculation.calculate import calculate
from app.cli import cli
from app.document.validation import parse_study
from app.reports.printing.formats import write_report
from tests.formats.open_psa.test_event_trees import X, Y, fork, times, tree
from tests.formats.open_psa.writing_xml import document, read
from tests.reports.test_printing import subject_of, word_text
from tests.support.clients import text_of

TREE = tree(fork("F", success=times(0.75) + X, failure=times(0.25) + Y))


@pytest.mark.parametrize("tolerable", [0.01, 10])
def test_it_gives_figures_and_a_warning_but_no_verdict(tolerable):
    data = read(TREE).data()
    data["outcomes"][1]["tolerable_frequency"] = tolerable
    result = calculate(parse_study(data))
    found = result.outcomes["Y"]
    assert (found.revised, found.assumed, found.exceeded.revised) == (0.25, True, None)
    assert (found.not_shown.revised, result.barriers["F"].assumed) == ("assumed", False)
    assert [one.kind for one in result.problems if "No frequency was given" in one.message] == [
        "events",
        "scenarios",
    ]


def test_reports_and_the_command_say_so(tmp_path):
    subject = subject_of(read(TREE))
    assert "0.250Assumed frequency" in word_text(write_report(subject, "docx")).replace("\n", "")
    book = CalamineWorkbook.from_filelike(io.BytesIO(write_report(subject, "xlsx")))
    assert "rests on an assumed frequency" in str(book.get_sheet_by_name("Results").to_python())
    (path := tmp_path / "model.xml").write_bytes(document(TREE))
    assert "(assumed frequency)" in CliRunner().invoke(cli, ["calc", str(path)]).output


@pytest.mark.parametrize(
    ("form", "fields"),
    [
        ("events/edit?id=I", {"id": "I", "initiating": "1", "source": ""}),
        ("scenarios/view?id=I&at=i", {"do": "change", "kind": "events", "tag": "I"}),
    ],
)
def test_pages_say_so_until_the_event_has_a_value(owner, work, form, fields):
    study = f"/studies/{owner.api('POST', '/studies', content=document(TREE), expect=201)['id']}"
    work()
    pages = ["", "/results", "/scenarios/view?id=I", "/outcomes/view?id=Y", "/trace?kind=scenarios&id=I"]
    assert all("Assumed frequency" in text_of(owner.get(study + page)) for page in pages)
    version = owner.api("GET", study, expect=200)["version"]
    owner.submit(f"{study}/{form}", fields | {"version": version, "frequency": "0,02"})
    work()
    assert not any("Assumed frequency" in text_of(owner.get(study + page)) for page in pages)
