"""Adding up a repeated history gives the very sums that simulating it gives."""

import json
import random
import re

import numpy as np
import pytest

from app.calculation.simulation.modelling import model_of
from app.calculation.simulation.running import program_of
from app.document.nets.structure import Net
from app.methods.nets.batch import run_batch
from app.methods.nets.kernel import run_histories
from app.methods.nets.model import Breakdown
from tests.calculation.simulation.test_kernel import random_net
from tests.calculation.simulation.test_results import lpg_plan, on_demand
from tests.support.nets import experiment_of, move


def sums_of(experiment):
    joint = [one.id for one in experiment.net.indicators[:3]]
    histories = range(5, 5 + experiment.histories)
    batch = run_batch(program_of(experiment), experiment.parameters_of(0), 1, histories, kept=40, joint=joint)
    return [array.tobytes() for array in batch.sums]


def simulated_sums_of(experiment, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("app.methods.nets.compiler._CREDIT", 0)
        return sums_of(experiment)


def without_laws(seed):
    """With ties for one seed in four."""
    experiment = random_net(random.Random(seed))
    text = re.sub(r'(exp|unif|gamma|norm)\([^"]*', "0.25", json.dumps(experiment.net.data()))
    data = json.loads(text)
    for rank, transition in enumerate(data["transitions"] if seed % 4 else ()):
        transition["priority"] = rank
    data["places"] = [place | {"failed": True} for place in data["places"]]
    data["indicators"].append({"id": "mean", "kind": "average", "expression": "#p0 / 3 + x", "at": 1.1})
    return experiment.model_copy(update={"net": Net.model_validate(data), "histories": 300})


@pytest.mark.parametrize("seed", range(60))
def test_on_a_random_net(seed, monkeypatch):
    experiment = without_laws(seed)
    assert not model_of(experiment).has_laws
    assert sums_of(experiment) == simulated_sums_of(experiment, monkeypatch)


@pytest.mark.parametrize("room", [1, 2, 9, 20, 31, 300, 2**15])
def test_on_a_plan_whatever_the_room_and_the_pauses(room, monkeypatch):
    experiment = lpg_plan(histories=3000)
    expected = simulated_sums_of(experiment, monkeypatch)
    monkeypatch.setattr("app.methods.nets.compiler._REMEMBERED", room)
    monkeypatch.setattr("app.methods.nets.batch._SLICE", 20_000)
    assert sums_of(experiment) == expected


def test_with_many_branches_and_many_failed_places(monkeypatch):
    chances = [0.1, 0, 0.3, 0.2, 0.4]
    branches = [{"probability": one, "outputs": [f"b{n}"]} for n, one in enumerate(chances)]
    net = [on_demand(f"u{n}", 0.005) | {"priority": n + 1} for n in range(70)]
    experiment = experiment_of(
        [*net, move("a", "a", "0.3", branches=branches)],
        ["#b2 > 0", "#u69_ok"],
        marking={"a": 1} | {f"u{n}": 1 for n in range(70)},
        places=[{"id": f"u{n}_failed", "failed": True} for n in range(70)],
        histories=5000,
    )
    assert sums_of(experiment) == simulated_sums_of(experiment, monkeypatch)


def test_a_rare_breakdown_is_found_in_its_own_history(monkeypatch):
    branches = [{"probability": 0.002, "assign": ["x = 1 / #a"]}, {}]
    experiment = experiment_of([move("a", "b", branches=branches)], variables={"x": 0})
    with pytest.raises(Breakdown) as repeating:
        sums_of(experiment)
    with pytest.raises(Breakdown) as simulating:
        simulated_sums_of(experiment, monkeypatch)
    assert repeating.value.history == simulating.value.history > 10


def test_most_histories_of_a_plan_are_not_simulated():
    experiment = lpg_plan(histories=5000)
    program, parameters = program_of(experiment), experiment.parameters
    scratch, sums = program.scratch(), run_batch(program, parameters, 1, range(0)).sums
    run_histories(program.given(parameters), scratch, sums, np.uint64(1), 0, 5000, 10**9)
    assert sums.joint.sum() == 5000
    assert 100 < scratch.nodes["is_end"][: scratch.book["nodes"][0]].sum() < 500
    assert scratch.book["credit"] > 15_000


@pytest.mark.parametrize(
    "fields",
    [
        {"delay": "exp(1)"},
        {"delay": "1 + unif(0, 1)"},
        {"assign": ["x = norm(0, 1)"]},
        {"branches": [{"assign": ["x = norm(0, 1)"]}]},
        {"branches": [{"probability": "unif(0, 1)"}, {}]},
    ],
)
def test_a_law_anywhere_rules_out_repeats(fields):
    assert model_of(experiment_of([move("a", "b") | fields], variables={"x": 0})).has_laws
