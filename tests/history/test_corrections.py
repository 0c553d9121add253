"""Results that were stored under earlier rules of calculation."""

import copy
from datetime import date
from pathlib import Path

import pytest
from sqlalchemy import select

from app.calculation.calculate import calculate
from app.calculation.result import Result
from app.formats.study_file import read_study
from app.reports.printing.composing import compose
from app.reports.printing.subject import Subject
from app.runs.models import Run
from app.runs.verdicts import Verdict
from app.studies.service import recalculate_outdated
from tests.support.clients import text_of

MEANS = (Path(__file__).parents[1] / "calculation/cases/verdict-means.yaml").read_bytes()


def as_first_released(result):
    """The product of means, by which the outcome was tolerable."""
    old = copy.deepcopy(result)
    del old["rules"]
    old["outcomes"]["fire"] |= {"revised": 5.03e-6, "exceeded": {"generic": False, "revised": False}}
    old["barriers"]["a"]["sil"] = {"generic": 2, "revised": 2}
    return old


@pytest.fixture
def study(owner, database, work):
    path = f"/studies/{owner.api('POST', '/studies', content=MEANS, expect=201)['id']}"
    owner.api("POST", f"{path}/revisions", {"name": "Issued"}, expect=201)
    work()
    with database.transaction() as session:
        for run in session.scalars(select(Run).where(Run.study_id == path.rpartition("/")[2])):
            run.rules, run.result = 1, as_first_released(run.result)
            for verdict in session.scalars(select(Verdict).where(Verdict.run_id == run.id)):
                verdict.exceeded = False
    return path


def test_a_stored_study_is_calculated_again_and_never_shows_its_old_verdict(owner, study, database, work):
    assert "✓ Tolerable" not in text_of(owner.get(f"{study}/results"))
    assert owner.api("GET", "/overview", expect=200)["out_of_date"] == 1
    for _start in range(2):
        with database.transaction() as session:
            recalculate_outdated(session)
    assert [run["status"] for run in owner.api("GET", f"{study}/runs", expect=200)["items"]].count(
        "queued"
    ) == 1
    work()
    assert "▲ Exceeded" in text_of(owner.get(f"{study}/results"))


def test_a_revision_keeps_its_figures_and_says_what_today_gives(owner, study, work):
    frozen = owner.api("GET", f"{study}/revisions/1", expect=200)
    assert owner.api("GET", f"{study}/revisions/1/recheck", expect=200)["status"] == "calculating"
    work()
    found = owner.api("GET", f"{study}/revisions/1/recheck", expect=200)["corrections"]
    assert [(one["id"], one["today"]["exceeded"], one["today"]["sil"]) for one in found] == [
        ("fire", True, None),
        ("a", None, 1),
    ]
    page = text_of(owner.get(f"{study}/revisions/1"))
    assert "fire: Tolerable (5.03×10⁻⁶) in this revision, Exceeded (9.97×10⁻⁶) today." in page
    assert owner.api("GET", f"{study}/revisions/1", expect=200) == frozen


def test_a_revision_under_todays_rules_needs_no_check(owner, study, work):
    owner.api("POST", f"{study}/revisions", {"name": "Again"}, expect=201)
    work()
    assert owner.api("GET", f"{study}/revisions/2/recheck", expect=200) == {
        "status": "done",
        "corrections": [],
    }
    assert "has been corrected" not in text_of(owner.get(f"{study}/revisions/2"))


def test_its_report_begins_with_the_difference():
    study = read_study(MEANS)
    today = calculate(study)
    frozen = Result.model_validate(as_first_released(today.model_dump(mode="json")))
    first = compose(Subject(study, frozen, date(2026, 1, 1), today=today)).chapters[0].blocks[0]
    assert (first.tone, "a: SIL\xa02 (2.16×10⁻²) in this revision, SIL\xa01" in first.text) == ("bad", True)
