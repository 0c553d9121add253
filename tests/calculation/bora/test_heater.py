"""The heater against figures worked out by enumeration, independently of Parapet."""

import pytest

from app.calculation.calculate import calculate
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from tests.support.reference import reference_study
from tests.support.studies import figures_of

EXACT = {
    ("events", "FIC-3200A"): (0.1, 0.210625),
    ("barriers", "A1"): (9.073350e-3, 6.791779e-3),
    ("barriers", "A2"): (2.404140e-2, 7.207584e-2),
    ("barriers", "B2"): (2.404140e-2, 7.207584e-2),
    ("barriers", "A3"): (5.260776e-2, 1.187828e-1),
    ("barriers", "A4"): (5.136343e-2, 1.179515e-1),
    ("barriers", "B3"): (5.136343e-2, 1.178869e-1),
    ("barriers", "B4"): (5.136343e-2, 1.178869e-1),
    ("barriers", "C1"): (6.166836e-2, 1.246172e-1),
    ("scenarios", "A", "independent"): (5.894287e-8, 1.444575e-6),
    ("scenarios", "B", "independent"): (1.801833e-7, 1.697516e-6),
    ("scenarios", "A"): (1.586109e-5, 7.798635e-5),
    ("scenarios", "B"): (3.423781e-6, 1.430673e-5),
    ("scenarios", "C"): (6.166836e-4, 5.919315e-4),
}


def calculated(path):
    return calculate(read_study(path.read_bytes()))


@pytest.mark.parametrize("which", ["example", "reference"])
def test_every_figure_is_exact_to_seven_digits(which):
    result = calculated(EXAMPLES["heater"] if which == "example" else reference_study("heater"))
    generic, revised = figures_of(result, "generic"), figures_of(result, "revised")
    for key, expected in EXACT.items():
        assert (generic[key], revised[key]) == pytest.approx(expected, rel=5e-7, abs=0), key
    assert result.problems == []
    assert [found.idle_barriers for found in result.scenarios.values()] == [["A3"], [], []]


def test_shared_components_are_named_with_their_barriers():
    scenarios = calculated(EXAMPLES["heater"]).scenarios
    valves = ["SDV-3200", "SDV-3201", "SDV-3210", "SDV-3211", "SDV-common"]
    assert scenarios["A"].shared_events == ["FT-3200B", "PLC-322A", *valves]
    assert scenarios["A"].shared_by["PLC-322A"] == ["A1", "A3", "A4"]
    assert scenarios["B"].shared_events == ["PLC-322A", *valves]
    assert scenarios["C"].shared_events == []


def test_outcomes_are_judged_on_the_exact_frequency():
    outcomes = calculated(EXAMPLES["heater"]).outcomes
    verdicts = {key: (found.exceeded.generic, found.exceeded.revised) for key, found in outcomes.items()}
    assert verdicts == {"fire": (False, False), "explosion": (False, True), "fireball": (True, True)}
