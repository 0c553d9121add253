"""What is foreseen of a net must be what each of its histories gives."""

import random

import numpy as np
import pytest

from app.calculation.nets.demands import demands_of, forced
from app.calculation.nets.table import table_of
from app.calculation.nets.uses import Uses
from app.calculation.simulation import Experiment, simulate
from app.calculation.simulation.modelling import model_of
from app.methods.nets.strata import weights_of
from tests.support.nets import experiment_of, move

DELAYS = [
    "0",
    "0",
    "0.1",
    "0.2",
    "0.3",
    "unif(0, 0.2)",
    "unif(0.1, 0.3) * 2",
    "exp(300)",
    "exp(2)",
    "0.1 * #p0",
]


def random_net(luck):
    """Mostly flowing one way, with rivals for a token, inhibitors, capacities and a loop now and then."""
    places = ["p0", "p1"]

    def condition(depth=2):
        if depth and luck.random() < 0.55:
            a, b, c = (condition(depth - 1) for _ in range(3))
            return luck.choice([f"({a} & {b})", f"({a} | {b})", f"!({a})", f"@(2)({a}, {b}, {c})"])
        place, sign = f"#{luck.choice(places)}", luck.choice(["==", "==", "!=", "<", "<=", ">", ">="])
        bound = luck.choice([0, 1, 1, 1, 2])
        return luck.choice(
            [*[f"{place} {sign} {bound}"] * 5, f"{bound} {sign} {place}", "x > 0", "time() > 0.2"]
        )

    transitions, marking = [], {"p0": 1, "p1": luck.randint(0, 2)}
    for n in range(luck.randint(3, 8)):
        if luck.random() < 0.5:
            marking[source := f"w{n}"] = 1
        else:
            source = luck.choice(places)
        target = luck.choice(places[1:]) if luck.random() < 0.15 else f"done{n}"
        fields = {"id": f"t{n}", "inputs": {source: luck.choice([1] * 9 + [2])}, "delay": luck.choice(DELAYS)}
        if target in places and fields["delay"] in ("0", "0.1 * #p0"):
            fields["delay"] = "0.1"
        options = {
            "guard": condition(1),
            "inhibitors": {luck.choice(places): 1},
            "priority": luck.choice([-1, 1]),
            "memory": "resume",
            "assign": ["x = 1"],
        }
        fields |= {key: value for key, value in options.items() if luck.random() < 0.3}
        ways = [{"probability": 0.3, "outputs": [f"failed{n}"]}, {"outputs": [target]}]
        is_drawn = luck.random() < 0.6
        transitions.append(
            fields | ({"branches": luck.sample(ways, 2)} if is_drawn else {"outputs": [target]})
        )
        places += [target, f"failed{n}"][: 1 + is_drawn]
    indicators = [
        {"id": f"i{n}", "expression": condition(), "kind": kind, "at": luck.choice([0, 0.1, 0.3, 0.6, 1])}
        for n, kind in enumerate(["value", "value", "reached", "reached"])
    ]
    limited = [{"id": place, "capacity": 2} for place in set(places) if luck.random() < 0.1]
    return experiment_of(
        transitions, indicators, marking=marking, places=sorted(limited, key=str), variables={"x": 0}
    )


def test_no_history_contradicts_a_stratum_that_is_certain():
    certain = total = 0
    for seed in range(150):
        plain = random_net(random.Random(seed))
        table = table_of(plain, Uses(), {one.id: False for one in plain.net.indicators}, is_sharing=False)
        taken, ceilings = table.strata.taken, table.strata.ceilings
        assert weights_of(taken, table.usual).sum() == pytest.approx(1), seed
        net, names = forced(plain.net, table.demands)
        draws = dict(zip(names, np.nan_to_num(taken, nan=0.5).T.tolist(), strict=True)) or {"none": [0]}
        result = simulate(Experiment(net=net, draws=draws, histories=60, seed=seed), threads=1)
        true = np.array([one.batch_means for one in result.indicators.values()]).T
        assert (true[ceilings[:, :, 1] == 0] == 0).all(), seed
        assert (true[ceilings[:, :, 0] == 0] == 1).all(), seed
        certain, total = certain + (ceilings.min(axis=2) == 0).sum(), total + true.size
    assert certain > total / 2


def drawn(source, target, **fields):
    return move(source, None, **fields) | {"branches": [{"probability": 0.1}, {"outputs": [target]}]}


@pytest.mark.parametrize(
    ("transitions", "marking", "once"),
    [
        ([move("a", "b"), drawn("b", "c")], {"a": 1}, True),
        ([move("a", "b"), drawn("b", "c")], {"a": 2}, False),
        ([drawn("a", "b"), move("b", "a", "1")], {"a": 1}, False),
        ([move(None, "a", "1"), drawn("a", "b")], {"a": 0}, False),
        ([drawn("a", "a", delay="1")], {"a": 1}, False),
    ],
)
def test_only_a_draw_that_is_made_once_is_a_demand(transitions, marking, once):
    experiment = experiment_of(transitions, marking=marking)
    assert len(demands_of(experiment.net, model_of(experiment), {})) == once
