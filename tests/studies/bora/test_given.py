"""Given events and a gate as initiator, wherever a scenario is shown, changed or copied."""

import io

import pytest
from python_calamine import CalamineWorkbook

from app.document.changes.differences import in_words
from app.document.changes.draft import altered
from app.document.validation import parse_study
from app.reports.printing.formats import write_report
from tests.calculation.bora.test_given_and_initiators import cooling, with_given
from tests.reports.test_printing import subject_of, word_text
from tests.support.clients import text_of

DATA = with_given(cooling(), dark=True, spare_fails=False)


@pytest.fixture
def path(owner):
    return f"/studies/{owner.api('POST', '/studies', DATA, expect=201)['id']}"


def test_pages_show_the_figures_as_they_are_in_the_scenario(owner, path, work):
    work()
    for page, words in {
        "/scenarios/view?id=S": "With the given events",
        "/scenarios/view?id=S&at=i": "Gate cooling-lost 1.00×10⁻² per year",
        "/scenarios/view?id=S&at=s": "Barrier trip 1.00 Open",
        "/outcomes/view?id=melt": "dark is certain",
        "/trace?kind=scenarios&id=S": "Gate cooling-lost 1.00×10⁻²",
        "/initiators": "Gate, per year Generic Revised Change Scenarios cooling-lost 0.110",
        "/barriers": "cooling-lost per year",
        "/events/view?id=dark": "Scenario S",
    }.items():
        assert words in text_of(owner.get(path + page)), page


def test_a_given_event_is_kept_by_a_form_without_it_and_cannot_be_deleted(owner, path):
    version = owner.api("GET", path, expect=200)["version"]
    owner.submit(f"{path}/scenarios/edit?id=S", {"id": "T", "version": version})
    owner.api("PATCH", f"{path}/gates/no-trip", {"inputs": ["trip-fails"], "version": version}, expect=200)
    assert "Scenario “T”" in text_of(owner.submit(f"{path}/events/delete?id=dark", {"version": version}))
    (scenario,) = owner.api("GET", f"{path}/document", expect=200)["scenarios"]
    assert scenario == DATA["scenarios"][0] | {"id": "T"}


def test_the_history_says_what_is_given():
    study = parse_study(DATA)
    after = altered(study.scenario["S"], given={"dark": False})
    assert in_words(study, study.scenario["S"], after) == [
        "Given events › dark: from certain to impossible",
        "Given events › spare-fails: from impossible to —",
    ]


def test_reports_name_them_and_the_workbook_comes_back(owner, path):
    subject, said = subject_of(DATA), "Given: dark is certain, spare-fails is impossible."
    text = word_text(write_report(subject, "docx"))
    assert (said in text, "Top events, per year" in text, "Top events, probability" in text) == (
        True,
        True,
        False,
    )
    content = write_report(subject, "xlsx")
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Results").to_python()
    assert said in str(rows)
    assert ["Gate", "Name", "Generic (per year)"] in [row[:3] for row in rows]
    before = owner.api("GET", f"{path}/document", expect=200)
    version = owner.api("GET", path, expect=200)["version"]
    owner.api("POST", f"{path}/spreadsheets?version={version}", content=content, expect=200)
    assert owner.api("GET", f"{path}/document", expect=200) == before
