"""Walking back and forth through one's own edits, among other people's."""

import random

import pytest

from app.document.changes.draft import Draft
from app.document.changes.reverting import in_earlier_order, rearranged
from app.document.validation import parse_study
from app.studies import storage
from tests.history.test_log import change, document
from tests.support.studies import tank


def walk(client, study, direction, expect=200, **body):
    return client.api("POST", f"{study}/{direction}", body or None, expect=expect)


def test_each_undo_goes_further_back_and_each_redo_further_on(owner, study, monkeypatch):
    states = [document(owner, study)]
    for edit in (
        lambda: change(owner, study, "events/sensor", probability=0.2),
        lambda: change(owner, study, "events/sensor", id="LT-1", probability=0.3),
        lambda: change(owner, study, "gates/no-trip", inputs=["valve"]),
        lambda: owner.api("DELETE", f"{study}/events/LT-1", expect=204),
    ):
        edit()
        states.append(document(owner, study))
    for _round in range(2):
        for direction, expected in ("undo", states[-2::-1]), ("redo", states[1:]):
            for state in expected:
                walk(owner, study, direction)
                monkeypatch.setattr(storage, "documents", type(storage.documents)(4))
                assert document(owner, study) == state
            assert f"no change to {direction}" in walk(owner, study, direction, 409)["detail"]
    walk(owner, study, "undo")
    change(owner, study, "events/valve", name="A new turn")
    walk(owner, study, "redo", 409)


def test_an_undo_leaves_a_colleagues_fields_rifs_and_inputs(owner, editor, study):
    wear = {"factor": "wear", "weight": 6, "score": "B"}
    change(owner, study, "events/sensor", probability=0.2, influences=[wear])
    change(owner, study, "gates/no-trip", inputs=["valve"])
    change(editor, study, "events/sensor", name="Level sensor", influences=[wear | {"weight": 10}])
    change(editor, study, "gates/no-trip", inputs=["valve", "operator"])
    assert walk(owner, study, "undo")["summary"] == "Undid change 3"
    walk(owner, study, "undo")
    found = document(owner, study)
    assert found["gates"][0]["inputs"] == ["sensor", "valve", "operator"]
    assert found["events"][1] == {
        "id": "sensor",
        "name": "Level sensor",
        "probability": 0.1,
        "influences": [{"factor": "wear", "weight": 10, "score": "D"}],
    }
    assert walk(owner, study, "redo")["summary"] == "Redid change 2"


@pytest.mark.parametrize(
    ("later", "cause"),
    [
        (lambda c, s: change(c, s, "events/new", probability=0.5), "changed again since"),
        (lambda c, s: change(c, s, "gates/no-trip", inputs=["new"]), "A later change rests on it"),
    ],
)
def test_a_change_that_a_colleague_has_built_on_is_refused_and_can_be_passed(
    owner, editor, study, later, cause
):
    change(owner, study, "events/valve", name="Mine")
    owner.api("POST", f"{study}/events", {"id": "new"}, expect=201)
    later(editor, study)
    theirs = document(owner, study)
    refusal = walk(owner, study, "undo", 409)
    assert cause in refusal["detail"]
    assert refusal["current"] == {"version": 3}
    assert owner.submit(f"{study}/undo").json()["blocked"] == 3
    assert document(owner, study) == theirs
    assert walk(owner, study, "undo", passing=[3])["summary"] == "Undid change 2"
    assert "Event “valve” · Name: from — to Mine" in owner.submit(f"{study}/redo").json()["message"]


def test_a_deleted_element_comes_back_with_its_comments(owner, study):
    owner.api("POST", f"{study}/threads", {"kind": "scenarios", "element": "S", "text": "Why?"}, expect=201)
    owner.api("DELETE", f"{study}/scenarios/S", expect=204)
    walk(owner, study, "undo")
    assert "Comments (1)" in owner.get(f"{study}/scenarios/view?id=S").text


@pytest.mark.parametrize("seed", range(20))
def test_rows_go_back_to_their_places(seed):
    rng = random.Random(seed)
    study = parse_study(tank(tasks=[{"id": f"T{n}"} for n in range(8)]))
    kept = [task for task in study.tasks if rng.random() < 0.8]
    start = rng.randrange(8)
    kept[start : start + 3] = rng.sample(kept[start : start + 3], len(kept[start : start + 3]))
    draft = Draft(study)
    draft.become(study.replacing(tasks=tuple(kept)), {})
    changes = draft.checked_changes()
    back = Draft(draft.study)
    back.revert([(one.before, one.after) for one in changes])
    assert in_earlier_order(back.study, rearranged(study, draft.study, changes)).tasks == study.tasks
