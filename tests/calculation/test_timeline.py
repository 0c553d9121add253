"""A mission's average with the tested parts at their averages, against quadrature of the closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad

from app.calculation.cases import Cases
from app.calculation.model.model import Model
from app.calculation.nets.simulator import NO_SIMULATION
from app.calculation.timeline import Timelines
from app.document.validation import parse_study

MISSION, INTERVAL, RATE = 5000, 17_520, 2e-5
TESTED = {"failure_rate": RATE, "test_interval": INTERVAL}
VARYING = {
    "ages": ({"exponential_rate": 1e-3}, lambda t: -np.expm1(-1e-3 * t)),
    "settles at once": ({"failure_rate": 1, "repair_rate": 1}, lambda t: -np.expm1(-2 * t) / 2),
    "starts late": (
        {"weibull_scale": 3000, "weibull_shape": 0.5, "weibull_shift": 1000},
        lambda t: -np.expm1(-((max(t - 1000, 0) / 3000) ** 0.5)),
    ),
    "stands at an instant": (
        {"failure_rate": 1e-4, "test_interval": 1000, "at_mission_time": True},
        lambda t: -np.expm1(-1e-4 * (t % 1000)),
    ),
    "has a narrow pulse": (
        {"expression": "if time() > 390.625 and time() < 410.15625 then 0.5 else 0.001"},
        lambda t: 0.5 if 390.625 < t < 410.15625 else 0.001,
    ),
}


@pytest.mark.parametrize("manner", VARYING)
def test_two_parts_tested_together_and_one_that_varies(manner):
    source, curve = VARYING[manner]
    events = [{"id": key, "probability": one} for key, one in {"A": TESTED, "B": TESTED, "C": source}.items()]
    gates = [{"id": "G", "type": "and", "inputs": ["A", "B", "C"]}]
    study = parse_study(
        {"format": 1, "title": "T", "mission_time": MISSION, "events": events, "gates": gates}
    )
    lines = Timelines(Model.of(study, NO_SIMULATION), Cases(1), [("gates", "G")])
    both = quad(lambda t: np.expm1(-RATE * t) ** 2, 0, INTERVAL)[0] / INTERVAL
    varying = quad(curve, 0, MISSION, points=[10, 390.625, 410.15625, 1000, 2000, 3000, 4000])[0] / MISSION
    assert lines.average(("gates", "G"), from_new=False) == pytest.approx(both * varying, rel=1e-6)
