import hashlib
import json

import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from app.studies import storage
from tests.history.test_log import change, document
from tests.support.clients import text_of


@pytest.fixture
def freeze(owner, study, work):
    def frozen(name="Issued"):
        number = owner.api("POST", f"{study}/revisions", {"name": name}, expect=201)["number"]
        work()
        return f"{study}/revisions/{number}"

    return frozen


def flat(origin):
    yield origin
    for source in origin["sources"]:
        yield from flat(source)


def test_a_revision_keeps_its_results_and_evidence_whatever_follows(owner, study, room, freeze):
    [expert] = room.panel("E")
    room.answer(expert, "E", reason="Overdue tests")
    room.do("reveal")
    room.do("adopt", {"reason": "As debated"})
    room.do("rounds", expect=201)
    room.answer(expert, "A", reason="Not revealed")
    path = freeze()
    frozen = owner.api("GET", path, expect=200)
    assert "Not revealed" not in json.dumps(frozen)
    room.do("reveal")
    room.do("adopt")
    assert owner.api("GET", path, expect=200) == frozen
    assert frozen["result"]["scenarios"]["S"]["revised"] == pytest.approx(0.5 * (0.01 + 0.99 * 0.7 * 0.2))
    whole = {key: frozen[key] for key in ("document", "result", "evidence")}
    assert (
        frozen["hash"]
        == hashlib.sha256(json.dumps(whole, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
    )

    traced = owner.api("GET", f"{study}/trace?kind=outcomes&id=spill&revision=1", expect=200)
    assert traced["value"] == frozen["result"]["scenarios"]["S"]["revised"]
    assert {("Expert 1", "Overdue tests"), ("Site review, round 1", "As debated")} <= {
        (o["label"], o["reason"]) for o in flat(traced)
    }
    assert "Not revealed" in text_of(owner.get(f"{study}/trace?kind=scenarios&id=S"))


def test_only_someone_else_approves_and_then_nothing_changes(owner, editor, viewer, freeze, database):
    path = freeze()
    editor.api("POST", f"{path}/approve", expect=409)
    owner.api("POST", f"{path}/submit", {"reviewer": owner.email}, expect=422)
    owner.api("POST", f"{path}/submit", expect=200)
    for client in owner, viewer:
        client.api("POST", f"{path}/approve", expect=403)
    editor.api("POST", f"{path}/return", {}, expect=422)
    editor.api("POST", f"{path}/return", {"note": "Check the valve"}, expect=200)
    owner.api("POST", f"{path}/submit", {"reviewer": viewer.email}, expect=200)
    editor.api("POST", f"{path}/approve", expect=403)
    approved = viewer.api("POST", f"{path}/approve", expect=200)
    assert [step["action"] for step in approved["steps"]] == [
        "submitted",
        "returned",
        "submitted",
        "approved",
    ]
    for action in "submit", "return":
        owner.api("POST", f"{path}/{action}", {"note": "Again"}, expect=409)
    for statement in (
        "UPDATE revisions SET name = 'x'",
        "DELETE FROM revisions",
        "UPDATE review_steps SET note = 'x'",
    ):
        with pytest.raises(DBAPIError, match="approved"), database.transaction() as session:
            session.execute(text(statement))


def test_a_revision_with_no_results_is_not_reviewed(owner, study, work):
    owner.api("POST", f"{study}/revisions", {"name": "Issued"}, expect=201)
    owner.api(
        "POST", f"/runs/{owner.api('GET', f'{study}/runs', expect=200)['items'][0]['id']}/cancel", expect=200
    )
    owner.api("POST", f"{study}/revisions/1/submit", expect=409)
    assert "did not finish" in text_of(owner.get(f"{study}/revisions/1"))
    owner.api("POST", f"{study}/revisions/1/calculate", expect=200)
    work()
    owner.api("POST", f"{study}/revisions/1/submit", expect=200)


def test_a_comparison_follows_renamings_and_gives_each_frequency(owner, study, freeze):
    freeze()
    change(owner, study, "events/operator", id="crew", probability=0.1)
    change(owner, study, "scenarios/S", id="S1")
    freeze()
    forward = owner.api("GET", f"{study}/comparison?earlier=1&later=2", expect=200)
    crew = next(one for one in forward["changes"] if one["id"] == "crew")
    assert (crew["words"], crew["scenarios"]) == (
        ["Tag: from operator to crew", "Probability: from 0.2 to 0.1"],
        ["S1"],
    )
    assert len(forward["changes"]) == 3
    values = [0.5 * (0.01 + 0.99 * 0.4 * crew) for crew in (0.2, 0.1)]
    assert [forward["figures"][0][side] for side in ("before", "after")] == pytest.approx(values)
    backward = owner.api("GET", f"{study}/comparison?earlier=2&later=1", expect=200)
    assert [backward["figures"][0][side] for side in ("after", "before")] == pytest.approx(values)
    assert "from operator to crew" in text_of(owner.get(f"{study}/compare?earlier=1"))


def test_restoring_gives_back_the_same_document_as_a_new_revision(owner, study, room, freeze, monkeypatch):
    original, path = document(owner, study), freeze()
    room.panel("B")
    change(owner, study, "events/sensor", id="LT-1")
    change(owner, study, "events/valve", id="sensor")
    for removed in "scenarios/S", "barriers/trip", "gates/no-trip":
        owner.api("DELETE", f"{study}/{removed}", expect=204)
    owner.api("POST", f"{study}/events", {"id": "no-trip"}, expect=201)
    changed = document(owner, study)
    assert owner.api("POST", f"{path}/restore", expect=201)["number"] == 2
    monkeypatch.setattr(storage, "documents", type(storage.documents)(4))
    assert document(owner, study) == original
    owner.api("POST", f"{study}/history/8/undo", expect=204)
    assert document(owner, study) == changed
    room.do("reveal")
    room.do("adopt")
    assert room.event("LT-1")["influences"][0]["score"] == "B"


def test_a_thread_follows_its_element_and_can_be_resolved(owner, viewer, editor, person, study):
    thread = viewer.api(
        "POST", f"{study}/threads", {"kind": "scenarios", "element": "S", "text": "<b>Why?</b>"}, expect=201
    )
    path = f"{study}/threads/{thread['id']}"
    change(owner, study, "scenarios/S", id="S1")
    assert "Comments (1)" in text_of(owner.get(f"{study}/scenarios/view?id=S1"))
    assert editor.api("POST", f"{path}/comments", {"text": "From the HAZOP"}, expect=201)["element"] == "S1"
    assert viewer.api("PATCH", path, {"resolved": True}, expect=200)["resolved_by"] == "Viewer"
    other = editor.api("POST", f"{study}/threads", {"text": "On the whole"}, expect=201)
    viewer.api("PATCH", f"{study}/threads/{other['id']}", {"resolved": True}, expect=403)
    owner.api("DELETE", f"{study}/scenarios/S1", expect=204)
    page = owner.get(f"{study}/comments")
    assert "S, since deleted" in text_of(page)
    assert "<b>" not in page.text


def test_only_those_who_may_review_are_told_of_it(owner, editor, viewer, outsider, freeze):
    def told():
        everyone = (owner, editor, viewer, outsider)
        return [client for client in everyone if path in client.get("/reviews/notice").text]

    path = freeze()
    assert told() == []
    owner.api("POST", f"{path}/submit", expect=200)
    assert told() == [editor]
    editor.api("POST", f"{path}/return", {"note": "Not mine to judge"}, expect=200)
    owner.api("POST", f"{path}/submit", {"reviewer": viewer.email}, expect=200)
    assert told() == [viewer]
    viewer.api("POST", f"{path}/approve", expect=200)
    assert told() == []


def test_a_scenario_that_takes_a_deleted_ones_tag_is_compared_with_itself(owner, study, work):
    owner.api("POST", f"{study}/scenarios", {"id": "new", "initiator": "overfill"}, expect=201)
    owner.api("POST", f"{study}/revisions", {"name": "Before"}, expect=201)
    work()
    stored = owner.api("GET", f"{study}/scenarios/new", expect=200)
    owner.api("DELETE", f"{study}/scenarios/S", expect=204)
    owner.api("PUT", f"{study}/scenarios/new", stored | {"id": "S"}, expect=200)
    work()
    figures = owner.api("GET", f"{study}/comparison?earlier=1", expect=200)["figures"]
    moved = [(one["before"], one["after"]) for one in figures if one["kind"] == "scenarios"]
    assert moved == [(0.5, 0.5), (pytest.approx(0.0446), None)]
