from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from uuid import UUID

import httpx2
import pytest

from app.language.errors import InputError
from app.platform.database import now
from app.platform.errors import status_of
from app.reports import evidence
from app.workshops import models
from app.workshops.answering import Reply
from app.workshops.evidence import evidence_of
from app.workshops.taps import Tap, take_taps
from tests.support.studies import tank

SCORE = {"event": "sensor", "factor": "wear"}
WEIGHT = {"kind": "weight"} | SCORE
LIMITS = {"kind": "limits", "event": "sensor"}
QUANTILES = {"kind": "quantiles", "event": "valve"}


def test_with_no_questions_it_is_open_and_asks_every_score(room):
    [asked] = room.join("Operator").api("GET", f"{room.path}/questions", expect=200)["items"]
    assert {key: asked[key] for key in ("id", "kind", "event", "factor")} == {
        "id": 1,
        "kind": "score",
    } | SCORE
    assert list(asked["scale"]) == list("ABCDEF")


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"event": "sensr", "factor": "wear"}, "Did you mean “sensor”?"),
        ({"event": "valve", "factor": "wear"}, "has no RIF"),
        ({"kind": "limits"}, "event: This is required"),
        ({"kind": "calibration", "prompt": "How many?"}, "true_value: This is required"),
        ({"kind": "weight", "events": ["sensor", "valve"], "factor": "wear"}, "Only a score"),
    ],
)
def test_a_bad_question_makes_no_workshop(owner, study, question, cause):
    assert (
        cause
        in owner.api("POST", f"{study}/workshops", {"title": "T", "questions": [question]}, expect=422)[
            "detail"
        ]
    )
    assert owner.api("GET", f"{study}/workshops", expect=200)["items"] == []


@pytest.mark.parametrize(
    ("question", "value", "cause"),
    [
        (SCORE, "G", "not one of: A, B"),
        (SCORE, {"A": 1}, "not one of"),
        (WEIGHT, 11, "between 2 and 10"),
        (LIMITS, {"low": 0.2, "high": 0.5}, "do not enclose"),
        (QUANTILES, [0.3, 0.2, 0.4], "out of order"),
        (QUANTILES, [0, 0.2, 0.4], "in place of zero"),
        (QUANTILES, [0.1, 0.2, 2], "outside 0 to 1"),
        (QUANTILES, {"p50": 0.2}, "Give all the numbers"),
        (QUANTILES, "often", "Give these numbers"),
    ],
)
def test_a_bad_answer_gets_a_plain_message(open_room, question, value, cause):
    room = open_room(question)
    assert cause in room.answer(room.join("Operator"), value, expect=422)["detail"]
    assert room.revealed()["items"][0]["answers"] == []


def test_answers_are_read_as_people_type_them(open_room):
    room = open_room(SCORE, QUANTILES)
    expert = room.join("Operator")
    assert room.answer(expert, " b")["value"] == "B"
    assert room.answer(expert, ["1,5E-3", "0,01", "30 %"], 2)["value"] == {
        "p5": 0.0015,
        "p50": 0.01,
        "p95": 0.3,
    }


def test_an_answer_is_stored_with_who_when_and_why(room):
    expert = room.join("Operator")
    room.answer(expert, "A")
    room.answer(expert, "E", reason="Overdue tests")
    [answer] = room.revealed()["items"][0]["answers"]
    assert (answer["name"], answer["value"], answer["reason"]) == ("Operator", "E", "Overdue tests")
    assert answer["at"].startswith(str(now().year))


@pytest.mark.parametrize("route", ["seat/taps", "seat"])
def test_a_delayed_tap_does_not_undo_a_later_one(room, route):
    expert = room.join("Operator")
    for tap, letter in (2, "E"), (1, "A"):
        fields = {"question": 1, "round": 1, "value": letter, "device": "phone", "tap": tap}
        assert expert.submit(f"{room.path}/{route}", fields).json() == {"problem": None}
    assert room.revealed()["items"][0]["pooled"] == "E"


def test_each_tap_of_a_batch_is_stored_or_refused_by_itself(open_room, database):
    room, elsewhere = open_room(SCORE, WEIGHT), open_room().join("Visitor")
    first, second, removed = (room.join(name) for name in ("First", "Second", "Removed"))
    room.do(
        f"participants/{room.do('participants', method='GET')['items'][2]['id']}", method="DELETE", expect=204
    )
    room.do("questions/2/reveal")
    given = [
        (elsewhere, 1, "A", 1),
        (first, 1, "E", 2),
        (first, 1, "A", 1),
        (second, 1, "G", 1),
        (second, 2, 4, 2),
    ]
    given += [(removed, 1, "A", 1), (second, 1, "B", 3), (second, 9, "A", 4)]
    workshop = UUID(room.path.rpartition("/")[2])
    taps = [
        Tap(workshop, who.token, number, Reply(value=value), ("phone", n)) for who, number, value, n in given
    ]
    with database.transaction() as session:
        statuses = [
            error and (status_of(error) if isinstance(error, InputError) else error.status)
            for error in take_taps(session, taps)
        ]
    assert statuses == [403, None, None, 422, 409, 403, None, 404]
    votes = room.revealed()["items"][0]["answers"]
    assert [(vote["name"], vote["value"]) for vote in votes] == [("Second", "B"), ("First", "E")]


def test_a_further_round_drops_agreed_questions_and_keeps_last_answers(open_room):
    room = open_room(SCORE, WEIGHT)
    first, second = room.panel("B", "E")
    for expert in first, second:
        room.answer(expert, 8, 2)
    room.do("reveal")
    assert "not counted" in room.answer(first, "C", expect=409)["detail"]
    room.do("rounds", expect=201)
    [asked] = first.api("GET", f"{room.path}/questions", expect=200)["items"]
    assert (asked["id"], asked["answer"]["value"], asked["answer"]["round"]) == (1, "B", 1)
    room.answer(first, 4, 2, expect=409)
    room.answer(first, "A", round=1, expect=409)
    room.answer(first, "D")
    score, weight = room.revealed()["items"]
    assert [(answer["value"], answer["round"]) for answer in score["answers"]] == [("D", 2), ("E", 1)]
    assert (weight["round"], weight["pooled"], weight["agreed"]) == (1, 8, True)
    assert room.results("?round=1")["items"][0]["pooled"] == {"B": 0.5, "E": 0.5}


def test_a_question_added_after_the_reveal_waits_for_the_next_round(room):
    [expert] = room.panel("B")
    room.do("reveal")
    assert room.do("questions", QUANTILES, expect=201)["rounds"] == []
    room.do("rounds", expect=201)
    room.answer(expert, [0.01, 0.02, 0.03], 2)


def test_only_a_question_without_answers_can_be_withdrawn(open_room):
    room = open_room(SCORE, WEIGHT)
    room.panel("B")
    room.do("questions/1", method="DELETE", expect=409)
    room.do("questions/2", method="DELETE", expect=204)
    assert room.do("questions", WEIGHT, expect=201)["id"] == 3


def test_a_prepared_workshop_takes_people_but_no_answers(open_room):
    room = open_room(prepare=True)
    expert = room.join("Operator")
    room.answer(expert, "B", expect=409)
    room.do("open")
    room.answer(expert, "B")


def test_a_paced_room_shows_one_question(open_room):
    room = open_room(SCORE, WEIGHT, pacing="facilitator")
    expert = room.join("Operator")
    assert room.change(current_question=2)["current_question"] == 2
    page = expert.get(f"{room.path}/seat").text
    assert ('id="q1"' in page, 'id="q2"' in page) == (False, True)


def test_the_deadline_ends_the_answering(open_room, monkeypatch):
    room = open_room(deadline=(now() + timedelta(hours=1)).isoformat())
    [expert] = room.panel("B")
    room.change(deadline="2001-01-01T00:00", expect=422)
    monkeypatch.setattr(models, "now", lambda: now() + timedelta(hours=2))
    assert "deadline has passed" in room.answer(expert, "C", expect=409)["detail"]


def test_the_deadline_is_typed_in_the_browsers_time(room, owner):
    owner.submit(f"{room.path}/settings", {"title": "T", "deadline": "2199-06-01T12:00", "offset": "120"})
    assert room.do("", method="GET")["deadline"] == "2199-06-01T10:00:00Z"


def test_an_answer_that_races_the_reveal_is_counted_or_refused(server):
    owner = server.account()
    study = owner.post("/studies", json=tank()).json()["id"]
    created = owner.post(f"/studies/{study}/workshops", json={"title": "Race"}).json()
    path = f"{server.url}/api/v1/workshops/{created['id']}"
    with httpx2.Client(timeout=60) as client, ThreadPoolExecutor(8) as threads:
        seats = [
            owner.post("/workshops/join", json={"code": created["code"], "name": f"E{n}"}).json()
            for n in range(24)
        ]

        def act(seat):
            if seat is None:
                owner.post(f"{path}/reveal")
                return owner.get(f"{path}/results").json()["items"][0]["answers"]
            bearer = {"Authorization": f"Bearer {seat['token']}"}
            return client.put(f"{path}/questions/1/answer", json={"value": "D"}, headers=bearer).status_code

        outcomes = list(threads.map(act, [*seats[:10], None, *seats[10:]]))
    at_the_reveal = outcomes.pop(10)
    assert set(outcomes) <= {200, 409}
    accepted = {seat["name"] for seat, status in zip(seats, outcomes, strict=True) if status == 200}
    assert {answer["name"] for answer in at_the_reveal} == accepted


def test_two_questions_cannot_ask_for_one_score(room):
    room.alter_event("operator", influences=[{"factor": "wear", "weight": 2}])
    both = {"events": ["operator", "sensor"], "factor": "wear"}
    assert "Question 1 already asks" in room.do("questions", both, expect=409)["detail"]


def test_the_preview_keeps_a_consensus_as_adopting_all_does(room):
    room.panel("A", "B")
    room.revealed()
    room.do("questions/1/adopt", {"value": "F", "reason": "Seen on site"})
    [outlook] = room.results()["scenarios"]
    assert outlook["would_be"] == outlook["current"] == pytest.approx(0.5 * (0.01 + 0.99 * 0.2))


def test_an_undone_adoption_can_be_made_again(room, owner):
    room.panel("F", "F")
    room.revealed()
    room.do("adopt")
    owner.api(
        "POST", f"{room.study}/history/{owner.api('GET', room.study).json()['version']}/undo", expect=204
    )
    assert "Every pool has been adopted" not in owner.get(room.path).text
    room.do("adopt", expect=409)
    room.do("adopt", {"overwrite": True})
    assert room.event()["influences"][0]["score"] == "F"


@pytest.mark.parametrize(("unit", "status"), [("min", 409), ("hours", 200)])
def test_an_answer_is_not_adopted_into_another_unit(open_room, owner, study, unit, status):
    owner.api("POST", f"{study}/parameters", {"id": "t", "value": 1, "unit": "h"}, expect=201)
    room = open_room({"kind": "quantiles", "parameter": "t"})
    room.panel([1, 2, 4])
    room.revealed()
    stored = owner.api("GET", f"{study}/parameters/t", expect=200)
    owner.api("PUT", f"{study}/parameters/t", stored | {"unit": unit}, expect=200)
    room.do("adopt", {"overwrite": True}, expect=status)


def test_a_kept_answer_is_traced_and_printed_as_kept(room, owner, database, work):
    first, _second = room.panel("B", "F")
    room.revealed()
    room.do("rounds", expect=201)
    room.answer(first, "C")
    room.revealed()
    room.do("adopt")
    work()
    assert owner.get(f"{room.study}/trace?kind=events&id=sensor").text.count("Kept from round 1") == 1
    with database.transaction() as session:
        [workshop] = evidence_of(session, room.study.rpartition("/")[2])
    answers = [row[2] for row in evidence._rows(workshop.questions[0])]
    assert [cell.text for cell in answers if cell.note == "Kept from round 1"] == ["F"]


def test_a_question_that_only_a_consensus_answered_stays_on_the_record(room):
    room.revealed()
    room.do("questions/1/adopt", {"value": "E", "reason": "Seen on site"})
    assert "was adopted" in room.do("questions/1", method="DELETE", expect=409)["detail"]
