import pytest

from app.calculation.calculate import calculate
from app.document.bora.catalogue import catalogue, scale_of
from app.document.bora.factors import Factor
from app.document.changes import building
from app.document.changes.draft import Draft
from app.document.kinds import EVENTS, HAZOP, OUTCOMES
from app.document.validation import parse_study
from app.language.errors import InputError
from app.language.messages import LANGUAGES, speaking
from tests.support.studies import tank


@pytest.fixture
def draft():
    return Draft(parse_study(tank()))


def test_from_a_hazop_row_to_a_revised_frequency():
    draft = Draft(parse_study({"format": 1, "title": "New"}))
    row = building.create(
        draft, HAZOP, {"id": "H1", "causes": "Loop  fails\n\nValve sticks", "consequences": "Fire"}
    )
    scenario = building.scenario_from_hazop(draft, row)
    assert building.scenario_from_hazop(draft, draft.study.hazop[0]) == scenario
    initiator = draft.alter(draft.study.event[scenario.initiator], frequency="0,1")
    barrier = building.add_barrier(draft, {"id": "trip"})
    building.insert_barrier(draft, scenario, (), "trip")
    valve = building.create(draft, EVENTS, {"id": "valve", "probability": "1e-2"})
    building.add_input(draft, draft.study.gate[barrier.fails_when], "valve")
    building.add_influence(draft, valve, {"factor": "competence", "weight": 4})
    building.alter_influence(draft, draft.study.event["valve"], "competence", score="E")

    assert (initiator.name, scenario.name) == ("Loop fails / Valve sticks", "Fire")
    assert len(draft.checked_changes()) == 7
    assert calculate(draft.study).scenarios[scenario.id].revised == pytest.approx(7e-3)


def test_a_copy_keeps_the_rifs_but_not_what_was_found_for_the_original(draft):
    adoption = {"value": "D", "workshop": "0" * 32, "title": "W", "question": 1, "round": 1}
    building.alter_influence(draft, draft.study.event["sensor"], "wear", adopted={"score": adoption})
    original = draft.alter(draft.study.event["sensor"], site_value=0.001)
    assert building.copied_from(original) == {
        "probability": 0.1,
        "influences": [{"factor": "wear", "weight": 6, "score": "D"}],
    }
    assert original.influences[0].adopted["score"].stands_for("D")


def test_an_influence_is_removed_and_its_factor_stays(draft):
    building.remove_influence(draft, draft.study.event["sensor"], "wear")
    assert draft.study.event["sensor"].influences == ()
    assert "wear" in draft.study.factor


def test_an_unknown_factor_is_refused(draft):
    with pytest.raises(InputError, match="Choose a RIF"):
        building.take_factor(draft, "luck")


def test_a_barrier_goes_into_the_middle_of_a_chain(draft):
    building.insert_barrier(draft, draft.study.scenario["S"], ("fails",), "dyke")
    scenario = draft.study.scenario["S"]
    assert (scenario.barriers, scenario.outcome) == (("trip", "dyke", "alarm"), "spill")


def test_a_chain_becomes_a_tree_and_a_chain_again(draft):
    building.insert_barrier(draft, draft.study.scenario["S"], ("works",), "alarm")
    tree = draft.study.scenario["S"]
    assert [path.outcome for path in tree.paths()] == ["safe", "accident", "safe", "spill"]
    building.set_branch(draft, tree, ("works",), "safe")
    assert draft.checked_changes() == []


def test_a_branch_that_is_gone_is_refused(draft):
    with pytest.raises(InputError, match="no longer in the diagram"):
        building.set_branch(draft, draft.study.scenario["S"], ("works", "fails"), "spill")


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_factor_has_six_different_descriptions(language):
    with speaking(language):
        for factor in [*catalogue().values(), Factor(id="own")]:
            scale = scale_of(factor)
            assert list(scale) == list("ABCDEF")
            assert len(set(scale.values())) == 6
        assert scale_of(Factor(id="competence", scale={"B": "Ours"}))["B"] == "Ours"


def test_a_scenario_takes_a_rows_safeguards_and_gives_no_credit_for_new_ones(draft):
    alarm = draft.alter(draft.study.barrier["alarm"], name="High level alarm")
    building.create(draft, OUTCOMES, {"id": "O1", "name": "Pool fire"})
    texts = {"consequences": "pool fire", "safeguards": "- Bund\n2. high level ALARM; bund;\nNone"}
    scenario = building.scenario_from_hazop(draft, building.create(draft, HAZOP, {"id": "H1"} | texts))
    draft.alter(draft.study.event[scenario.initiator], frequency=0.1)
    draft.checked_changes()
    assert [draft.study.barrier[key].name for key in scenario.barriers] == ["Bund", alarm.name]
    assert (scenario.outcome, draft.study.hazop[0].barriers) == ("O1", scenario.barriers)
    assert draft.study.hazop[0].safeguards == texts["safeguards"]
    assert calculate(draft.study).scenarios[scenario.id].revised is None


def test_a_barrier_that_only_the_hazop_names_is_still_in_no_scenario(draft):
    spare = building.add_barrier(draft, {"id": "spare"})
    building.create(draft, HAZOP, {"id": "H1", "barriers": ["spare", "alarm"]})
    assert draft.study.free_barriers() == [spare]
