"""The LPG plan against values worked out in closed form, independently of Parapet."""

import math

import pytest

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from tests.support.reference import LPG_EXACT, reference_study


@pytest.fixture(params=["example", "reference"])
def lpg(request):
    if request.param == "example":
        return read_study(EXAMPLES["lpg-plan"].read_bytes())
    return read_study(reference_study("lpg-plan").read_bytes())


def near(chance, histories):
    return pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / histories))


def test_each_indicator_is_within_sampling_error(lpg):
    result = calculate(lpg, options=Options(histories=200_000))
    found = result.nets["plan"]
    assert {key: one.mean for key, one in found.indicators.items()} == {
        key: near(chance, found.histories) for key, chance in LPG_EXACT.items()
    }
    assert result.problems == []


def test_uncertain_parameters_give_the_alert_its_mean_and_spread(lpg):
    alert = calculate(lpg, options=Options(samples=100, histories=200_000)).nets["plan"].indicators["P1"]
    assert alert.mean == pytest.approx(0.99305, abs=4 * 2.52e-3 / math.sqrt(100))
    assert alert.sd == pytest.approx(2.52e-3, rel=0.2)


def with_remote_valves():
    """P7, summed over the fates of what the two ways of making the process safe have in common."""
    team, buttons, valve = 0.9, 0.956**2, 0.98
    by_remote = team * (1 - (1 - buttons) * (1 - valve)) + (1 - team) * valve**2
    safe = 0.99 * by_remote + 0.01 * team * buttons
    return LPG_EXACT["P7"] * safe / (team * buttons)


def test_the_plan_is_the_last_barrier_and_the_remote_valves_strengthen_it():
    result = calculate(read_study(EXAMPLES["lpg-plan"].read_bytes()), options=Options(measures=True))
    assert 1 - result.scenarios["S1"].revised / 1e-3 == near(LPG_EXACT["P7"], 200_000)
    improved = result.measures["remote-valves"]
    assert 1 - improved.scenarios["S1"] / 1e-3 == near(with_remote_valves(), 200_000)
