import io
import json

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from app.methods.elicitation import classical
from tests.cli.test_pool import DTT
from tests.support.clients import text_of

SCORE = {"event": "sensor", "factor": "wear"}
QUANTILES = {"kind": "quantiles", "event": "valve"}
EVERY_KIND = (
    SCORE,
    {"factor": "wear"},
    {"kind": "weight"} | SCORE,
    {"kind": "limits", "event": "sensor"},
    QUANTILES,
    {"kind": "calibration", "prompt": "<b>Leaks</b>", "true_value": 5, "evidence": "<b>Audit</b>"},
)
VALUES = ("B", "D", 8, {"low": 0.01, "high": 0.5}, [0.01, 0.02, 0.04], [1, 4, 9])


def frequency(sensor, valve=0.01):
    """The tank's scenario in closed form."""
    return 0.5 * (valve + (1 - valve) * sensor * 0.2)


def every_page(room, expert):
    pages = ["", "/agenda", "/agenda?factor=wear", "/settings", "/sheets", "/projector"]
    responses = [
        room.owner.get(room.path + page) for page in pages + [f"/questions/{n}" for n in range(1, 7)]
    ]
    responses += [expert.get(f"{room.path}/seat"), room.owner.get(f"{room.study}/workshops")]
    for response in responses:
        assert response.status_code == 200, response.url
        assert "<b>" not in response.text


@pytest.mark.parametrize("experts", [0, 1, 3])
@pytest.mark.parametrize("pooling", ["equal", "item_optimised"])
def test_nobody_one_expert_or_equal_answers_give_sensible_results(open_room, experts, pooling):
    room = open_room(*EVERY_KIND)
    room.change(pooling=pooling)
    silent = room.join("<b>Silent</b>")
    room.answer(silent, "?", reason="<b>No idea</b>")
    for number in range(experts):
        expert = room.join(f"Expert {number}")
        for question, value in enumerate(VALUES, start=1):
            room.answer(expert, value, question)
    items = room.revealed()["items"]
    if experts:
        assert [item["pooled"] for item in items[:4]] == list(VALUES[:4])
        assert list(items[4]["pooled"].values()) == pytest.approx(VALUES[4])
    else:
        assert [item["pooled"] for item in items] == [None] * 6
        room.do("questions/1/adopt", expect=409)
    assert [item["agreed"] for item in items] == [experts > 1] * 6
    every_page(room, silent)


def test_pages_hold_in_every_state(open_room):
    room = open_room(*EVERY_KIND, prepare=True, pacing="facilitator")
    expert = room.join("<b>Operator</b>")
    for action in "open", "reveal", "adopt", "rounds", "close":
        every_page(room, expert)
        assert room.owner.api("POST", f"{room.path}/{action}").is_success
        for question, value in enumerate(VALUES if action == "open" else (), start=1):
            room.answer(expert, value, question, reason="<b>Seen</b>")
    every_page(room, expert)


def test_letters_pool_as_shares_weights_by_their_mean_and_limits_geometrically(open_room):
    room = open_room(*EVERY_KIND[:4])
    first, second, _third, _fourth = room.panel("A", "F", "F", None)
    for expert, weight, low in (first, 10, 0.001), (second, 4, 0.1):
        room.answer(expert, weight, 3)
        room.answer(expert, {"low": low, "high": 0.5}, 4)
    score, _, weight, limits = (item["pooled"] for item in room.revealed()["items"])
    assert score == pytest.approx({"A": 1 / 3, "F": 2 / 3})
    assert (weight, limits) == (7, pytest.approx({"low": 0.01, "high": 0.5}))


def test_the_facilitators_weights(room):
    room.panel("A", "F")
    person = room.do("participants", method="GET")["items"][0]["id"]
    room.owner.submit(
        f"{room.path}/settings", {"do": "pooling", "pooling": "given", f"weight.p{person}": "3"}
    )
    assert room.revealed()["items"][0]["pooled"] == {"A": 0.75, "F": 0.25}


def test_cookes_weights_come_from_the_calibration_questions(open_room):
    truths = [3, 8, 5, 12]
    seeds = [{"kind": "calibration", "prompt": f"Seed {n}", "true_value": t} for n, t in enumerate(truths)]
    room = open_room(SCORE, *seeds)
    room.change(pooling="global")
    answers = [[[t - 2, t + (-1) ** t, t + 2] for t in truths], [[t + 1, t + 2, t + 3] for t in truths]]
    for expert, rows in zip(room.panel("B", "F"), answers, strict=True):
        for question, row in enumerate(rows, start=2):
            room.answer(expert, row, question)
    results = room.revealed()
    panel = classical.Panel(
        (0.05, 0.5, 0.95), np.array(answers, float), np.zeros(4, bool), np.array(truths, float)
    )
    good, poor = classical.pool(panel, "global").global_weights
    assert good > 0.99
    assert results["items"][0]["pooled"] == pytest.approx({"B": good, "F": poor})
    assert [expert["name"] for expert in results["experts"]] == ["Expert 1", "Expert 2"]
    assert len(room.do("robustness", method="GET")["items"]) == 6


def test_cooke_without_calibration_says_so_and_adopts_nothing(room):
    room.change(pooling="global")
    room.panel("B", "F")
    assert "calibration questions" in room.revealed()["problem"]
    assert "calibration questions" in room.do("questions/1/adopt", expect=409)["detail"]


def test_the_would_be_frequency_is_what_adopting_gives(open_room, work):
    room = open_room(SCORE, QUANTILES)
    for expert, middle in zip(room.panel("A", "F"), (0.01, 0.0101), strict=True):
        room.answer(expert, [0.005, middle, 0.02], 2)
    results = room.revealed()
    valve = results["items"][1]["pooled"]["p50"]
    [outlook] = results["scenarios"]
    assert outlook["current"] == pytest.approx(frequency(0.4))
    assert outlook["would_be"] == pytest.approx(frequency((0.01 + 1) / 2, valve))
    assert (outlook["low"], outlook["high"]) == pytest.approx((frequency(0.01), frequency(1, 0.0101)))
    assert [stake["question"] for stake in results["debate"]] == [1, 2]
    assert results["debate"][0]["high"] == pytest.approx(frequency(1, valve))

    assert room.do("adopt", {"reason": "As debated"})["questions"] == [1, 2]
    run = room.owner.api("POST", f"{room.study}/runs", expect=202)
    work()
    result = room.owner.api("GET", f"/runs/{run['id']}", expect=200)["result"]
    assert result["scenarios"]["S"]["revised"] == pytest.approx(outlook["would_be"])


def test_the_agenda_is_sorted_by_the_swing_from_a_to_f(room):
    room.alter_event("valve", influences=[{"factor": "wear", "weight": 4}])
    first, second = room.owner.api("GET", f"{room.study}/agenda", expect=200)["items"]
    assert (first["event"], second["event"]) == ("sensor", "valve")
    assert (second["low"], second["high"]) == pytest.approx((frequency(0.4, 0.001), frequency(0.4, 0.1)))
    room.do("questions", {"kind": "quantiles", "event": "overfill"}, expect=201)
    room.do("order", {}, method="PUT", expect=204)
    assert [asked["id"] for asked in room.do("questions", method="GET")["items"]] == [2, 1]


def test_an_adopted_value_links_to_its_workshop_round_and_reason(room):
    room.panel("B", "E")
    room.do("reveal")
    room.do("questions/1/adopt", {"value": "D"}, expect=422)
    room.do("questions/1/adopt", {"value": "C", "reason": "Audit of May"})
    assert room.do("adopt")["questions"] == []
    [influence] = room.event()["influences"]
    source = influence["adopted"]["score"]
    assert (influence["score"], source["round"], source["reason"]) == ("C", 1, "Audit of May")
    assert f'href="{room.study}{room.path}/questions/1"' in room.owner.get(f"{room.study}/worksheet").text


def test_one_score_for_several_events_or_study_wide(open_room):
    room = open_room({"factor": "wear"})
    room.alter_event("valve", influences=[{"factor": "wear", "weight": 4}])
    room.do("questions", {"events": ["sensor", "valve"], "factor": "wear"}, expect=201)
    room.answer(room.panel("B")[0], "E", 2)
    would_be = room.revealed()["scenarios"][0]["would_be"]
    assert would_be == pytest.approx(frequency(0.7, 0.07))
    room.do("adopt")
    assert [room.event(event)["influences"][0]["score"] for event in ("sensor", "valve")] == ["E", "E"]
    assert room.owner.api("GET", f"{room.study}/factors/wear", expect=200)["score"] == "B"


@pytest.mark.parametrize("action", ["adopt", "questions/1/adopt"])
def test_a_value_that_changed_meanwhile_is_not_overwritten_unasked(room, action):
    room.panel("B")
    room.do("reveal")
    room.alter_event(id="level-sensor", influences=[{"factor": "wear", "weight": 6, "score": "F"}])
    assert "has changed" in room.do(action, expect=409)["detail"]
    assert room.event("level-sensor")["influences"][0]["score"] == "F"
    room.do(action, {"overwrite": True})
    assert room.event("level-sensor")["influences"][0]["score"] == "B"


def test_a_closed_workshop_outlasts_its_events(open_room):
    room = open_room()
    room.owner.api("POST", f"{room.study}/events", {"id": "spare", "name": "Spare pump"}, expect=201)
    room.do("questions", {"kind": "quantiles", "event": "spare"}, expect=201)
    [expert] = room.panel([0.1, 0.2, 0.3], question=2)
    room.do("close")
    before = room.results()["items"]
    room.alter_event(id="renamed")
    room.owner.api("DELETE", f"{room.study}/events/spare", expect=204)
    assert room.results()["items"] == before
    assert "Spare pump" in text_of(room.owner.get(f"{room.path}/questions/2"))
    room.answer(expert, "A", expect=409)
    room.change(pooling="given", expect=409)


def test_the_record_holds_every_round_and_keeps_text_as_text(room):
    [expert] = room.panel("B")
    room.do("reveal")
    room.do("rounds", expect=201)
    room.answer(expert, "C", reason="=1+1")
    room.do("reveal")
    room.do("adopt", {"reason": "Agreed"})
    book = CalamineWorkbook.from_filelike(io.BytesIO(room.owner.api("GET", f"{room.path}/record").content))
    rows = book.get_sheet_by_name("Answers").to_python()[1:]
    assert [(row[0], row[4], row[5], row[11]) for row in rows] == [
        (1, "Expert 1", "B", ""),
        (2, "Expert 1", "C", "=1+1"),
    ]
    assert "Agreed" in book.get_sheet_by_name("Adopted").to_python()[1]


SHEET = "Expert;Event;RIF;Score;Reason\nSoudeur;sensor;wear;e;Très usé\nChef;sensor;wear;{};\n"


def test_filled_sheets_are_previewed_and_then_entered(room):
    file = {"file": ("panel.csv", SHEET.format("?").encode("cp1252"))}
    page = room.owner.submit(f"{room.path}/sheets", files=file)
    assert "Très usé" in text_of(page)
    assert room.do("participants", method="GET")["items"] == []
    preview = room.owner.api("POST", f"{room.path}/sheets?preview=true", content=file["file"][1], expect=200)
    room.owner.submit(f"{room.path}/sheets", {"do": "enter", "sheets": json.dumps(preview)})
    assert [(a["name"], a["value"]) for a in room.revealed()["items"][0]["answers"]] == [
        ("Soudeur", "E"),
        ("Chef", None),
    ]


def test_a_bad_sheet_names_its_row_and_enters_nothing(room):
    refused = room.owner.api("POST", f"{room.path}/sheets?name=a.csv", content=SHEET.format("X"), expect=422)
    assert "Row 3" in refused["detail"]
    assert room.do("participants", method="GET")["items"] == []


def test_a_sheet_cannot_answer_for_someone_who_joined(room):
    room.join("Chef")
    room.owner.api("POST", f"{room.path}/sheets", content=SHEET.format("A"), expect=409)


def test_an_excalibur_panel_becomes_a_revealed_workshop(owner, study):
    files = {"dtt": ("a.dtt", DTT), "rls": ("a.rls", "    1         Leak 1  3.00000E+0000 LOG\n")}
    path = f"/workshops/{owner.api('POST', f'{study}/workshops/excalibur', files=files, expect=201)['id']}"
    results = owner.api("GET", f"{path}/results", expect=200)
    assert results["experts"][0]["calibration"] == pytest.approx(0.660, abs=1e-3)
    owner.api("POST", f"{path}/questions/2/adopt", {"event": "valve"}, expect=422)
    owner.api("POST", f"{path}/questions/2/adopt", {"event": "overfill"}, expect=200)
    adopted = owner.api("GET", f"{study}/events/overfill", expect=200)["frequency"]
    assert adopted == pytest.approx({"p5": 10, "p50": 20, "p95": 30})
    page = owner.submit(f"{study}/workshops/excalibur", files=[("file", file) for file in files.values()])
    assert "Leak 1" in text_of(page)


@pytest.mark.parametrize("pooling", ["equal", "given"])
def test_a_score_counts_though_its_author_gave_no_quantiles(open_room, pooling):
    room = open_room(SCORE, QUANTILES)
    room.change(pooling=pooling)
    room.answer(room.panel("B", "E")[0], [0.1, 0.2, 0.3], 2)
    assert room.revealed()["items"][0]["pooled"] == {"B": 0.5, "E": 0.5}
