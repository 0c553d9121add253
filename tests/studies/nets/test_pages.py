"""A net's results, diagram, token game and replay; and nets in events and measures."""

import pytest

from tests.studies.samples import fields_of, stored
from tests.support.clients import text_of
from tests.support.cooling_plan import follow, protected, pump


@pytest.fixture
def study(owner):
    return stored(owner, protected())


def test_the_results_explain_a_miss_and_replay_it(owner, study, work):
    waiting = text_of(owner.get(f"{study}/nets/view?id=plan"))
    assert "Waiting for a worker Cancel" in waiting
    run = owner.api("POST", f"{study}/runs", {}, expect=202)
    work()
    found = owner.api("GET", f"/runs/{run['id']}", expect=200)["result"]["nets"]["plan"]["indicators"]["ok"]
    assert found["mean"] == pytest.approx(0.8, abs=0.04)
    page = owner.get(f"{study}/nets/view?id=plan")
    assert f"ok By 15 min {found['mean']:.3f} {found['low']:.3f} to {found['high']:.3f}" in text_of(page)
    assert "broken 100%" in text_of(page)
    for listing in ("/nets", ""):
        assert f"ok {found['mean']:.3f}" in text_of(owner.get(study + listing))
    assert "Failed by now: broken" in text_of(follow(owner, page, "Replay a history that misses it"))
    replayed = owner.api("GET", f"{study}/net-histories/plan?history={found['missed_history']}", expect=200)
    assert [step["places"] for step in replayed["steps"]] == [{"idle": 0, "broken": 1}]
    assert replayed["is_whole"]


def test_a_run_that_is_tried_leaves_the_study_alone(viewer, study, work):
    address = f"{study}/nets/view?id=plan&uncertain=1&samples=4&histories=500&seed=7"
    viewer.get(address)
    work()
    assert "2 000 histories, seed 7. The parameters were drawn 4 times." in text_of(viewer.get(address))
    assert "2 000 histories, seed 1." in text_of(viewer.get(f"{study}/nets/view?id=plan"))
    refused = viewer.get(f"{study}/nets/view?id=plan&histories=many")
    assert (refused.status_code, 'value="many"' in refused.text) == (422, True)


def test_the_token_game_says_why_a_transition_is_not_enabled(viewer, study):
    start = viewer.get(f"{study}/nets/game?id=plan&sheet=2")
    assert "Too few tokens in “running”" in text_of(start)
    assert "“broken” inhibits it" in text_of(follow(viewer, start, "broken"))
    ended = follow(viewer, follow(viewer, start, "running"), "Next firing")
    assert "Clock 6 min" in text_of(ended)
    assert "cooled = true" in text_of(ended)
    assert "Clock 0 h" in text_of(follow(viewer, ended, "Undo"))
    assert "Start the game again" in text_of(viewer.get(f"{study}/nets/game?id=plan&moves=1"))


def test_the_game_is_played_through_the_api(viewer, outsider, study):
    start = viewer.api("GET", f"{study}/net-games/plan", expect=200)
    assert list(start["why_not"]) == ["cool"]
    running = viewer.api(
        "GET", f"{study}/net-games/plan?moves={start['enabled'][0]['branches'][1]}", expect=200
    )
    end = viewer.api("GET", f"{study}/net-games/plan?moves={running['next']}", expect=200)
    assert (end["clock"], end["marking"]["safe"], end["next"]) == (0.1, 1, None)
    viewer.api("GET", f"{study}/net-histories/plan?history=-1", expect=422)
    outsider.api("GET", f"{study}/net-games/plan", expect=404)


@pytest.mark.parametrize("net", [{"id": "plan"}, pump(parameters=[{"id": "pfd"}])], ids=["empty", "no value"])
def test_an_unfinished_net_has_all_its_pages(owner, work, net):
    study = stored(owner, {"format": 1, "title": "Unfinished", "nets": [net]})
    work()
    pages = [
        "view?",
        "diagram?",
        *(f"parts?of={field}&" for field in ("parameters", "variables", "transitions")),
    ]
    assert {owner.get(f"{study}/nets/{page}id=plan").status_code for page in pages} == {200}
    for page in ("game", "replay"):
        shown = owner.get(f"{study}/nets/{page}?id=plan")
        assert ("have no value: pfd" in text_of(shown)) == ("parameters" in net)


def test_an_event_takes_an_indicator(owner, study):
    page = owner.get(address := f"{study}/events/edit?id=seized")
    owner.post(address, data=fields_of(page) | {"source": "simulated", "simulated.complement": "False"})
    owner.post(address, data=fields_of(owner.get(address)) | {"name": "Saved again"})
    event = owner.api("GET", f"{study}/events/seized", expect=200)
    assert (event["name"], event["probability"]) == ("Saved again", {"net": "plan", "indicator": "ok"})


def test_a_measure_is_compared_before_and_after(owner, study, work):
    assert owner.submit(f"{study}/nets/copy?id=plan").url.params["id"] == "plan-2"
    owner.api("POST", f"{study}/measures", {"id": "N"}, expect=201)
    address = f"{study}/measures/view?id=N"
    owner.submit(address, {"do": "net", "net": "plan", "like": "plan-2"})
    owner.submit(address, {"do": "net_parameter", "net_parameter": "plan\tpfd", "value": "1"})
    work()
    shown = text_of(owner.get(address))
    assert "becomes like net plan-2" in shown
    assert "After: between 0 and 0" in shown
    assert "After: between 0 and 1" in text_of(owner.get(f"{study}/measures/view?id=M"))
