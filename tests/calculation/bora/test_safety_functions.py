"""A tested part in full, PFH, top events and what a layer must achieve."""

import itertools
import math
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import expm

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.language.errors import InputError

YEAR, REPAIR = 8760, 8


def voted(needed, size, undetected, detected=0, beta=0, first_tests=None, **more):
    part = {
        "failure_rate": undetected,
        "detected_rate": detected,
        "test_interval": YEAR,
        "repair_time": REPAIR,
    } | more
    ids = [f"c{n}" for n in range(size)]
    group = {"id": "CC", "model": "beta", "members": ids, "factors": [beta], "detected_factor": beta / 2}
    data = {
        "format": 1,
        "title": "Vote",
        "events": [
            {"id": key, "probability": part | {"first_test": first}}
            for key, first in zip(ids, first_tests or [None] * size, strict=True)
        ],
        "common_causes": [group] * (size > 1),
        "gates": [{"id": "top", "type": "atleast", "min": size - needed + 1, "inputs": ids}],
        "barriers": [{"id": "SIF", "fails_when": "top"}],
    }
    return calculate(parse_study(data)).barriers["SIF"]


def simplified(needed, size, undetected, detected, beta, interval=YEAR, coverage=1, lifetime=0):
    """Those of IEC 61508-6, Annex B, for M out of N."""

    def hidden(i):
        return (coverage * interval + (1 - coverage) * lifetime) / (i + 1) + REPAIR

    failures = size - needed + 1
    beta = beta if failures > 1 else 0
    rate = (1 - beta) * undetected + (1 - beta / 2) * detected
    times = [
        (undetected * hidden(i) + detected * REPAIR) / (undetected + detected) for i in range(1, failures + 1)
    ]
    alone = math.factorial(size) / math.factorial(needed - 1) * rate**failures * math.prod(times)
    return alone + beta / 2 * detected * REPAIR + beta * undetected * hidden(1)


@pytest.mark.parametrize(
    ("vote", "rates", "beta", "pfd", "pfh"),
    [
        ((1, 1), (5e-8, 4.5e-7), 0, 2.230e-4, 5e-8),
        ((1, 2), (5e-8, 4.5e-7), 0.02, 4.489e-6, None),
        ((1, 2), (2e-6, 3e-6), 0.02, 2.764e-4, None),
        ((2, 3), (2.5e-7, 2.25e-6), 0.02, 2.703e-5, None),
        ((1, 2), (2.5e-8, 2.25e-7), 0.02, None, 5.054e-10),
    ],
)
def test_worked_values(vote, rates, beta, pfd, pfh):
    found = voted(*vote, *rates, beta)
    for value, expected in ((found.revised, pfd), (found.pfh.revised, pfh)):
        assert expected is None or value == pytest.approx(expected, rel=0.02, abs=0)


@pytest.mark.parametrize("vote", [(1, 1), (1, 2), (2, 3), (1, 3), (3, 4)])
def test_votes_agree_with_the_simplified_formulas(vote):
    for rate, share, interval in itertools.product((1e-7, 2e-6), (0, 0.6, 0.99), (730, YEAR)):
        rates = rate * (1 - share), rate * share
        found = voted(*vote, *rates, 0.1, test_interval=interval)
        assert found.revised == pytest.approx(simplified(*vote, *rates, 0.1, interval), rel=0.05, abs=0)
    found = voted(*vote, 2e-7, 1e-6, 0.1, test_coverage=0.9, lifetime=10 * YEAR)
    assert found.revised == pytest.approx(
        simplified(*vote, 2e-7, 1e-6, 0.1, YEAR, 0.9, 10 * YEAR), rel=0.05, abs=0
    )


@pytest.mark.parametrize("rate", [2e-5, 1e-4])
def test_a_pair_agrees_with_a_markov_chain_where_the_formulas_stop_holding(rate):
    # One channel has three ways to fail, each with its own state. That which tests find is then repaired.
    detected, steps = 3 * rate, 876
    unseen = [[0, 0.1 * rate], [0, 0]]
    tested = [[0, 0.9 * rate, 0], [0, 0, 0], [1 / REPAIR, 0, 0]]
    diagnosed = [[0, detected], [1 / REPAIR, 0]]
    own = [
        expm((np.array(one) - np.diag(np.sum(one, axis=1))) * YEAR / steps / 2)
        for one in (unseen, tested, diagnosed)
    ]
    half_step = reduce(np.kron, own)
    proof_test = reduce(np.kron, [np.eye(2), [[1, 0, 0], [0, 0, 1], [0, 0, 1]], np.eye(2)])
    state, down = np.eye(12)[0], []
    for _year in range(4):
        for _step in range(steps):
            down.append(1 - (state := state @ half_step)[0])
            state = state @ half_step
        state = state @ proof_test
    found = voted(1, 2, rate, detected, test_coverage=0.9, lifetime=4 * YEAR)
    assert found.revised == pytest.approx(np.mean(np.square(down)), rel=0.01)
    assert simplified(1, 2, rate, detected, 0, YEAR, 0.9, 4 * YEAR) > 1.1 * found.revised


def test_a_partial_test_reveals_its_share_sooner():
    found = voted(1, 1, 1e-7, partial_test={"interval": 730, "coverage": 0.6})
    assert found.revised == pytest.approx(1e-7 * (0.6 * 365 + 0.4 * 4380 + REPAIR), rel=1e-3)


def test_a_staggered_proof_test_halves_only_the_common_failures_that_it_covers():
    found = voted(1, 2, 1e-9, 0, 0.1, [None, YEAR / 2], test_coverage=0.9, lifetime=2 * YEAR)
    assert found.revised == pytest.approx(1e-10 * (0.9 * YEAR / 4 + 0.1 * YEAR + REPAIR), rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"test_coverage": 0.9}, "Give the lifetime"),
        ({"lifetime": 100}, "shorter than the test interval"),
        ({"partial_test": {"interval": 9000, "coverage": 0.5}}, "more frequent"),
        (
            {"test_coverage": 0.5, "lifetime": 1e5, "partial_test": {"interval": 730, "coverage": 0.6}},
            "reveal more",
        ),
    ],
)
def test_a_part_that_contradicts_itself_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        voted(1, 1, 1e-7, **fields)


def overfill():
    chances = {"leaks": 0.01, "lit": 1, "present": 0.5, "fatal": 0.5, "sif-fails": 1}
    then = "death"
    for key in ("fatal", "present", "lit", "leaks"):
        then = {"barrier": key, "works": "safe", "fails": then}
    return {
        "format": 1,
        "title": "Overfill",
        "events": [
            {"id": "cause", "frequency": 0.1},
            *({"id": key, "probability": p} for key, p in chances.items()),
        ],
        "barriers": [
            {"id": key, "fails_when": key, "condition": key in ("lit", "present", "fatal")} for key in chances
        ],
        "outcomes": [{"id": "overflow", "then": then}, {"id": "death", "tolerable_frequency": 1e-5}],
        "scenarios": [{"id": "S", "initiator": "cause", "barriers": ["sif-fails"], "outcome": "overflow"}],
    }


def test_a_top_event_has_its_own_frequency_and_only_what_follows_counts():
    result = calculate(parse_study(overfill()))
    death, scenario = result.outcomes["death"], result.scenarios["S"]
    assert (result.outcomes["overflow"].revised, death.revised) == pytest.approx((0.1, 2.5e-4))
    assert (scenario.revised, scenario.independent.revised) == pytest.approx((2.5e-4, 2.5e-4))
    assert (death.required_reduction.revised, scenario.risk.revised) == pytest.approx((25, 25))
    assert [(one.outcome, one.revised) for one in scenario.paths] == [
        ("safe", 0),
        ("overflow", pytest.approx(0.1)),
    ]
    assert [one.revised for one in scenario.paths_after["overflow"]] == pytest.approx(
        [0.099, 0, 5e-4, 2.5e-4, 2.5e-4]
    )
    assert [one.required_pfd.revised for one in result.barriers.values()] == [
        pytest.approx(4e-4),
        None,
        None,
        None,
        pytest.approx(0.04),
    ]
    assert (result.barriers["present"].sil.revised, result.barriers["leaks"].pfh.revised) == (None, None)


def test_no_pfd_will_do_if_another_scenario_is_too_frequent_alone():
    data = overfill()
    data["scenarios"].append({"id": "T", "initiator": "cause", "outcome": "overflow"})
    assert calculate(parse_study(data)).barriers["sif-fails"].required_pfd.revised == 0


def test_a_loose_branch_after_a_top_event_leaves_its_frequency_known():
    data = overfill()
    data["outcomes"][0]["then"]["works"] = None
    result = calculate(parse_study(data))
    assert (result.outcomes["overflow"].revised, result.outcomes["death"].revised) == (
        pytest.approx(0.1),
        None,
    )
    assert [one.element for one in result.problems] == ["overflow"]


@pytest.mark.parametrize(
    ("then", "cause"),
    [
        ({"barrier": "lit", "works": "safe", "fails": "overflow"}, "form a cycle"),
        ({"barrier": "sif-fails", "works": "safe", "fails": "accident"}, "met twice"),
    ],
)
def test_what_follows_a_top_event_is_checked(then, cause):
    data = overfill()
    data["outcomes"][1]["then"] = then
    with pytest.raises(InputError, match=cause):
        parse_study(data)


def test_the_paths_after_a_top_event_are_marked_as_its_scenario_is():
    data = overfill()
    data["events"][0]["frequency"] = {"assumed": 1}
    data["events"][-1]["probability"] = {"mission": "crew"}
    story = {"situation": [{"probability": 0.5}], "cicas": [{"probability": 0.5}], "non_reconfiguration": 0.5}
    data["missions"] = [{"id": "crew", "scenarios": [story | {"id": "known"}, {"id": "open"}]}]
    after = calculate(parse_study(data)).scenarios["S"].paths_after["overflow"]
    assert [(path.assumed, path.incomplete) for path in after] == [(True, ["crew"])] * 5
