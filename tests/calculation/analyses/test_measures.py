import math

import numpy as np
import pytest

from app.calculation.options import Options
from tests.calculation.analyses.test_analyses import analysed
from tests.support.studies import changed, tank

SCORE = {"change": "score", "factor": "wear", "score": "A"}
VALUE = {"change": "value", "event": "valve", "value": 0.001}
TWIN = {"change": "redundancy", "like": "sensor", "id": "sensor-2"}


def frequency(sensor=0.4, valve=0.01):
    return 0.5 * (valve + (1 - valve) * sensor * 0.2)


def compared(data, *measures, **options):
    listed = [
        {"id": f"M{n}", "cost": cost, "changes": changes} for n, (cost, *changes) in enumerate(measures, 1)
    ]
    return analysed(data | {"measures": listed}, Options(measures=True, **options))


@pytest.mark.parametrize(
    ("changes", "total"),
    [
        ([SCORE], frequency(0.01)),
        ([SCORE | {"score": "F", "keep_better": True}], frequency()),
        ([VALUE], frequency(valve=0.001)),
        ([TWIN], frequency(0.4**2)),
        ([TWIN, SCORE | {"events": ["sensor"]}], frequency(0.01**2)),
        ([TWIN | {"like": "valve"}], frequency(valve=0.01**2)),
        ([TWIN | {"twins": ["valve"], "needed": 2}], 0.5 * (0.01 * (1 - 0.6**2) + 0.99 * 0.2 * 0.4**2)),
        ([{"change": "gate", "gate": "no-trip", "remove": ["valve"]}], 0.5 * 0.4 * (1 - 0.8 * 0.99)),
        ([{"change": "tree", "barrier": "trip", "fails_when": "valve"}], 0.5 * 0.01),
    ],
)
def test_each_kind_of_change_against_its_closed_form(changes, total):
    result = compared(tank(), (1, *changes))
    assert result.measures["M1"].total == pytest.approx(total)
    assert result.baseline.total == result.scenarios["S"].revised == pytest.approx(frequency())


def test_a_shorter_test_interval_moves_stated_limits_along():
    tested = {"failure_rate": 1e-8, "test_interval": 2000}
    data = changed(tank(), "events", "sensor", probability=tested, limits={"low": 9e-6, "high": 1e-4})
    data = changed(data, "gates", "no-trip", inputs=["sensor"])
    result = compared(data, (1, {"change": "value", "event": "sensor", "test_interval": 1000}))
    assert result.measures["M1"].total == pytest.approx(result.baseline.total / 2, rel=1e-4)


def test_measures_are_ranked_by_risk_removed_per_cost_and_combined():
    result = compared(
        tank(),
        (100, SCORE),
        (1, VALUE),
        (None, TWIN),
        (0, SCORE | {"score": "C"}),
        combinations=[["M1", "M2"]],
    )
    assert [(key, one.rank) for key, one in result.measures.items()] == [
        ("M4", 1),
        ("M2", 2),
        ("M1", 3),
        ("M3", None),
    ]
    assert result.measures["M1"].removed_per_cost == pytest.approx((frequency() - frequency(0.01)) / 100)
    [both] = result.combinations
    assert (both.cost, both.total, both.exceeded) == (
        101,
        pytest.approx(frequency(0.01, 0.001)),
        {"spill": False},
    )


def test_measures_that_clash_or_cannot_be_made_are_said_to():
    cycle = {"change": "gate", "gate": "no-trip", "add": ["no-trip"]}
    result = compared(
        tank(), (1, VALUE), (1, VALUE | {"value": 0.002}), (1, cycle), combinations=[["M1", "M2"]]
    )
    assert result.measures["M3"].total is None
    messages = {problem.element: problem.message for problem in result.problems}
    assert "cycle" in messages["M3"]
    assert "valve in different ways" in messages["M2"]


def test_a_site_value_does_not_silently_hide_a_change():
    result = compared(changed(tank(), "events", "valve", site_value=0.02), (1, VALUE))
    assert "site value" in result.problems[0].message


def unavailable(rate, interval):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


HALVED = {"change": "parameter", "parameter": "rate", "value": 5e-5}


@pytest.mark.parametrize(
    ("changes", "generic"),
    [
        ([HALVED], unavailable(5e-5, 2000)),
        ([{"change": "value", "event": "sensor", "test_interval": 500}], unavailable(1e-4, 500)),
        ([{"change": "value", "event": "sensor", "value": 0.02}], 0.02),
        ([HALVED, {"change": "value", "event": "sensor", "test_interval": 500}], unavailable(5e-5, 500)),
        ([HALVED, {"change": "value", "event": "sensor", "value": 0.02}], 0.02),
    ],
)
@pytest.mark.parametrize("twins", [1, 2])
def test_two_limits_follow_a_value_that_rests_on_a_parameter(changes, generic, twins):
    before = unavailable(1e-4, 2000)
    # A score of D is a third of the way to the high limit.
    revised = before + (0.4 - before) / 3
    tested = {"failure_rate": {"parameter": "rate"}, "test_interval": 2000}
    data = tank(parameters=[{"id": "rate", "value": 1e-4}])
    data = changed(data, "events", "sensor", probability=tested, limits={"low": 0.05, "high": 0.4})
    result = compared(data, (1, *[TWIN] * (twins - 1), *changes))
    assert result.baseline.total == pytest.approx(frequency(revised))
    # Twins that are tested together are at their worst together.
    rate, hours = 5e-5 if HALVED in changes else 1e-4, changes[-1].get("test_interval", 2000)
    shape = -np.expm1(-rate * hours * (np.arange(10_000) + 0.5) / 10_000) / generic
    together = 1 if generic == 0.02 else np.mean(shape**twins)
    expected = frequency(together * (revised * generic / before) ** twins)
    assert result.measures["M1"].total == pytest.approx(expected)


def test_a_rejected_measure_comes_last_with_no_rank():
    listed = [
        {"id": "best", "cost": 1, "status": "rejected", "changes": [SCORE]},
        {"id": "next", "cost": 1, "changes": [VALUE]},
    ]
    found = analysed(tank(measures=listed), Options(measures=True)).measures
    assert [(key, one.rank) for key, one in found.items()] == [("next", 1), ("best", None)]
