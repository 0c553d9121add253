"""Editing a net's parts."""

import pytest

from tests.studies.samples import fields_of, stored
from tests.support.clients import text_of
from tests.support.cooling_plan import protected, pump


@pytest.fixture
def study(owner):
    return stored(owner, protected())


@pytest.fixture
def save(owner, study):
    def posted(field, part, changes, page=None):
        page = page or owner.get(f"{study}/nets/parts/{field}", params={"id": "plan", "part": part})
        return owner.post(str(page.url), data=fields_of(page) | {"do": ""} | changes)

    return posted


@pytest.fixture
def net(owner, study):
    return lambda: owner.api("GET", f"{study}/nets/plan", expect=200)


def test_saving_a_form_untouched_changes_nothing(owner, study, save, net):
    odd = {"id": "odd", "branches": [{"probability": 0.25, "assign": ["cooled = 1", "cooled = 0"]}, {}]}
    odd |= {"inputs": {"idle": 2}, "priority": -1, "weight": 0.5, "memory": "resume", "servers": "infinite"}
    variables = [{"id": "cooled"}, {"id": "armed", "initial": True}, {"id": "level", "initial": 1.0}]
    changed = net() | {"transitions": [*pump()["transitions"], odd], "variables": variables}
    owner.api("PUT", f"{study}/nets/plan", changed, expect=200)
    before = net()
    for field in ("parameters", "variables", "places", "transitions", "indicators"):
        for part in before[field]:
            assert save(field, part["id"], {}).status_code == 200
    assert net() == before


def test_a_transition_is_added_and_two_arcs_add_up(save, net):
    arcs = {"outputs.0.place": "idle", "outputs.3.place": "idle", "outputs.3.weight": "2"}
    save("transitions", "", {"id": "fix", "inputs.0.place": "broken", "delay": "exp(pfd)"} | arcs)
    added = {"id": "fix", "inputs": {"broken": 1}, "outputs": {"idle": 3}, "delay": "exp(pfd)"}
    assert net()["transitions"][-1] == added


def test_renamings_are_followed(owner, study, save, net):
    save("places", "safe", {"id": "all clear"})
    save("variables", "cooled", {"id": "cold"})
    save("parameters", "pfd", {"id": "p-1"})
    save("indicators", "ok", {"id": "done"})
    start, cool = net()["transitions"]
    assert start["branches"][0]["probability"] == '"p-1"'
    assert (cool["outputs"], cool["assign"]) == ({"all clear": 1}, ["cold = true"])
    assert net()["indicators"][0]["expression"] == '#"all clear" > 0 & cold'
    assert owner.api("GET", f"{study}/events/late", expect=200)["probability"]["indicator"] == "done"
    assert owner.api("GET", f"{study}/measures/M", expect=200)["changes"][0]["parameter"] == "p-1"


def test_a_place_named_by_its_number_stays_the_same_place(owner, study, save, net):
    before = net() | {"places": [{"id": "spare"}, *pump()["places"]]}
    before["transitions"][1]["guard"] = "#2 == 0"
    owner.api("PUT", f"{study}/nets/plan", before, expect=200)
    save("places", "spare", {"do": "delete"})
    assert (len(net()["places"]), net()["transitions"][1]["guard"]) == (4, "#idle == 0")


@pytest.mark.parametrize(
    ("field", "part", "users"),
    [("places", "idle", "start, cool"), ("parameters", "pfd", "start, M"), ("indicators", "ok", "late")],
)
def test_a_part_in_use_is_not_deleted(save, field, part, users):
    assert f"while it is used by: {users}." in text_of(save(field, part, {"do": "delete"}))


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("guard", "coled", "“coled” is not a variable"),
        ("assign", "cooled = 1\nwarm = 2", "Assignment 2: “warm” is not a variable"),
        ("inputs.0.weight", "1.5", "whole number"),
        ("id", "start", "already has one"),
        ("branches.0.probability", "1 +", "ends too soon"),
    ],
)
def test_a_fault_is_shown_at_its_field(save, name, typed, cause):
    page = save("transitions", "cool", {name: typed})
    assert (page.status_code, fields_of(page)[name]) == (422, typed)
    assert cause in page.text.partition(f'class="problem" id="field-{name}-help">')[2].partition("</p>")[0]


def test_only_an_edit_of_the_same_part_is_stale(owner, study, save, net):
    page = owner.get(f"{study}/nets/parts/transitions?id=plan&part=cool")
    save("transitions", "start", {"name": "Another part"})
    assert save("", "", {"delay": "0.2"}, page).status_code == 200
    refused = save("", "", {"delay": "0.3"}, page)
    assert (refused.status_code, "delay 0.2 0.3" in text_of(refused)) == (409, True)
    save("", "", {}, refused)
    assert net()["transitions"][1]["delay"] == "0.3"


def test_an_expression_is_checked_as_it_is_typed(owner, viewer, study):
    def check(role, text, client=owner):
        return client.submit(f"{study}/nets/check?id=plan&role={role}", {"text": text})

    assert check("guard", "cooled & #idel > 0").json()["excerpt"] == ["cooled & #", "idel", " > 0"]
    assert check("expression", "#idle = 1").json()["excerpt"] == ["#idle ", "=", " 1"]
    assert "cannot be negative" in check("delay", "-1").json()["problem"]
    for role, text in (
        ("delay", "exp(pfd)"),
        ("probability", "0,5"),
        ("assign", "cooled = 1"),
        ("guard", ""),
    ):
        assert check(role, text).json()["problem"] == ""
    assert check("guard", "cooled", viewer).status_code == 403


def test_a_parameter_takes_an_event(save, net):
    save("parameters", "pfd", {"source": "revised", "revised.event": "seized"})
    save("parameters", "pfd", {"unit": "per demand"})
    assert net()["parameters"][0]["value"] == {"event": "seized"}
    assert save("parameters", "pfd", {"revised.event": "late"}).status_code == 422


def test_a_plan_follows_its_parameter_and_keeps_its_own_parts(owner, study, save, net):
    plan = {"resources": [{"id": "crew", "failure": "pfd"}]}
    owner.api("PUT", f"{study}/nets/plan", net() | {"plan": plan}, expect=200)
    save("parameters", "pfd", {"id": "chance"})
    assert net()["plan"]["resources"][0]["failure"] == "chance"
    assert "From the plan" in text_of(owner.get(f"{study}/nets/parts?id=plan&of=places"))
    assert "already has one" in text_of(save("places", "", {"id": "crew_ready"}))
    assert owner.get(f"{study}/nets/parts/places?id=plan&part=crew_ready").status_code == 404
