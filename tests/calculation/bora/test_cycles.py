"""Averages over long, unrelated and uncertain test intervals."""

import math

import numpy as np
import pytest

from app.calculation import averaging
from app.calculation.calculate import calculate
from app.calculation.model import solver
from app.calculation.options import Options
from app.document.validation import parse_study
from tests.support.oracle import Oracle


def in_series(*sources, tolerable=1.0, **more):
    """Each source is a barrier of its own."""
    events = [{"id": f"e{n}", "probability": source} for n, source in enumerate(sources)]
    return {
        "format": 1,
        "title": "T",
        "events": [*events, {"id": "demand", "frequency": 0.1}],
        "barriers": [{"id": f"b{n}", "fails_when": f"e{n}"} for n in range(len(events))],
        "outcomes": [{"id": "fire", "tolerable_frequency": tolerable}],
        "scenarios": [
            {
                "id": "S",
                "initiator": "demand",
                "barriers": [f"b{n}" for n in range(len(events))],
                "outcome": "fire",
            }
        ],
    } | more


def every(hours, rate=1e-6):
    return {"failure_rate": rate, "test_interval": hours}


def fire(data, **options):
    return calculate(parse_study(data), Options(**options)).outcomes["fire"]


def right(data):
    return Oracle(data).figure("outcomes", "fire")[0]


@pytest.mark.parametrize("intervals", [(8760, 168), (8760, 720, 720), (8760, 1000, 2190), (24, 8760)])
def test_a_long_cycle_is_followed_whole(intervals):
    data = in_series(*map(every, intervals))
    assert fire(data).revised == pytest.approx(right(data), rel=1e-9)


def test_tests_that_drift_apart_meet_in_every_phase():
    pair = right(in_series(every(8760), every(8760))) / 0.1
    other_pair = right(in_series(every(1009), every(1009))) / 0.1
    lone = 1 + math.expm1(-1e-6 * 100 * math.pi) / (1e-6 * 100 * math.pi)
    found = fire(in_series(*map(every, (8760, 8760, 1009, 1009, 100 * math.pi))))
    assert found.revised == pytest.approx(0.1 * pair * other_pair * lone, rel=1e-8)


@pytest.mark.parametrize("count", [6, 12, 40])
def test_many_parts_tested_together(count):
    assert fire(in_series(*[every(1000, 1e-7)] * count)).revised == pytest.approx(
        0.1 * 1e-4**count / (count + 1), rel=3e-3, abs=0
    )


@pytest.mark.parametrize("rate", [1e-3, 0.1])
def test_parts_that_fail_long_before_their_test(rate):
    x = rate * 8760
    exact = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert fire(in_series(every(8760, rate), every(8760, rate))).revised == pytest.approx(
        0.1 * exact, rel=1e-8
    )


@pytest.mark.parametrize(
    ("times", "exceeded", "doubt"), [(0.01, None, "bounds"), (1.2, None, "bounds"), (5, False, None)]
)
def test_an_average_that_is_too_costly_gives_bounds(monkeypatch, times, exceeded, doubt):
    exact = right(in_series(every(8760), every(8760), every(168)))
    monkeypatch.setattr(averaging, "MOST_WORK", 10_000)
    result = calculate(parse_study(in_series(every(8760), every(8760), every(168), tolerable=times * exact)))
    found = result.outcomes["fire"]
    low, high = found.bounds.revised
    assert found.revised is None
    assert low <= exact <= high < 2.1 * exact
    assert (found.exceeded.revised, found.not_shown.revised) == (exceeded, doubt)
    assert result.barriers["b0"].revised is not None
    assert "bounds" in result.problems[0].message


def test_the_bounds_of_a_tree_too_large_to_solve_are_on_the_average(monkeypatch):
    data = in_series(every(8760), every(8760), every(8760), tolerable=1e-8)
    monkeypatch.setattr(solver, "_diagram", lambda *_arguments: None)
    found = fire(data)
    assert found.bounds.revised == pytest.approx((right(data),) * 2, rel=1e-6)
    assert (found.revised, found.exceeded.revised) == (pytest.approx(right(data), rel=1e-6), True)


def test_an_uncertain_interval_is_averaged_in_each_sample():
    source = {"expression": "periodic_test(1e-7, T, T, time())"}
    data = in_series(
        source, source, parameters=[{"id": "T", "value": 2000, "uncertainty": "unif(1000, 3000)"}]
    )
    mean_square = (3000**3 - 1000**3) / 3 / 2000
    assert fire(data, samples=200).uncertainty.mean == pytest.approx(
        0.1 * 1e-14 * mean_square / 3, rel=2e-3, abs=0
    )


def test_samples_over_a_very_long_cycle_take_fewer_moments_and_lose_little(monkeypatch):
    data = in_series(*map(every, (8760, 8760, 720, 720, 168)))
    data["events"][-1]["uncertainty"] = "unif(0.05, 0.15)"
    monkeypatch.setattr(averaging, "MOST_WORK", 100_000_000)
    found = fire(data, samples=500)
    assert found.uncertainty.mean == pytest.approx(found.revised, rel=1e-3, abs=0)


def test_a_frequency_that_follows_tests_is_averaged_with_the_barriers():
    data = in_series(every(8760))
    data["events"][-1]["frequency"] = {"expression": "10 * periodic_test(1e-6, 8760, 8760, time())"}
    assert fire(data).revised == pytest.approx(100 * right(in_series(every(8760), every(8760))))


@pytest.mark.parametrize(
    "text", ["periodic_test(24e-6, 365, 365, time() / 24)", "periodic_test(1e-6, 8760, 8860, time() + 100)"]
)
def test_a_test_on_a_clock_of_its_own(text):
    assert fire(in_series({"expression": text}, every(8760))).revised == pytest.approx(
        right(in_series(every(8760), every(8760)))
    )


def test_an_instant_just_after_a_test_is_not_shown_to_be_tolerable():
    source = {"expression": "periodic_test(5e-6, 4320, 4320, time())", "at_mission_time": True}
    result = calculate(parse_study(in_series(source, tolerable=1e-4)))
    found, barrier = result.outcomes["fire"], result.barriers["b0"]
    assert found.revised == pytest.approx(0.1 * -math.expm1(-5e-6 * 120))
    assert (found.exceeded.revised, found.not_shown.revised) == (None, "instant")
    assert (barrier.sil.revised, barrier.sil_from_mission) == (1, True)


def test_a_mission_that_ends_before_a_test_does_not_flatter_the_band():
    data = in_series(every(43_800, 2e-6), {"exponential_rate": 1e-9})
    data["gates"] = [{"id": "G", "type": "or", "inputs": ["e0", "e1"]}]
    data["barriers"][0]["fails_when"] = "G"
    barrier = calculate(parse_study(data)).barriers["b0"]
    assert barrier.time.average.revised < 1e-2 < barrier.revised
    assert barrier.sil.revised == 1


@pytest.mark.parametrize("level", [0.3, 0.6, 1.0])
def test_a_tested_part_keeps_its_site_value_however_high(level):
    data = in_series(every(8760), every(8760))
    data["events"][0]["site_value"], data["events"][1]["site_value"] = level, 1.0
    assert fire(data).revised == pytest.approx(0.1 * level)


def test_a_cut_set_has_its_average_over_time():
    found = fire(in_series(every(8760), every(8760)), cut_sets=True)
    assert found.cut_sets.most_probable[0].revised == pytest.approx(found.revised)
    assert not np.isclose(found.revised, 0.1 * (8760e-6 / 2) ** 2, rtol=0.1, atol=0)
