"""Two plans and their one pump, through the worker, the pages, the API and the reports."""

import io

import pytest
from python_calamine import CalamineWorkbook

from app.reports.printing.formats import write_report
from tests.calculation.nets.test_joints import LATE, two_plans
from tests.reports.test_printing import subject_of, word_text
from tests.studies.samples import stored
from tests.support.clients import text_of

SHARES = "It shares these failures with the rest of the study: P."


def test_a_tried_score_reaches_both_plans_with_no_new_simulation(owner, work):
    study = stored(owner, two_plans())
    work()
    found = owner.api("POST", f"{study}/what-if", {"scores": [{"factor": "wear", "score": "A"}]}, expect=200)
    fire = found["outcomes"]["fire"]
    assert (fire["current"], fire["tried"]) == pytest.approx(
        [pump + (1 - pump) * LATE**2 for pump in (0.2, 0.002)], rel=0.04
    )
    assert (fire["exceeded"], found["nets_held_fixed"]) == (True, [])
    assert SHARES in text_of(owner.get(f"{study}/nets/view?id=a"))
    assert SHARES in text_of(owner.get(f"{study}/trace?kind=events&id=A"))
    assert "With revised events 0.49" in text_of(owner.get(f"{study}/events/view?id=A"))


def test_the_reports_start_from_what_the_plan_gives_with_revised_events():
    subject = subject_of(two_plans())
    found = subject.result.events["A"]
    assert found.generic < found.from_net == found.revised
    assert SHARES in word_text(write_report(subject, "docx"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(write_report(subject, "xlsx")))
    [row] = (row for row in book.get_sheet_by_name("Failure data").to_python() if row[0] == "A")
    assert "with the revised values of its events" in row[2]
    assert pytest.approx(found.revised) in row
