"""A plan's items that take their failure from the study's events."""

import pytest

from app.calculation.calculate import calculate
from app.document.changes.draft import Draft, InUseError
from app.document.expressions import parse_expression
from app.document.plans.expansion import expanded
from app.document.sources import FromEvent
from app.document.validation import parse_study
from app.language.errors import InputError
from app.methods.expressions import Name


def study_of(failure=None, **net):
    plan = {
        "resources": [{"id": "fire pump", "failure": failure or {"event": "P-1"}}],
        "activities": [{"id": "spray", "needs": "fire pump", "duration": 0.1, "failure": {"event": "slip"}}],
        "indicators": [{"id": "ok", "needs": "spray", "deadline": 0.5}],
    }
    events = [
        {"id": "P-1", "probability": 0.2},
        {"id": "slip", "probability": 0.1},
        {"id": "leak", "frequency": 0.1},
    ]
    nets = [{"id": "N", "histories": 20_000, "plan": plan, **net}]
    return parse_study({"format": 1, "title": "T", "events": events, "nets": nets})


def test_each_item_gets_a_parameter_that_is_its_chance_of_failing():
    net = expanded(study_of().net["N"])
    assert {one.id: one.value for one in net.parameters} == {
        "fire pump_failure": FromEvent(event="P-1"),
        "spray_failure": FromEvent(event="slip"),
    }
    chances = [parse_expression(one.branches[0].probability) for one in net.transitions]
    assert chances == [Name(one.id) for one in net.parameters]


def test_it_gives_the_histories_that_the_event_s_number_would():
    taken, typed = (calculate(study_of(one)).nets["N"].indicators["ok"].mean for one in (None, 0.2))
    assert taken == typed == pytest.approx(0.8 * 0.9, abs=0.015)


def test_it_follows_a_renaming_and_prevents_a_deletion():
    draft = Draft(study := study_of())
    with pytest.raises(InUseError):
        draft.remove(study.event["P-1"])
    draft.alter(study.event["P-1"], id="P-2")
    assert draft.study.net["N"].data()["plan"]["resources"][0]["failure"] == {"event": "P-2"}


@pytest.mark.parametrize(
    ("failure", "net", "words"),
    [
        ({"event": "P-11"}, {}, "Did you mean “P-1”"),
        ({"event": "leak"}, {}, "“leak” has a frequency"),
        ({"evnt": "P-1"}, {}, "Did you mean “event”"),
        (None, {"parameters": [{"id": "spray_failure", "value": 1}]}, "needs the tag “spray_failure”"),
    ],
)
def test_refusals(failure, net, words):
    with pytest.raises(InputError, match=words):
        study_of(failure, **net)
