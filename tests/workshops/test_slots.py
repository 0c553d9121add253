"""Questions about parameters and the probabilities in stories."""

import pytest

from tests.studies.samples import stored
from tests.support.clients import text_of
from tests.support.missions import crewed, mission, resubmit, spills, story

TERM = {"kind": "quantiles", "mission": "stop", "story": "busy", "term": "situation.1"}
LAST = TERM | {"term": "non_reconfiguration"}
OWN = {"kind": "quantiles", "mission": "stop", "parameter": "night"}
SHARED = {"kind": "quantiles", "parameter": "focus"}
ANSWER = {"p5": 0.1, "p50": 0.4, "p95": 0.8}


@pytest.fixture
def study(owner):
    cicas = [{"probability": {"parameter": "focus"}}]
    stories = [story(cicas=cicas), {"id": "open", "situation": [{"probability": 0.01}]}]
    return stored(
        owner, crewed(missions=[mission(scenarios=stories)], parameters=[{"id": "focus", "value": 0.9}])
    )


def frequency(owner, study, work):
    run = owner.api("POST", f"{study}/runs", {}, expect=202)
    work()
    return owner.api("GET", f"/runs/{run['id']}", expect=200)["result"]["scenarios"]["S"]["revised"]


def test_the_preview_is_what_adopting_gives(open_room, owner, study, work):
    room = open_room(TERM, LAST, OWN, SHARED, LAST | {"story": "open"})
    expert = room.join("Expert 1")
    for number in range(1, 6):
        room.answer(expert, ANSWER | {"p95": 2}, number, expect=422)
        room.answer(expert, ANSWER, number)
    [outlook] = room.revealed()["scenarios"]
    assert outlook["current"] == pytest.approx(spills(0.01))
    assert outlook["would_be"] == pytest.approx(spills(0.001 + 0.4**4 + 0.004))
    room.do("adopt", {"reason": "Agreed"})
    assert frequency(owner, study, work) == pytest.approx(outlook["would_be"])
    shown = text_of(owner.get(f"{study}/missions/view?id=stop"))
    assert (shown.count("Site review, round 1 · Agreed"), "Changed since" in shown) == (4, False)
    assert owner.api("GET", f"{study}/parameters/focus", expect=200)["adopted"]["question"] == 4


def test_disagreement_on_a_story_is_weighed(open_room):
    room = open_room(TERM)
    room.panel(ANSWER, ANSWER | {"p50": 0.2})
    [stake] = room.revealed()["debate"]
    assert [stake["low"], stake["high"]] == pytest.approx([spills(0.001 + 0.018 * p) for p in (0.2, 0.4)])


def test_a_pool_that_takes_the_mission_past_one_is_not_shown_as_no_change(open_room):
    room = open_room(LAST | {"story": "open"}, TERM | {"story": "open", "term": "situation.0"})
    expert = room.join("Expert 1")
    for number in (1, 2):
        room.answer(expert, {"p5": 0.99, "p50": 0.999, "p95": 1}, number)
    assert room.revealed()["scenarios"][0]["would_be"] is None


def test_a_question_follows_its_number_through_renaming_and_reordering(open_room, owner, study):
    room = open_room(TERM, OWN)
    room.answer(room.panel(ANSWER)[0], ANSWER, 2)
    room.revealed()
    parts = f"{study}/missions/parts"
    resubmit(
        owner, owner.get(f"{parts}/story?id=stop&part=busy"), {"id": "b", "situation.1.name": "Reworded"}
    )
    resubmit(owner, owner.get(f"{parts}/parameter?id=stop&part=night"), {"id": "dark"})
    data = owner.api("GET", f"{study}/missions/stop", expect=200)
    data["scenarios"][0]["situation"].reverse()
    data["scenarios"].reverse()
    owner.api("PUT", f"{study}/missions/stop", data | {"id": "halt"}, expect=200)
    room.do("adopt", {})
    data = owner.api("GET", f"{study}/missions/halt", expect=200)
    term = data["scenarios"][1]["situation"][0]
    assert (term["name"], term["probability"]) == ("Reworded", pytest.approx(ANSWER))
    assert term.keys().isdisjoint({"reason", "source"})
    assert data["parameters"][0]["value"] == pytest.approx(ANSWER)
    page = resubmit(owner, owner.get(f"{parts}/story?id=halt&part=b"))
    assert "Changed since" not in page.text
    assert owner.api("GET", f"{study}/missions/halt", expect=200) == data


def test_a_number_that_was_changed_or_removed_is_not_overwritten(open_room, owner, study):
    room = open_room(TERM)
    room.panel(ANSWER)
    room.revealed()
    form = f"{study}/missions/parts/story?id=stop&part=busy"
    resubmit(owner, owner.get(form), {"situation.1.probability": "0.7"})
    assert "has changed" in room.do("questions/1/adopt", {}, expect=409)["detail"]
    resubmit(owner, owner.get(form), {"situation.1.remove": "1", "situation.2.name": "Another alarm sounds"})
    assert "no longer" in room.do("questions/1/adopt", {"overwrite": True}, expect=409)["detail"]


def test_a_number_is_put_to_a_workshop_from_its_page_or_the_agenda(owner, study):
    agenda = resubmit(owner, owner.get(f"{study}/workshops/ask?mission=stop&story=busy&term=situation.1"))
    assert "On the agenda (1)" in text_of(agenda)
    owner.submit(str(agenda.url), {"do": "slot", "slot": "parameter=focus"})
    resubmit(owner, owner.get(f"{study}/workshops/ask?mission=stop&parameter=night"))
    assert "On the agenda (3)" in text_of(owner.submit(str(agenda.url), {"do": "sort"}))
    shown = text_of(owner.get(str(agenda.url).replace("agenda", "questions/1")))
    assert "Suppose that: At night" in shown
    assert "Another alarm sounds: 0.5" in shown


@pytest.mark.parametrize(
    "question",
    [
        TERM | {"term": "cicas.7"},
        TERM | {"mission": "go"},
        TERM | OWN,
        SHARED | {"event": "valve"},
        OWN | {"kind": "limits"},
    ],
)
def test_a_question_about_no_number_is_refused(owner, study, question):
    owner.api("POST", f"{study}/workshops", {"title": "Review", "questions": [question]}, expect=422)
