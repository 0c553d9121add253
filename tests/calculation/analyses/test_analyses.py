"""Cut sets, importance and common causes, against enumeration and closed forms."""

import itertools
import math

import pytest

from app.calculation.calculate import calculate
from app.calculation.model.solver import Solver
from app.calculation.options import Options
from app.document.validation import parse_study
from app.language.errors import InputError
from tests.support.oracle import Oracle
from tests.support.studies import changed, occurs, random_study, tank

BOTH = Options(cut_sets=True, importance=True)


def analysed(data, options=BOTH):
    return calculate(parse_study(data), options=options)


def tree(gate, events, **more):
    listed = [{"id": key, "probability": value} for key, value in events.items()]
    return {
        "format": 1,
        "title": "T",
        "events": listed,
        "gates": [{"id": "top", "inputs": list(events)} | gate],
    } | more


@pytest.mark.parametrize("seed", range(12))
def test_importance_agrees_with_enumeration(seed):
    data = random_study(seed, events=5)
    result = analysed(data)
    for case, field in ("revised", "importance"), ("generic", "generic_importance"):
        oracle = Oracle(data, case)
        for target in [(kind, one["id"]) for kind in ("barriers", "scenarios") for one in data[kind]]:
            [base] = oracle.figure(*target)
            for event in oracle.variables:
                [failed], [working] = (oracle.figure(*target, fixed={event: state}) for state in (1, 0))
                found = getattr(getattr(result, target[0])[target[1]], field).get(event)
                assert (found.birnbaum if found else 0) == pytest.approx(failed - working, abs=1e-8)
                if found and base:
                    assert found.probability == pytest.approx(oracle.figure("events", event)[0])
                    assert found.fussell_vesely == pytest.approx(1 - working / base, rel=1e-7, abs=1e-8)
                    assert found.raw == pytest.approx(failed / base)
                    assert found.rrw == (pytest.approx(base / working) if working else "inf")


@pytest.mark.parametrize("seed", range(12))
def test_a_barriers_cut_sets_agree_with_enumeration(seed):
    data = random_study(seed)
    gates = {gate["id"]: gate for gate in data["gates"]}
    basic = [event["id"] for event in data["events"] if "probability" in event]
    result = analysed(data)
    for barrier in data["barriers"]:
        sets = (set(chosen) for n in range(len(basic) + 1) for chosen in itertools.combinations(basic, n))
        failing = [s for s in sets if occurs(gates, barrier["fails_when"], {e: e in s for e in basic})]
        minimal = [sorted(s) for s in failing if not any(other < s for other in failing)]
        found = result.barriers[barrier["id"]].cut_sets
        assert found.count == len(minimal)
        assert sorted(one.events for one in found.most_probable) == sorted(minimal)


def test_a_scenarios_cut_sets_are_frequencies_and_name_the_single_point():
    result = analysed(tank())
    found = result.scenarios["S"].cut_sets
    assert (found.by_order, found.single_points) == ({1: 1, 2: 1}, ["valve"])
    listed = [(one.events, one.generic, one.revised) for one in found.most_probable]
    assert listed == [
        (["operator", "sensor"], pytest.approx(0.01), pytest.approx(0.04)),
        (["valve"], 0.005, 0.005),
    ]
    swing = result.outcomes["spill"].factors["wear"]
    assert (swing.best, swing.worst) == pytest.approx(
        [0.5 * (0.01 + 0.99 * 0.2 * sensor) for sensor in (0.01, 1)]
    )


def test_cut_sets_need_finished_logic_but_no_numbers():
    numberless = analysed(changed(tank(), "events", "valve", probability=None)).scenarios["S"]
    assert (numberless.cut_sets.count, numberless.cut_sets.most_probable, numberless.importance) == (
        2,
        [],
        None,
    )
    assert analysed(changed(tank(), "gates", "no-trip", inputs=[])).scenarios["S"].cut_sets is None


@pytest.mark.parametrize(("house", "probability", "cut_sets"), [(True, 0.3, 1), (False, 0, 0)])
def test_a_house_event_is_in_no_cut_set(house, probability, cut_sets):
    data = changed(tree({"type": "and"}, {"pump": 0.3, "winter": None}), "events", "winter", house=house)
    top = analysed(data).gates["top"]
    assert (top.revised, top.cut_sets.count, top.cut_sets.single_points) == (
        probability,
        cut_sets,
        ["pump"] * cut_sets,
    )


Q = 0.1
ALPHAS = (0.9, 0.07, 0.03)
ALPHA_TOTAL = 0.9 + 2 * 0.07 + 3 * 0.03


@pytest.mark.parametrize(
    ("group", "one", "two", "three"),
    [
        ({"model": "beta", "factors": [0.2]}, 0.8 * Q, 0, 0.2 * Q),
        ({"model": "mgl", "factors": [0.2, 0.3]}, 0.8 * Q, 0.2 * 0.7 * Q / 2, 0.2 * 0.3 * Q),
        ({"model": "alpha", "factors": ALPHAS}, *(f * Q / ALPHA_TOTAL for f in (0.9, 0.07, 3 * 0.03))),
        ({"model": "alpha", "factors": ALPHAS, "staggered": True}, 0.9 * Q, 0.07 * Q / 2, 0.03 * Q),
    ],
)
def test_common_cause_models_in_a_vote_of_three(group, one, two, three):
    groups = [{"id": "G", "members": ["a", "b", "c"]} | group]
    top = analysed(tree({"type": "atleast", "min": 2}, dict.fromkeys("abc", Q), common_causes=groups)).gates[
        "top"
    ]
    assert one + 2 * two + three == pytest.approx(Q)
    at_most_one_alone = (1 - one) ** 3 + 3 * one * (1 - one) ** 2
    assert top.revised == pytest.approx(1 - (1 - three) * (1 - two) ** 3 * at_most_one_alone)
    assert "G[a, b, c]" in top.cut_sets.single_points


def test_members_that_differ_share_their_geometric_mean_and_tie_their_barriers():
    groups = [{"id": "G", "model": "beta", "members": ["sensor", "operator"], "factors": [0.1]}]
    found = analysed(tank(common_causes=groups)).scenarios["S"]
    assert found.importance["G[sensor, operator]"].probability == pytest.approx(0.1 * math.sqrt(0.4 * 0.2))
    assert found.shared_events == ["operator", "sensor", "valve"]


@pytest.mark.parametrize(
    ("lists", "cause"),
    [
        (
            {"common_causes": [{"id": "G", "model": "mgl", "members": ["sensor", "valve"], "factors": []}]},
            "must be 1",
        ),
        (
            {
                "common_causes": [
                    {"id": "G", "model": "beta", "members": ["sensor", "no-trip"], "factors": [0]}
                ]
            },
            "not a basic",
        ),
        (
            {
                "parameters": [
                    {"id": "a", "value": {"parameter": "b"}},
                    {"id": "b", "value": {"expression": "2*a"}},
                ]
            },
            "is circular",
        ),
        ({"parameters": [{"id": "rate", "value": {"expression": "2 * rat"}}]}, "Did you mean “rate”"),
        (
            {"measures": [{"id": "M", "changes": [{"change": "scor"}]}]},
            "changes › 1 › change: “scor” is not one of",
        ),
        (
            {"measures": [{"id": "M", "changes": [{"change": "value", "event": "valve", "value": -1}]}]},
            "changes › 1 › value: -1",
        ),
    ],
)
def test_bad_input_is_named(lists, cause):
    with pytest.raises(InputError, match=cause):
        parse_study(tank(**lists))


@pytest.mark.parametrize("expression", ["2", "0 - 0.1", "1 / 0"])
def test_a_calculated_probability_out_of_range_is_unknown(expression):
    result = analysed(changed(tank(), "events", "valve", probability={"expression": expression}))
    assert result.scenarios["S"].revised is None
    assert [(problem.severity, problem.element) for problem in result.problems] == [("error", "valve")]


def test_a_study_too_large_to_solve_gets_bounds_which_are_a_figure_if_they_agree(monkeypatch):
    exact = analysed(tank())
    solved = calculate.__globals__["solver_for"]
    monkeypatch.setitem(
        calculate.__globals__, "solver_for", lambda *a, **k: Solver(solved(*a, **k).structure, None)
    )
    result = analysed(tank())
    low, high = result.scenarios["S"].bounds.revised
    assert result.scenarios["S"].revised == pytest.approx(exact.scenarios["S"].revised)
    assert result.events["sensor"].revised == pytest.approx(0.4)
    assert low * (1 - 1e-9) <= exact.scenarios["S"].revised <= high * (1 + 1e-9)
    assert "bounds" in result.problems[0].message
