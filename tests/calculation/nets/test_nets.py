"""Nets joined to the rest of a study."""

import math

import pytest

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.calculation.simulation import simulate
from app.document.validation import parse_study
from app.formats.models import read_model, write_model
from app.language.errors import InputError
from tests.support.studies import changed, tank


def with_plan(source=0.3, histories=20_000, **parameter):
    """The tank's operator becomes a crew that is absent by `source`, or else arrives in about an hour."""
    branches = [{"probability": "absent", "outputs": {"failed": 1}}, {"outputs": {"coming": 1}}]
    net = {
        "id": "plan",
        "histories": histories,
        "parameters": [{"id": "absent", "value": source} | parameter],
        "places": [{"id": "called", "tokens": 1}, {"id": "coming"}, {"id": "there"}, {"id": "failed"}],
        "transitions": [
            {"id": "call", "inputs": {"called": 1}, "branches": branches},
            {"id": "drive", "inputs": {"coming": 1}, "outputs": {"there": 1}, "delay": "exp(1)"},
        ],
        "indicators": [{"id": "in-time", "expression": "#there == 1", "at": 1}],
    }
    data = changed(
        tank(nets=[net]),
        "events",
        "operator",
        probability={"net": "plan", "indicator": "in-time", "complement": True},
    )
    data["events"].append(
        {"id": "absence", "probability": 0.1, "influences": [{"factor": "wear", "weight": 2, "score": "D"}]}
    )
    return data


def late(absent):
    return 1 - (1 - absent) * (1 - math.exp(-1))


def test_an_indicator_is_an_events_probability_and_a_parameter_an_events_revised_value():
    result = calculate(parse_study(with_plan({"event": "absence"})))
    assert result.nets["plan"].parameters == {"absent": pytest.approx(0.4)}
    crew = result.events["operator"].revised
    assert crew == pytest.approx(late(0.4), abs=0.015)
    assert result.scenarios["S"].revised == pytest.approx(0.5 * (0.01 + 0.99 * 0.4 * crew))
    assert result.problems == []


def test_only_what_the_net_rests_on_makes_another_experiment():
    def keys(data):
        seen = set()
        calculate(
            parse_study(data),
            options=Options(samples=20, histories=100),
            simulate=lambda e: seen.add(e.key) or simulate(e),
        )
        return seen

    data = changed(with_plan({"event": "absence"}), "events", "absence", uncertainty="unif(0.05, 0.15)")
    unrelated = [{"factor": "wear", "weight": 6, "score": {"A": 0.5, "B": 0.5}}]
    assert len(keys(data)) == 2
    assert keys(changed(data, "events", "sensor", influences=unrelated)) == keys(data)
    # The plain histories follow the score. Those behind the figures, and so the samples, do not.
    assert len(keys(changed(data, "events", "absence", influences=unrelated)) - keys(data)) == 1


def test_a_parameters_uncertainty_reaches_the_scenario():
    result = calculate(
        parse_study(with_plan(0.3, uncertainty="unif(0.1, 0.5)")), options=Options(samples=100)
    )
    spread = (1 - math.exp(-1)) * 0.4 / math.sqrt(12)
    assert result.nets["plan"].indicators["in-time"].sd == pytest.approx(spread, rel=0.05)
    assert result.scenarios["S"].uncertainty.sd == pytest.approx(0.5 * 0.99 * 0.4 * spread, rel=0.05)


def test_a_measure_changes_a_net():
    measure = {"id": "M", "changes": [{"change": "net", "net": "plan", "parameter": "absent", "value": 0}]}
    result = calculate(parse_study(with_plan() | {"measures": [measure]}), options=Options(measures=True))
    before, after = (
        one.nets["plan"].indicators["in-time"].mean for one in (result.baseline, result.measures["M"])
    )
    assert (1 - before, 1 - after) == pytest.approx((late(0.3), late(0)), abs=0.015)
    assert result.measures["M"].removed > 0


@pytest.mark.parametrize(
    ("data", "element", "words"),
    [
        (with_plan({"event": "valve"}, uncertainty="unif(0, 0.1)"), "S", "all rest on event “valve”"),
        (with_plan(histories=10), "operator", "Too few histories"),
        (with_plan(None), "plan", "no value: absent"),
        (with_plan(1.5), "plan", "call"),
    ],
)
def test_problems(data, element, words):
    result = calculate(parse_study(data))
    assert any(problem.element == element and words in problem.message for problem in result.problems)
    assert (result.scenarios["S"].revised is None) == (element == "plan")


def test_an_incomplete_mission_marks_what_rests_on_it_through_a_net():
    mission = {"id": "crew", "scenarios": [{"id": "late", "non_reconfiguration": 0.05}]}
    result = calculate(parse_study(with_plan({"mission": "crew"}) | {"missions": [mission]}))
    assert result.nets["plan"].incomplete == result.scenarios["S"].incomplete == ["crew"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (with_plan({"event": "operator"}), "circular"),
        (with_plan({"event": "no-trip"}), "not a basic event"),
        (
            changed(with_plan(), "events", "operator", probability={"net": "plan", "indicator": "intime"}),
            "Did you mean “in-time”",
        ),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        parse_study(data)


def test_an_export_holds_the_nets_result():
    study = parse_study(with_plan())
    again = read_model([("plan.xml", write_model(study, "xml"))])
    assert calculate(again).gates["no-action"].revised == pytest.approx(
        calculate(study).gates["no-action"].revised
    )
