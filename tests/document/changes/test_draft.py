import pytest

from app.calculation.calculate import calculate
from app.document.bora.trees import Event
from app.document.changes.draft import Draft, InUseError, free_id
from app.document.kinds import EVENTS, TASKS
from app.document.study import Header
from app.document.validation import parse_study
from app.language.errors import InputError
from tests.support.studies import figures_of, random_study, tank


@pytest.fixture
def draft():
    return Draft(parse_study(tank()))


def changes(draft):
    return {(c.before and c.before.id, c.after and c.after.id) for c in draft.checked_changes()}


def test_a_rename_is_followed_by_whatever_names_the_element(draft):
    draft.alter(draft.study.event["valve"], id="XV-1")
    assert changes(draft) == {("valve", "XV-1"), ("no-trip", "no-trip"), ("no-action", "no-action")}
    assert draft.study.gate["no-trip"].inputs == ("sensor", "XV-1")
    assert draft.original == parse_study(tank())


@pytest.mark.parametrize("seed", range(5))
def test_renaming_everything_changes_no_figure(seed):
    draft = Draft(parse_study(random_study(seed)))
    for key in draft.original.index:
        draft.alter(draft.study.index[key], id=f"{key[1]}-new")
    assert changes(draft) == {(old, f"{old}-new") for _, old in draft.original.index}
    before, after = (figures_of(calculate(study), "revised") for study in (draft.original, draft.study))
    assert list(after.values()) == pytest.approx(list(before.values()))


def test_a_rename_leaves_the_same_id_in_another_list_alone(draft):
    draft.alter(draft.study.barrier["trip"], id="spill")
    draft.alter(draft.study.outcome["spill"], id="flood")
    scenario = draft.study.scenario["S"]
    assert (scenario.barriers, scenario.outcome) == (("spill", "alarm"), "flood")


def test_a_taken_id_is_refused(draft):
    with pytest.raises(InputError, match="already taken by: Gate “no-trip”"):
        draft.alter(draft.study.event["valve"], id="no-trip")
    with pytest.raises(InputError, match="already taken by: Event “valve”"):
        draft.add(Event(id="valve"))
    assert changes(draft) == set()


def test_what_is_undone_is_no_change(draft):
    draft.alter(draft.alter(draft.study.event["valve"], id="XV-1"), id="valve")
    draft.add(spare := Event(id="spare"))
    draft.remove(spare)
    assert changes(draft) == set()


def test_removing_what_is_in_use_says_where(draft):
    with pytest.raises(InUseError, match="used by: Gate “no-trip”, Gate “no-action”"):
        draft.remove(draft.study.event["valve"])


def test_a_removal_is_recorded_under_the_original_id(draft):
    draft.remove(draft.alter(draft.study.scenario["S"], id="S2"))
    draft.remove(draft.study.barrier["trip"])
    assert changes(draft) == {("S", None), ("trip", None)}


def test_two_valid_edits_that_make_a_cycle_are_refused(draft):
    draft.alter(draft.study.gate["no-trip"], inputs=["no-action"])
    draft.alter(draft.study.gate["no-action"], inputs=["no-trip"])
    with pytest.raises(InputError, match="cycle"):
        draft.checked_changes()


def test_the_hash_follows_an_edit(draft):
    before = draft.study.hash
    draft.describe(Header(title="Sphere"))
    assert draft.study.title == "Sphere"
    assert draft.study.hash != before


def test_free_ids(draft):
    assert free_id(draft.study, EVENTS, "no-trip") == "no-trip-2"
    assert free_id(draft.study, TASKS, "no-trip") == "no-trip"
    assert free_id(draft.study, TASKS, "T", numbered=True) == "T1"
