"""Events that a scenario gives, and a fault tree as its initiator."""

import pytest

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.document.changes.draft import Draft
from app.document.validation import parse_study
from app.language.errors import InputError


def cooling(**changes):
    return {
        "format": 1,
        "title": "Cooling",
        "events": [
            {"id": "pump-stops", "frequency": 2},
            {"id": "pipe-bursts", "frequency": 0.01},
            {"id": "spare-fails", "probability": 0.05},
            {"id": "trip-fails", "probability": 0.1},
            {"id": "dark", "house": False},
        ],
        "gates": [
            {"id": "both-pumps", "type": "and", "inputs": ["pump-stops", "spare-fails"]},
            {"id": "cooling-lost", "type": "or", "inputs": ["both-pumps", "pipe-bursts"]},
            {"id": "no-trip", "type": "or", "inputs": ["trip-fails", "dark"]},
        ],
        "barriers": [{"id": "trip", "fails_when": "no-trip"}],
        "outcomes": [{"id": "melt", "tolerable_frequency": 0.05}],
        "scenarios": [{"id": "S", "initiator": "cooling-lost", "barriers": ["trip"], "outcome": "melt"}],
    } | changes


def with_inputs(gate, *inputs, **fields):
    data = cooling()
    next(one for one in data["gates"] if one["id"] == gate).update(inputs=list(inputs), **fields)
    return data


def with_given(data, **given):
    data["scenarios"][0]["given"] = {key.replace("_", "-"): occurs for key, occurs in given.items()}
    return data


def test_a_gate_starts_a_scenario():
    result = calculate(parse_study(cooling()), Options(cut_sets=True))
    found = result.scenarios["S"]
    assert (found.revised, found.independent.revised) == pytest.approx((0.011, 0.011))
    assert (found.initiator.revised, result.gates["cooling-lost"].revised) == pytest.approx((0.11, 0.11))
    assert [(one.events, one.revised) for one in found.cut_sets.most_probable] == [
        (["pump-stops", "spare-fails", "trip-fails"], pytest.approx(0.01)),
        (["pipe-bursts", "trip-fails"], pytest.approx(0.001)),
    ]
    assert (result.problems, result.outcomes["melt"].exceeded.revised) == ([], False)


def test_the_initiator_shares_its_events_with_the_barriers():
    found = calculate(parse_study(with_inputs("no-trip", "trip-fails", "spare-fails"))).scenarios["S"]
    assert found.revised == pytest.approx(2 * 0.05 + 0.01 * 0.145)
    assert found.independent.revised == pytest.approx(0.11 * 0.145)
    assert found.shared_by == {"spare-fails": ["trip"]}


def test_a_cut_set_with_no_initiating_event_leaves_no_figure():
    study = parse_study(with_inputs("cooling-lost", "both-pumps", "trip-fails"))
    result = calculate(study, Options(cut_sets=True))
    assert (result.scenarios["S"].revised, result.scenarios["S"].cut_sets) == (None, None)
    assert result.outcomes["melt"].exceeded.revised is None
    assert [(one.element, "“trip-fails” has no initiating" in one.message) for one in result.problems] == [
        ("cooling-lost", True)
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (with_inputs("both-pumps", "pump-stops", "pipe-bursts"), "two cannot be multiplied"),
        (with_inputs("both-pumps", "pump-stops", type="not"), "only an AND or an OR gate"),
        (with_inputs("no-trip", "both-pumps"), "“pump-stops” is an initiating event"),
        (with_inputs("cooling-lost", "trip-fails"), "cannot start a scenario"),
        (with_given(cooling(), no_trip=True), "cannot be given"),
        (with_given(cooling(), pump_stops=True), "cannot be given"),
        (with_given(cooling(), trip_fail=True), "Did you mean “trip-fails”"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        parse_study(data)


def test_a_given_event_holds_in_its_scenario_alone():
    data = with_given(cooling(), dark=True, spare_fails=False)
    data["scenarios"].append({"id": "T", "initiator": "cooling-lost", "barriers": ["trip"]})
    result = calculate(parse_study(data))
    found = result.scenarios["S"]
    assert (found.revised, found.initiator.revised, found.barriers_given["trip"].revised) == (0.01, 0.01, 1)
    assert (result.scenarios["T"].revised, result.barriers["trip"].revised) == pytest.approx((0.011, 0.1))
    assert (found.idle_barriers, result.scenarios["T"].barriers_given) == (["trip"], {})


def test_a_given_failure_that_may_be_common_is_not_shown_tolerable():
    group = {"id": "CC", "model": "beta", "members": ["spare-fails", "trip-fails"], "factors": [0.5]}
    data = with_given(cooling(common_causes=[group]), spare_fails=True)
    data["outcomes"][0]["tolerable_frequency"] = 0.5
    result = calculate(parse_study(data))
    assert result.outcomes["melt"].revised < 0.5
    assert (result.outcomes["melt"].exceeded.revised, result.outcomes["melt"].not_shown.revised) == (
        None,
        "dependence",
    )
    assert any("shares a cause with trip-fails" in one.message for one in result.problems)
    data["outcomes"][0]["tolerable_frequency"] = 2.02
    assert calculate(parse_study(data)).outcomes["melt"].exceeded.revised is False


def test_a_given_event_follows_its_renaming():
    draft = Draft(parse_study(with_given(cooling(), dark=True, spare_fails=False)))
    draft.alter(draft.study.event["dark"], id="night")
    assert draft.study.scenario["S"].given == {"night": True, "spare-fails": False}
