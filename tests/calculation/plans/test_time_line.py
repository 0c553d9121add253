"""A plan's time line against closed forms, and beside the main simulation."""

import pytest

from app.calculation.calculate import calculate
from app.calculation.simulation import simulate
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.study_file import read_study

PLAN = {
    "resources": [
        {"id": "team", "failure": 0.2, "mobilisation": "10 to 20 min", "units": 1},
        {"id": "wreck", "failure": 1},
    ],
    "activities": [
        {"id": "first", "needs": "team", "duration": "5 min", "failure": 0.5},
        {"id": "second", "needs": "team", "duration": "1 h"},
        {"id": "alone", "duration": "0 to 30 min"},
        {"id": "never", "needs": "wreck", "duration": "1 min"},
    ],
    "indicators": [{"id": "ok", "needs": "first", "deadline": "1 h"}],
}


def figures(plan=PLAN, simulate=None, **net):
    study = parse_study({"format": 1, "title": "T", "nets": [{"id": "N", "plan": plan, **net}]})
    return calculate(study, simulate=simulate).nets["N"]


def near(moment, share, *minutes):
    times = [60 * hours for hours in (moment.p5, moment.p50, moment.p95)]
    return moment.share == pytest.approx(share, abs=0.02) and times == pytest.approx(minutes, 0.02, 0.3)


def test_starts_and_ends_match_their_closed_forms_even_after_the_horizon():
    line = figures().time_line
    first, second, alone, never = line.activities.values()
    assert near(first.start, 0.8, 10.5, 15, 19.5)
    assert near(first.end, 0.4, 15.5, 20, 24.5)
    assert near(second.start, 0.8, 15.5, 20, 24.5)
    assert near(second.end, 0.8, 75.5, 80, 84.5)
    assert near(alone.start, 1, 0, 0, 0)
    assert near(alone.end, 1, 1.5, 15, 28.5)
    assert (never.start, never.end, line.deadlines, line.histories) == (None, None, {"ok": 1}, 10_000)


def test_its_histories_are_those_of_the_main_simulation():
    found = figures(histories=3000, seed=7)
    assert found.time_line.activities["first"].end.share == found.indicators["ok"].mean


def test_a_loop_written_by_hand_is_followed_to_the_horizon_only():
    line = figures(histories=100, transitions=[{"id": "tick", "delay": "0.01"}]).time_line
    assert (line.until, line.activities["second"].end) == (1, None)


def test_a_plan_with_more_moments_than_a_net_has_indicators_is_timed_in_parts():
    plan = {"activities": [{"id": f"a{n}", "duration": f"{n} min"} for n in range(101)]}
    ends = [one.end.p50 * 60 for one in figures(plan, histories=4).time_line.activities.values()]
    assert ends == pytest.approx(list(range(101)))


def test_drills_ask_for_no_other_simulation():
    def keys(plan):
        asked = []
        figures(plan, lambda experiment: asked.append(experiment.key) or simulate(experiment), histories=10)
        return asked

    drill = {"id": "D1", "date": "2026-03-24", "times": [{"activity": "first", "duration": "9 min"}]}
    assert keys(PLAN | {"drills": [drill]}) == keys(PLAN) != []


def test_the_lpg_plan_keeps_the_experiment_of_the_first_release():
    asked = []
    study = read_study(EXAMPLES["lpg-plan"].read_bytes())
    calculate(study, simulate=lambda experiment: asked.append(experiment.key))
    assert asked == ["9db7fdc297678751c2ed2f2dd07947366c6bcd98aa17dfa5495223c37488a817"]
