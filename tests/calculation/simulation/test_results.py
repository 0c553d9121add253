"""What is reported, and that it does not depend on how the work is shared."""

import math
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest
import yaml
from scipy import stats

from app.calculation.simulation import (
    Experiment,
    NetResult,
    merge,
    next_chunks,
    replay,
    run_chunk,
    share_done,
    simulate,
    summarise,
)
from app.document.laws import parse_law
from app.document.nets.structure import Net
from app.document.plans.expansion import expanded
from tests.support.nets import agrees, experiment_of, move, run
from tests.support.reference import LPG_EXACT

REPAIRABLE = [move("a", "down", "exp(1)"), move("down", "a", "exp(3)")]
KINDS = [
    {"id": "value", "expression": "#a"},
    {"id": "average", "expression": "#a", "kind": "average"},
    {"id": "reached", "expression": "#down", "kind": "reached"},
]


def lpg_plan(**fields):
    net = Net.model_validate(
        yaml.safe_load((files("app.examples") / "lpg-plan.yaml").read_text("utf-8"))["nets"][0]
    )
    return Experiment(
        net=expanded(net), parameters={one.id: one.value for one in net.parameters}, seed=1, **fields
    )


def on_demand(name, chance):
    branches = [{"probability": chance, "outputs": [f"{name}_failed"]}, {"outputs": [f"{name}_ok"]}]
    return move(name, None, branches=branches)


def test_the_lpg_plan_gives_its_exact_values():
    result = simulate(lpg_plan(histories=200_000))
    assert [key for key, exact in LPG_EXACT.items() if not agrees(result.indicators[key], exact)] == []


def test_the_lpg_plan_with_uncertain_parameters():
    luck, parameters = np.random.default_rng(1), lpg_plan(histories=1).net.parameters
    laws = {one.id: parse_law(one.uncertainty) for one in parameters if one.uncertainty}
    draws = {key: law.quantile((luck.permutation(100) + 0.5) / 100).tolist() for key, law in laws.items()}
    alert = simulate(lpg_plan(histories=500_000, draws=draws)).indicators["P1"]
    assert alert.mean == pytest.approx(0.99305, abs=5e-4)
    assert alert.sd == pytest.approx(2.52e-3, rel=0.2)


def test_a_repairable_unit_follows_its_closed_forms():
    result = run(REPAIRABLE, KINDS, horizon=2)
    times = np.array(result.indicators["value"].curve.times)
    exact = {
        "value": 0.75 + 0.25 * np.exp(-4 * times),
        "average": np.append(1, 0.75 - np.expm1(-4 * times[1:]) / (16 * times[1:])),
        "reached": -np.expm1(-times),
    }
    for key, values in exact.items():
        indicator = result.indicators[key]
        curve = indicator.curve
        assert agrees(indicator, values[-1])
        assert np.all(np.abs(curve.mean - values) <= 1.25 * np.subtract(curve.high, curve.low))
        ends = (curve.mean[-1], curve.low[-1], curve.high[-1])
        assert ends == pytest.approx((indicator.mean, indicator.low, indicator.high))
        assert indicator.high - indicator.mean == pytest.approx(1.6449 * indicator.sd / math.sqrt(20_000))
    assert result.places["a"].mean == pytest.approx(result.indicators["average"].mean)
    assert result.places["a"].final == result.indicators["value"].mean
    assert result.transitions["a_down"].firings == pytest.approx(2 * exact["average"][-1], rel=0.02)
    arrival, law = result.indicators["reached"].time_to_reach, stats.truncexpon(2)
    assert (arrival.mean, arrival.p50, arrival.p95) == pytest.approx(
        (law.mean(), *law.ppf([0.5, 0.95])), rel=0.03
    )


def test_an_indicator_of_the_time_has_a_true_curve():
    curve = run([], ["2 * time()"], histories=2).indicators["2 * time()"].curve
    assert curve.mean == pytest.approx([2 * time for time in curve.times])


def test_a_spread_is_kept_beside_a_large_mean():
    result = run([move("a", "b", assign=["x = norm(1e9, 1)"])], ["x"], variables={"x": 0})
    assert result.indicators["x"].sd == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize("chance", [0, 0.001, 1])
def test_a_proportion_near_its_ends_has_exact_limits(chance):
    rare = run([on_demand("a", chance)], ["#a_failed"]).indicators["#a_failed"]
    exact = stats.binomtest(round(rare.mean * 20_000), 20_000).proportion_ci(0.9)
    assert (rare.low, rare.high) == pytest.approx(exact, rel=1e-6)


def test_misses_are_explained_by_the_failures_that_cause_them():
    chances = {"pump_1": 0.2, "pump_2": 0.2, "valve": 0.02, "lamp": 0.5} | {
        f"spare_{n}": 0 for n in range(70)
    }
    experiment = experiment_of(
        [on_demand(name, chance) for name, chance in chances.items()],
        [{"id": "goal", "expression": "(#pump_1_ok | #pump_2_ok) & #valve_ok"}],
        marking=dict.fromkeys(chances, 1) | {f"spare_{n}_failed": 0 for n in range(70)},
        places=[{"id": f"{name}_failed", "failed": True} for name in chances],
    )
    goal = simulate(experiment).indicators["goal"]
    places = {one.places[0]: one for one in goal.explanation.places}
    assert set(places) == {"pump_1_failed", "pump_2_failed", "valve_failed"}
    assert places["valve_failed"].among_misses == pytest.approx(0.02 / 0.0592, abs=0.05)
    assert places["pump_1_failed"].among_all == pytest.approx(0.2, abs=0.015)
    [pair] = goal.explanation.sets
    assert pair.places == ["pump_1_failed", "pump_2_failed"]
    assert (pair.among_misses, pair.among_all) == pytest.approx((0.04 / 0.0592, 0.04), rel=0.12)
    assert goal.explanation.with_no_failure == 0
    end = replay(experiment, goal.missed_history)[-1].marking
    assert end["valve_failed"] or (end["pump_1_failed"] and end["pump_2_failed"])


def test_the_spread_between_batches_leaves_out_their_sampling_noise():
    chances = np.linspace(0.4, 0.6, 200)
    varied, steady = run(
        [on_demand("a", "p"), on_demand("b", 0.5)],
        ["#a_failed", "#b_failed"],
        marking={"a": 1, "b": 1},
        draws={"p": chances.tolist()},
        histories=200,
    ).indicators.values()
    assert np.std(varied.batch_means) > 1.1 * chances.std()
    assert varied.sd == pytest.approx(chances.std(), rel=0.12)
    assert (varied.p5, varied.p50, varied.p95) == pytest.approx((0.41, 0.5, 0.59), abs=0.02)
    assert varied.high - varied.mean == pytest.approx(1.65 * np.std(varied.batch_means) / 200**0.5, rel=0.02)
    assert varied.curve.high[-1] == pytest.approx(varied.high)
    assert steady.sd < 0.6 * np.std(steady.batch_means)


@pytest.mark.parametrize("fields", [{}, {"precision": 0.005}, {"draws": {"unused": [1, 2, 3, 4, 5]}}])
def test_the_result_does_not_depend_on_how_the_work_is_shared(fields, monkeypatch):
    failed = [{"id": "down", "failed": True}]
    experiment = experiment_of(REPAIRABLE, KINDS, places=failed, histories=60_000, **fields)
    expected = simulate(experiment, threads=3)
    monkeypatch.setattr("app.methods.nets.batch._SLICE", 50_000)
    sent = Experiment.model_validate_json(experiment.model_dump_json())
    done, merged = 0, None
    while chunks := next_chunks(sent, done, merged):
        tallies = {number: run_chunk(sent, number) for number in reversed(chunks)}
        # As if a worker had been lost halfway through the round.
        for number in chunks[:3]:
            done, merged = number + 1, merge(merged, tallies[number])
    assert summarise(sent, merged) == expected == NetResult.model_validate_json(expected.model_dump_json())
    assert share_done(sent, done) == expected.histories / 60_000


def test_a_run_stops_at_its_precision_or_says_that_it_did_not_reach_it():
    result = run(REPAIRABLE, KINDS, histories=10**9, precision=0.005)
    assert result.is_precise
    assert 25_000 < result.histories < 50_000
    assert run(REPAIRABLE, KINDS, histories=100, precision=0.005).is_precise is False
    assert len(next_chunks(experiment_of(REPAIRABLE, histories=10**9), 0, None)) == 256


def test_progress_can_stop_a_chunk_that_would_take_hours():
    def give_up(_share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(experiment_of(REPAIRABLE, horizon=100_000, histories=10**9), give_up)


def test_the_key_follows_only_what_affects_the_result():
    def key(transition=(), **fields):
        fields = {"parameters": {"rate": 1}} | fields
        return experiment_of([move("a", "b", "exp(rate)") | dict(transition)], ["#b"], **fields).key

    words = {"name": "Fail", "note": "Why", "module": "Pump"}
    assert key() == key(words, id="other", name="Other") == key(parameters={"rate": 1, "unused": 2})
    others = [{"seed": 2}, {"histories": 5}, {"horizon": 2}, {"precision": 0.1}, {"parameters": {"rate": 2}}]
    others += [{"parameters": {}, "draws": {"rate": [1, last]}} for last in (2, 3)]
    others += [{"places": [{"id": "b", "failed": True}]}, {"transition": {"priority": 1}}]
    assert len({key(), *(key(**fields) for fields in others)}) == len(others) + 1


def test_importing_does_not_load_numba():
    script = "import sys, app.calculation.simulation; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_net_that_was_compiled_before_follows_its_new_parameters():
    def mean(**fields):
        return run([move("a", "b", guard="time() >= t")], ["#b"], histories=1, **fields).indicators["#b"].mean

    given = [
        {"parameters": {"t": 0.5}},
        {"parameters": {"t": 2}},
        {"draws": {"t": [0.5]}},
        {"draws": {"t": [2]}},
    ]
    assert [mean(**fields) for fields in given] == [1, 0, 1, 0]
