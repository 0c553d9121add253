import pytest

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.models import write_model
from app.formats.study_file import read_study
from app.language.errors import InputError
from tests.support.missions import crewed, mission, spills, story
from tests.support.studies import changed

RECORDS = [{"id": "log", "periods": [{"demands": 1000, "errors": 4}]}]


def in_operations(data, source):
    frequency = {"operations_per_year": 50, "error_probability": source}
    return changed(data, "events", "overfill", frequency=frequency)


def test_the_fishing_boat_gives_the_teaching_cases_figure():
    found = calculate(read_study(EXAMPLES["fishing-boat"].read_bytes())).missions["reach-shore"]
    assert found.scenarios["engine-repair"].probability == pytest.approx(4.86e-3)
    assert found.scenarios["engine-repair"].share == pytest.approx(4.86 / 4.96)
    assert (found.probability, found.incomplete) == (pytest.approx(4.96e-3), True)
    assert len(found.unquantified) == 7


def test_an_event_and_an_error_probability_come_from_a_mission():
    result = calculate(parse_study(in_operations(crewed(), {"mission": "stop"})))
    assert result.events["overfill"].generic == pytest.approx(50 * 0.01)
    assert result.scenarios["S"].revised == pytest.approx(spills(0.01))
    assert not result.scenarios["S"].incomplete


def test_a_missions_uncertainty_is_drawn_once_for_everything_that_rests_on_it():
    uncertain = mission(parameters=[{"id": "night", "value": 0.2, "uncertainty": "unif(0, 0.4)"}])
    study = parse_study(in_operations(crewed(missions=[uncertain]), {"mission": "stop"}))
    found = calculate(study, options=Options(samples=4000)).scenarios["S"].uncertainty
    for level, value in ((0.05, found.p5), (0.5, found.p50), (0.95, found.p95)):
        fails = 0.001 + 0.045 * 0.4 * level
        assert value == pytest.approx(spills(fails, 50 * fails), rel=0.005)


def test_an_incomplete_mission_marks_whatever_rests_on_it_however_far():
    first = mission(id="first", scenarios=[story(), {"id": "later"}])
    second = mission(scenarios=[story(non_reconfiguration={"probability": {"parameter": "relay"}})])
    relay = {"id": "relay", "value": {"mission": "first"}}
    result = calculate(parse_study(crewed(missions=[first, second], parameters=[relay])))
    assert result.missions["stop"].incomplete
    marked = (result.events["operator"], result.gates["no-action"], result.barriers["alarm"])
    for found in (*marked, result.scenarios["S"], result.outcomes["spill"]):
        assert found.incomplete == ["first"]
    assert result.barriers["trip"].incomplete == []
    assert result.outcomes["spill"].exceeded.revised is None
    scenario = result.scenarios["S"]
    assert {tuple(path.sides): path.incomplete for path in scenario.paths} == {
        ("works",): [],
        ("fails", "works"): ["first"],
        ("fails", "fails"): ["first"],
    }
    assert scenario.outcomes["spill"].incomplete == scenario.independent.incomplete == ["first"]


@pytest.mark.parametrize(
    ("stories", "words"),
    [
        ([{"id": "a", "non_reconfiguration": 0.6}, {"id": "b", "non_reconfiguration": 0.6}], "more than 1"),
        ([{"id": "a"}], "no quantified story"),
        ([{"id": "a", "non_reconfiguration": {"probability": {"expression": "night * 9"}}}], "from 0 to 1"),
    ],
)
def test_a_mission_without_a_sound_figure_lends_none(stories, words):
    result = calculate(parse_study(crewed(missions=[mission(scenarios=stories)])))
    assert result.scenarios["S"].revised is None
    assert any(words in problem.message for problem in result.problems)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"parameters": [{"id": "night", "value": {"mission": "stop"}}]}, "circular: stop → stop"),
        ({"parameters": [{"id": "night", "value": {"parameter": "relay"}}]}, "circular"),
        ({"parameters": [{"id": "night", "value": 20}]}, "as a probability"),
        ({"scenarios": [story(cicas=[{"key": "a"}, {"key": "a"}])]}, "has this key"),
        ({"exclusions": [{"function": "action", "mode": "wrong", "reason": "No"}] * 2}, "listed twice"),
    ],
)
def test_a_mission_that_cannot_hold_is_refused(fields, words):
    relay = {"id": "relay", "value": {"mission": "stop"}}
    with pytest.raises(InputError, match=words):
        parse_study(crewed(missions=[mission(**fields)], parameters=[relay]))


def test_open_psa_is_given_the_calculated_values():
    study = parse_study(in_operations(crewed(experience=RECORDS), {"experience": "log"}))
    result, text = calculate(study), write_model(study, "xml").decode()
    assert result.events["overfill"].generic == pytest.approx(0.2)
    for event in ("overfill", "operator"):
        assert f'"{result.events[event].generic!r}"' in text
