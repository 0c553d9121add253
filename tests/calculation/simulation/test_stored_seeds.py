"""A stored net and its seed give the histories that version 0.1.0 gave, which wrote the file of figures."""

import json
from pathlib import Path

import pytest

from app.calculation.simulation import simulate
from tests.calculation.simulation.test_results import lpg_plan
from tests.support.nets import experiment_of, move

RELEASED = json.loads(Path(__file__).with_name("histories-0.1.0.json").read_bytes())


def repairable():
    transitions = []
    for n in range(3):
        transitions += [
            move(f"up_{n}", f"down_{n}", "exp(0.2)"),
            {"id": f"start_{n}", "inputs": [f"down_{n}", "crew"], "outputs": [f"repair_{n}"]},
            {
                "id": f"end_{n}",
                "inputs": [f"repair_{n}"],
                "outputs": [f"up_{n}", "crew"],
                "delay": "nlog(1, 3)",
            },
        ]
    working = "#up_0 + #up_1 + #up_2"
    indicators = [
        {"id": "available", "kind": "average", "expression": f"{working} >= 2"},
        {"id": "lost", "kind": "reached", "expression": f"{working} == 0"},
        {"id": "whole", "expression": f"{working} == 3"},
    ]
    marking = {"up_0": 1, "up_1": 1, "up_2": 1, "crew": 1}
    return experiment_of(transitions, indicators, marking=marking, horizon=20, histories=5000, seed=7)


EXPERIMENTS = {
    "lpg": lambda: lpg_plan(histories=50_000),
    "drawn": lambda: lpg_plan(
        histories=15_000, draws={"pfd_witness": [0, 1, 0.3], "remote_valves": [1, 0, 1]}
    ),
    "repairable": repairable,
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_seed_gives_the_histories_that_it_gave(name):
    experiment, released = EXPERIMENTS[name](), RELEASED[name]
    result = simulate(experiment, threads=1)
    indicators = result.indicators.items()
    assert experiment.key == released["key"]
    firings = {key: round(one.firings * result.histories) for key, one in result.transitions.items()}
    assert firings == released["firings"]
    assert {key: one.missed_history for key, one in indicators} == released["first_misses"]
    figures = {
        "means": {key: one.mean for key, one in indicators},
        "times_to_reach": {key: one.time_to_reach.mean for key, one in indicators if one.time_to_reach},
        "misses_with_suspects": {
            f"{key}: {suspect.places[0]}": suspect.among_misses
            for key, one in indicators
            if one.explanation
            for suspect in one.explanation.places[:2]
        },
    }
    for kind, values in figures.items():
        # Another system's logarithm may change the last digits.
        assert values == pytest.approx(released[kind], rel=1e-9)
