"""Whole studies against the oracle."""

import numpy as np
import pytest
from scipy.stats import qmc

from app.calculation.options import Options
from app.document.validation import parse_study
from tests.support.oracle import Oracle, enumerated, source_of
from tests.support.oracle_measures import with_measure
from tests.support.studies import CASES, figures_of
from tests.support.whole_studies import calculate, for_studies


def close(value, data):
    """Where a common failure is lowered for part of the cycle, neither side gets the corner exactly."""
    return pytest.approx(value, rel=2e-4 if data.get("common_causes") else 1e-7, abs=1e-13)


def allowed_verdicts(data, case, outcome):
    oracle, tolerable = Oracle(data, case), outcome["tolerable_frequency"]
    if oracle.figure("outcomes", outcome["id"])[0] > tolerable:
        return {True}
    sources = [source_of(event) for event in oracle.events_behind(outcome["id"])]
    given = [key for one in data["scenarios"] for key, occurs in one.get("given", {}).items() if occurs]
    is_doubtful = [*sources, *(source_of(oracle.events[key]) for key in given)].count({"mission": "crew"}) > 1
    is_doubtful |= any(key in oracle.group_of for key in given)
    if any(isinstance(source, dict) and source.get("at_mission_time") for source in sources):
        average = Oracle(data, case, over_mission=True).figure("outcomes", outcome["id"])[0]
        if average > tolerable * 1.001:
            return {None}
        is_doubtful |= average > tolerable * 0.999
    return {False, None} if is_doubtful else {False}


@for_studies(60)
def test_figures_and_verdicts(data, rng):
    result = calculate(parse_study(data))
    for case in CASES:
        found = figures_of(result, case)
        expected = enumerated(data, case)
        if any(found[key] != close(value, data) for key, value in expected.items()):
            # A figure may lie almost wholly before a corner, and the oracle then needs more moments.
            expected = enumerated(data, case, nodes=600)
        for key, value in expected.items():
            assert found[key] == close(value, data), (key, case)
        for outcome in (outcome for outcome in data["outcomes"] if outcome.get("tolerable_frequency")):
            verdict = getattr(result.outcomes[outcome["id"]].exceeded, case)
            assert verdict in allowed_verdicts(data, case, outcome), (outcome, case)


@for_studies(25)
def test_importance(data, rng):
    result, oracle = calculate(parse_study(data), Options(importance=True)), Oracle(data)
    targets = [(kind, key) for kind in ("barriers", "scenarios", "outcomes") for key in getattr(result, kind)]
    for kind, key in rng.sample(targets, 4):
        found, figure = getattr(result, kind)[key], oracle.figure(kind, key)[0]
        for name in (one for one in oracle.variables if isinstance(one, str) and found.revised):
            failed, working = (oracle.figure(kind, key, fixed={name: state})[0] for state in (1, 0))
            if (one := found.importance.get(name)) is None:
                assert failed == pytest.approx(working, rel=1e-9)
                continue
            assert one.raw * found.revised == close(failed, data)
            assert one.birnbaum == pytest.approx(failed - working, abs=2e-4 * max(failed, working))
            assert one.fussell_vesely == pytest.approx(1 - working / figure, rel=5e-4, abs=2e-4)


@for_studies(12, laws=True)
def test_sample_means(data, rng):
    points, names = qmc.Sobol(40, seed=1).random(256), {}
    result = calculate(parse_study(data), Options(samples=4000))

    def draw(name):
        return points[:, [names.setdefault(name, len(names))]]

    def near(found, expected):
        # Both are evenly spread samples, which do better than these errors of random ones.
        error = np.hypot(found.sd / np.sqrt(4000), max(found.sd, expected.std()) / np.sqrt(256))
        return pytest.approx(expected.mean(), abs=3 * error + 2e-3 * found.mean + 1e-15)

    rough = Oracle(data, draw=draw, nodes=3)
    for kind, key in [("barriers", "B0"), ("scenarios", "S0"), ("scenarios", "S1")]:
        found, expected = getattr(result, kind)[key].uncertainty, rough.figure(kind, key)
        if found.mean != near(found, expected):
            expected = Oracle(data, draw=draw, nodes=32).figure(kind, key)
        assert found.mean == near(found, expected)


@for_studies(20)
def test_measures_and_their_ranks(data, rng):
    result = calculate(parse_study(data), Options(measures=True))
    before, worth = Oracle(data).risk(), {}
    assert result.baseline.risk == close(before, data)
    for measure in data["measures"]:
        changed = with_measure(data, measure)
        oracle, found = Oracle(changed), result.measures[measure["id"]]
        assert found.risk == close(oracle.risk(), changed)
        assert found.total == close(sum(oracle.figure("scenarios", key)[0] for key in ("S0", "S1")), changed)
        if before - oracle.risk() > 1e-3 * before:
            worth[found.rank] = (before - oracle.risk()) / measure["cost"]
    ranked = [worth[rank] for rank in sorted(worth)]
    assert ranked == pytest.approx(sorted(ranked, reverse=True), rel=0.05)


@for_studies(15)
def test_the_required_pfd_just_meets_the_strictest_criterion(data, rng):
    result, oracle = calculate(parse_study(data)), Oracle(data)
    judged = {
        one["id"]: one["tolerable_frequency"] for one in data["outcomes"] if one.get("tolerable_frequency")
    }
    for barrier in data["barriers"]:
        largest = []
        for key, tolerable in judged.items():
            failed, working = (
                oracle.figure("outcomes", key, forced={barrier["id"]: one})[0] for one in (True, False)
            )
            if failed > working * (1 + 1e-9):
                largest.append(np.clip((tolerable - working) / (failed - working), 0, 1))
        if (found := result.barriers[barrier["id"]].required_pfd.revised) is not None and largest:
            assert found == pytest.approx(
                min(largest), rel=5e-3 if data["common_causes"] else 1e-5, abs=1e-12
            )
        elif largest and not barrier.get("condition"):
            assert any(
                word in str(data["events"] + data["scenarios"])
                for word in ("crew", "at_mission", "given", "net")
            )
