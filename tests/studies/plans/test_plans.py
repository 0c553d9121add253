import pytest

from tests.studies.samples import stored
from tests.support.clients import text_of

PLAN = {
    "resources": [{"id": "team", "failure": 0.1, "mobilisation": 0.05}],
    "activities": [{"id": "isolate", "name": "Isolate <b>", "needs": ["team"], "duration": "t"}],
    "indicators": [{"id": "safe", "needs": ["isolate"], "deadline": "15 min"}],
}
PARAMETERS = [{"id": "t", "value": 5, "unit": "min"}, {"id": "pfd-1", "value": 0.2}]
BUILDER = "/nets/plan?id=N"
AS_BARRIER = {"indicator": "safe", "scenario": "S1"}


@pytest.fixture
def study(owner):
    data = {
        "format": 1,
        "title": "Leak",
        "events": [{"id": "leak", "frequency": 2}, {"id": "seal", "probability": 0.5}],
        "barriers": [{"id": "B1", "fails_when": "seal"}],
        "outcomes": [{"id": "fire"}],
        "scenarios": [
            {"id": "S1", "initiator": "leak", "barriers": ["B1"], "outcome": "fire"},
            {
                "id": "S2",
                "initiator": "leak",
                "diagram": {"barrier": "B1", "works": "fire", "fails": "accident"},
            },
        ],
        "nets": [{"id": "N", "histories": 5000, "parameters": PARAMETERS, "plan": PLAN}],
    }
    return stored(owner, data)


def document(client, study):
    return client.api("GET", f"{study}/document", expect=200)


def plan(client, study):
    return document(client, study)["nets"][0]["plan"]


def version(client, path):
    return {"version": client.get(path).text.partition('name="version" value="')[2].partition('"')[0]}


def test_items_are_added_in_plain_words_and_a_late_deadline_lengthens_the_horizon(owner, study):
    add = f"{study}{BUILDER}&section="
    owner.submit(add + "resources", {"name": "Pump #1", "failure": "pfd-1", "mobilisation": "1,5 h"})
    page = owner.submit(add + "indicators", {"name": "Wet", "needs": ["Pump #1", "team"], "deadline": "2h30"})
    assert "Isolate <b>" in text_of(page)
    net = document(owner, study)["nets"][0]
    assert net["plan"]["resources"][1] == {"id": "Pump #1", "failure": '"pfd-1"', "mobilisation": "1,5 h"}
    assert (net["plan"]["indicators"][1]["needs"], net["horizon"]) == (["Pump #1", "team"], 2.5)


@pytest.mark.parametrize(
    ("typed", "field", "words"),
    [
        ({"duration": "10"}, "duration", "Add the unit: 10 min or 10 h."),
        ({"duration": "tri(1, 2, 3)"}, "duration", "Add the unit"),
        ({"duration": ""}, "duration", "required"),
        ({"duration": "soon"}, "duration", "“soon” is not a parameter"),
        ({"name": "team"}, "name", "Resource “team” has this name already."),
        ({"name": ""}, "name", "required"),
    ],
)
def test_a_refused_item_keeps_what_was_typed(owner, study, typed, field, words):
    fields = {"name": "Drain", "duration": "1 min", "after": "isolate"} | typed
    page = owner.submit(f"{study}{BUILDER}&section=activities", fields)
    assert page.status_code == 422
    assert words in text_of(page)
    assert f'name="{field}" aria-invalid' in page.text
    assert 'name="after" value="isolate" checked' in page.text
    assert plan(owner, study) == PLAN


def test_a_renaming_follows_and_a_deletion_says_what_uses_the_item(owner, study):
    owner.api("POST", f"{study}/nets/N/barriers", AS_BARRIER, expect=201)
    team, safe = (f"{study}{BUILDER}&section={at}" for at in ("resources&item=team", "indicators&item=safe"))
    assert 'value="0.05 h"' in owner.get(team).text
    for path, user in ((team, "Activity “isolate”"), (safe, "Event “safe missed”")):
        assert f"used by: {user}" in text_of(owner.submit(path, {"do": "delete"} | version(owner, path)))
    owner.submit(team, {"name": "Crew", "failure": "10 %"} | version(owner, team))
    owner.api("POST", f"{study}/nets/N/plan/rename", {"item": "safe", "to": "held"}, expect=200)
    assert plan(owner, study)["activities"][0]["needs"] == ["Crew"]
    assert document(owner, study)["events"][-1]["probability"]["indicator"] == "held"


def test_only_a_change_to_the_same_item_is_stale(owner, editor, study):
    safe = f"{study}{BUILDER}&section=indicators&item=safe"
    mine = {"name": "safe", "needs": "isolate", "deadline": "20 min"} | version(owner, safe)
    editor.submit(f"{study}{BUILDER}&section=context", {"name": "Leak"})
    assert editor.submit(safe, mine | {"deadline": "25 min"}).status_code == 200
    refused = owner.submit(safe, mine)
    assert refused.status_code == 409
    assert "25 min 20 min" in text_of(refused)
    owner.submit(safe, {"do": "delete"} | version(owner, safe))
    assert "indicators" not in plan(owner, study)


def test_one_barrier_serves_a_chain_and_an_event_tree(owner, study):
    made = owner.api("POST", f"{study}/nets/N/barriers", AS_BARRIER, expect=201)
    assert made == {"barrier": "B2", "event": "safe missed"}
    assert owner.api("POST", f"{study}/nets/N/barriers", AS_BARRIER | {"scenario": "S2"}, expect=201) == made
    for wrong in ({}, {"scenario": "S9"}, {"indicator": "team"}):
        owner.api("POST", f"{study}/nets/N/barriers", AS_BARRIER | wrong, expect=422)
    data = document(owner, study)
    chain, tree = data["scenarios"]
    assert (chain["barriers"], chain["outcome"]) == (["B1", "B2"], "fire")
    assert tree["diagram"]["fails"] == {"barrier": "B2", "works": "safe", "fails": "accident"}
    assert data["events"][-1]["probability"] == {"net": "N", "indicator": "safe", "complement": True}


def test_a_plan_turns_into_an_ordinary_net(owner, study):
    net = owner.api("POST", f"{study}/nets/N/plan/expand", expect=200)
    assert net == document(owner, study)["nets"][0]
    assert "plan" not in net
    assert [one["id"] for one in net["transitions"]] == ["team_responds", "isolate_ends"]


def test_a_viewer_reads_the_plan_and_changes_nothing(viewer, outsider, study):
    page = viewer.get(f"{study}{BUILDER}&section=resources")
    assert "t = 5 min" in text_of(page)
    assert "item-form" not in page.text
    assert viewer.submit(f"{study}{BUILDER}&section=context", {"name": "Leak"}).status_code == 403
    viewer.api("POST", f"{study}/nets/N/barriers", AS_BARRIER, expect=403)
    assert outsider.get(study + BUILDER).status_code == 404


def test_a_plan_that_only_lessens_the_harm_ends_in_a_lesser_outcome(owner, study):
    owner.api("POST", f"{study}/nets/N/barriers", AS_BARRIER | {"outcome": "cloud"}, expect=422)
    owner.api("POST", f"{study}/outcomes", {"id": "cloud"}, expect=201)
    assert "Outcome if it succeeds" in owner.get(f"{study}{BUILDER}&barrier=safe").text
    owner.submit(f"{study}/nets/plan/barrier?id=N&barrier=safe", {"scenario": "S1", "outcome": "cloud"})
    last = document(owner, study)["scenarios"][0]["diagram"]["fails"]
    assert last == {"barrier": "B2", "works": "cloud", "fails": "fire"}
