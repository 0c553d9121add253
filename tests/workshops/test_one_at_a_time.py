"""Planning poker: one question is revealed, discussed and voted on again, while the others stay hidden."""

import io
import random
import re

import pytest
from python_calamine import CalamineWorkbook

from tests.support.clients import text_of

SCORE = {"event": "sensor", "factor": "wear"}
WEIGHT = {"kind": "weight"} | SCORE
QUANTILES = {"kind": "quantiles", "event": "valve"}
CALIBRATION = {"kind": "calibration", "prompt": "Leaks last year", "true_value": 4711}


def votes_in(results):
    return {
        item["id"]: (item["round"], {vote["name"]: vote["value"] for vote in item["answers"]})
        for item in results["items"]
    }


def test_one_question_is_revealed_voted_on_again_and_adopted_while_another_stays_open(open_room):
    room = open_room(SCORE, WEIGHT)
    first, second = room.panel("B", "F")
    room.answer(first, 8, 2)
    room.do("questions/1/rounds", expect=409)
    assert room.do("questions/1/reveal")["open_round"] is None
    assert votes_in(first.api("GET", f"{room.path}/results", expect=200)) == {
        1: (1, {"Expert 1": "B", "Expert 2": "F"})
    }
    assert "Question 1 is revealed" in room.answer(first, "C", expect=409)["detail"]
    room.do("questions/2/adopt", expect=409)

    assert room.do("questions/1/rounds", expect=201)["open_round"] == 2
    room.answer(first, "A", round=1, expect=409)
    room.answer(first, "F", round=2)
    room.answer(second, 4, 2, round=1)
    room.do("questions/1/reveal")
    assert room.do("adopt")["questions"] == [1]
    assert (room.event()["influences"][0]["score"], room.do("", method="GET")["state"]) == ("F", "open")

    room.do("questions/2/reveal")
    assert room.do("", method="GET")["state"] == "revealed"
    assert votes_in(room.results())[2] == (1, {"Expert 1": 8, "Expert 2": 4})
    assert votes_in(room.results("?round=1"))[1] == (1, {"Expert 1": "B", "Expert 2": "F"})
    assert room.do("rounds", expect=201)["round"] == 3


def test_a_true_value_is_shown_with_its_own_question_alone(open_room):
    room = open_room(SCORE)
    [expert] = room.panel("B")
    room.do("questions/1/reveal")
    room.do("questions/1/rounds", expect=201)
    assert room.do("questions", CALIBRATION, expect=201)["open_round"] == 2
    room.do("questions/1/reveal")
    assert list(votes_in(room.results())) == [1]
    room.do("questions/2/reveal")
    assert room.results()["items"][1]["true_value"] == 4711
    assert "has been shown" in room.do("questions/2/rounds", expect=409)["detail"]
    expert.api("POST", f"{room.path}/questions/1/rounds", expect=403)


def test_one_reveal_fixes_an_anonymous_rooms_weights(open_room):
    room = open_room(SCORE, WEIGHT, named=False)
    room.panel("B", "F")
    room.do("questions/1/reveal")
    person = room.do("participants", method="GET")["items"][0]["id"]
    room.do(f"participants/{person}", {"weight": 0}, method="PATCH", expect=409)


@pytest.mark.parametrize("seed", range(3))
def test_any_order_of_reveals_and_removals_shows_what_a_tally_on_paper_does(open_room, owner, seed):
    chance = random.Random(seed)
    room = open_room(SCORE, WEIGHT, pacing="facilitator")
    people = {expert.name: expert for expert in room.panel(*"ABCD")}
    ids = {person["name"]: person["id"] for person in room.do("participants", method="GET")["items"]}
    standing, shown, is_open = {1: dict(zip(people, "ABCD", strict=True)), 2: {}}, {}, {1, 2}

    def reveal(numbers):
        for number in is_open & numbers:
            shown[number] = {name: value for name, value in standing[number].items() if name in people}
        is_open.difference_update(numbers)

    def as_shown(results):
        return {number: votes for number, (_round, votes) in votes_in(results).items()}

    for _step in range(14):
        number, name, luck = chance.choice([1, 2]), chance.choice(list(people)), chance.random()
        if luck < 0.15 and len(people) > 1:
            room.do(f"participants/{ids[name]}", method="DELETE", expect=204)
            del people[name]
        elif luck < 0.25:
            room.do("reveal")
            reveal({1, 2})
        elif luck < 0.6 and not is_open:
            room.do("rounds", {"questions": [number]}, expect=201)
            is_open.add(number)
            assert room.results()["items"] == []
        elif number not in is_open:
            room.do(f"questions/{number}/rounds", expect=201)
            is_open.add(number)
        else:
            standing[number][name] = chance.choice("ABCDEF" if number == 1 else [2, 6, 10])
            room.answer(people[name], standing[number][name], number)
            if luck > 0.5:
                room.do(f"questions/{number}/reveal")
                reveal({number})
        if (results := room.results())["revealed"]:
            assert as_shown(results) == shown
        pages = [owner.get(room.path + page) for page in ("", "/projector", f"/questions/{number}")]
        assert {page.status_code for page in pages} == {200}

    whole = owner.api("GET", f"{room.study}/whole").content
    copy = owner.api("POST", "/imports", content=whole, expect=201)["id"]
    [workshop] = owner.api("GET", f"/studies/{copy}/workshops", expect=200)["items"]
    assert as_shown(owner.api("GET", f"/workshops/{workshop['id']}/results", expect=200)) == shown


def test_people_see_numbers_without_gaps_and_ids_stay(open_room, owner):
    room = open_room(SCORE, WEIGHT, QUANTILES)
    expert = room.join("Operator")
    room.do("questions/2", method="DELETE", expect=204)
    room.do("order", {"questions": [3]}, method="PUT", expect=204)
    listed = room.do("questions", method="GET")["items"]
    assert [(item["id"], item["place"]) for item in listed] == [(3, 1), (1, 2)]
    seat = expert.get(f"{room.path}/seat").text
    assert re.findall(r'id="title(\d)"><small>(\d)', seat) == [("3", "1"), ("1", "2")]
    room.answer(expert, "E")
    room.do("questions/1/reveal")
    assert "Question 2 wear" in text_of(owner.get(f"{room.path}/projector"))
    record = CalamineWorkbook.from_filelike(io.BytesIO(owner.get(f"{room.path}/record").content))
    assert record.get_sheet_by_name("Answers").to_python()[1][:3] == [1, 2, "wear"]


def test_a_sheet_is_read_by_the_numbers_that_it_was_made_with(open_room, owner):
    room = open_room(QUANTILES, SCORE, WEIGHT)

    def entered(reference, number):
        sheet = f"Reference,{reference}\n" * bool(reference) + f"No.,Answer\n{number},?\n"
        found = owner.api("POST", f"{room.path}/sheets?preview=true&name=Ann", content=sheet, expect=200)
        return found["sheets"][0]["answers"][0]["question"]

    def blank():
        book = CalamineWorkbook.from_filelike(io.BytesIO(owner.get(f"{room.path}/sheet").content))
        rows = book.get_sheet_by_index(0).to_python()
        return rows[4][2], [row[0] for row in rows[7:]]

    before, _numbers = blank()
    room.do("questions/1", method="DELETE", expect=204)
    after, numbers = blank()
    room.do("order", {"questions": [3]}, method="PUT", expect=204)
    assert (numbers, entered(before, 2), entered(after, 1), entered(after, 2)) == ([1, 2], 2, 2, 3)
    # With no reference: the API's ids, and in the browser the numbers on the pages.
    assert entered("", 2) == 2
    preview = owner.submit(f"{room.path}/sheets", files={"file": ("Ann.csv", b"No.,Answer\n1,?\n")})
    assert "Weight of wear" in text_of(preview)


def test_an_agreed_question_is_not_worth_debating(room, owner):
    room.panel("D", "D", "D", "D", "E")
    results = room.revealed()
    assert (results["items"][0]["agreed"], results["debate"][0]["agreed"]) == (True, True)
    for page in "", "/projector":
        text = text_of(owner.get(room.path + page))
        assert ("Agreed" in text, "Worth debating" in text) == (True, False)
