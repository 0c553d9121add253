"""What is done on a diagram, through the API and the plain forms."""

import random

import pytest

from app.calculation.calculate import calculate
from app.document.changes import barrier_edits, tree_edits
from app.document.changes.draft import Draft
from app.document.validation import parse_study
from tests.studies.samples import stored
from tests.support.clients import text_of
from tests.support.studies import changed, random_study, tank


@pytest.fixture
def study(owner):
    gates = [*tank()["gates"], {"id": "top", "type": "and", "inputs": ["no-trip", "no-action"]}]
    return stored(owner, tank(gates=gates))


def document(client, study):
    return client.api("GET", f"{study}/document", expect=200)


def inputs(client, study):
    return {gate["id"]: " ".join(gate.get("inputs", ())) for gate in document(client, study)["gates"]}


def test_each_change_to_a_tree_is_one_edit(owner, study):
    start = document(owner, study)
    for version, (path, body, at, expected) in enumerate(
        [
            ("top/add", {"gate": {"id": "G", "type": "or"}}, "G", {"top": "no-trip no-action G"}),
            ("G/add", {"event": {"id": "A/B", "probability": "1,5E-3"}}, "A/B", {"G": "A/B"}),
            ("G/add", {"node": "valve"}, "valve", {"G": "A/B valve"}),
            ("G/move", {"node": "A/B", "to": "G", "place_of": "valve"}, "A/B", {"G": "valve A/B"}),
            ("top/duplicate", {"node": "G"}, "G-2", {"G-2": "valve A/B-2"}),
            ("top/move", {"node": "G-2", "to": "G"}, "G-2", {"G": "valve A/B G-2"}),
            ("top/remove", {"node": "G"}, "top", {"top": "no-trip no-action"}),
        ],
        start=2,
    ):
        assert owner.api("POST", f"{study}/gates/{path}", body, expect=200) == {"at": at, "version": version}
        assert expected.items() <= inputs(owner, study).items()
    assert document(owner, study) == start


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("gates/top/move", {"node": "no-trip", "to": "no-trip"}, "into its own branch"),
        ("gates/no-trip/move", {"node": "valve", "to": "no-action"}, "already an input"),
        ("gates/no-trip/remove", {"node": "operator"}, "is not an input of gate “no-trip”"),
        ("gates/top/add", {}, "Choose an event or a gate"),
        ("scenarios/S/move", {"at": "s", "to": "sw", "version": 1}, "into its own branch"),
        ("scenarios/S/duplicate", {"at": "sw", "version": 1}, "no barrier at this place"),
    ],
)
def test_what_cannot_be_done_says_why(owner, study, path, body, cause):
    assert cause in owner.api("POST", f"{study}/{path}", body, expect=422)["detail"]


def test_each_change_to_a_scenario_is_one_edit_on_the_version_that_was_read(owner, study):
    for version, (action, body, at, chain) in enumerate(
        [
            ("add", {"at": "sf", "barrier": {"id": "bund"}}, "sf", "trip bund alarm"),
            ("move", {"at": "s", "to": "sff"}, "sff", "bund alarm trip"),
            ("move", {"at": "s", "to": "sfff"}, "sff", "alarm trip bund"),
            ("move", {"at": "sf", "to": "s"}, "s", "trip alarm bund"),
            ("duplicate", {"at": "sf"}, "sff", "trip alarm alarm-2 bund"),
            ("remove", {"at": "s"}, "s", "alarm alarm-2 bund"),
        ],
        start=1,
    ):
        done = owner.api("POST", f"{study}/scenarios/S/{action}", body | {"version": version}, expect=200)
        assert done == {"at": at, "version": version + 1}
        [scenario] = document(owner, study)["scenarios"]
        assert (" ".join(scenario["barriers"]), scenario["outcome"]) == (chain, "spill")
    owner.api("POST", f"{study}/scenarios/S/remove", {"at": "s", "version": 6}, expect=409)


def test_a_duplicate_is_a_new_part_that_still_rests_on_what_is_shared():
    draft = Draft(parse_study(tank()))
    barrier_edits.duplicate_barrier(draft, draft.study.scenario["S"], ("fails",))
    # The valve fails all three; otherwise the sensor and two operators must.
    assert calculate(draft.study).scenarios["S"].generic == pytest.approx(0.5 * (0.01 + 0.99 * 0.1 * 0.2**2))


@pytest.mark.parametrize("seed", range(15))
def test_deleting_a_duplicate_leaves_the_study_as_it_was(seed):
    study = parse_study(random_study(seed, coherent=True))
    rng, draft = random.Random(seed), Draft(study)
    gate = rng.choice(study.gates)
    copy = tree_edits.duplicate_branch(draft, gate, rng.choice(gate.inputs))
    draft.checked_changes()
    tree_edits.delete_branch(draft, draft.study.gate[gate.id], copy)
    assert draft.checked_changes() == []


def test_the_panel_saves_what_was_changed_in_it_and_nothing_else(owner):
    rifs = [{"factor": "wear", "weight": 7, "score": {"B": 0.5, "D": 0.5}}]
    source = {"failure_rate": 1e-6, "test_interval": 8760, "first_test": 100}
    study = stored(owner, changed(tank(), "events", "sensor", probability=source, influences=rifs))
    tree = f"{study}/barriers/view?id=trip&at=sensor"
    assert "B 50%, D 50%" in text_of(owner.get(tree))
    typed = {"do": "change", "kind": "events", "tag": "sensor", "version": 1, "id": "sensor"}
    typed |= {"influences.0.weight": "7", "influences.0.score": "panel", "probability.test_interval": "4380"}
    assert owner.submit(tree, typed).status_code == 200
    late = owner.submit(tree, typed | {"probability.test_interval": "730"})
    assert late.status_code == 409
    assert "test interval · 4380" in text_of(late)
    assert 'value="730"' in late.text
    assert owner.submit(tree, typed | {"id": "LT-1"}).url.params["at"] == "LT-1"
    assert document(owner, study)["events"][1] == {
        "id": "LT-1",
        "probability": source | {"test_interval": 4380},
        "influences": rifs,
    }


def test_the_selection_stays_on_its_barrier_when_a_colleague_moves_it(owner, study):
    owner.api("POST", f"{study}/scenarios/S/move", {"at": "sf", "to": "s", "version": 1}, expect=200)
    page = owner.get(f"{study}/scenarios/view?id=S&at=s&of=trip")
    assert 'class="card selection" data-presence="barriers:trip"' in page.text
    assert 'name="place" value="sf"' in page.text
