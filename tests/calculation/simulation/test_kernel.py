"""The compiled kernel against the plain interpreter, SciPy and the expression language."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from app.calculation.simulation.modelling import model_of
from app.document.expressions import parse_expression
from app.methods.expressions import evaluate
from app.methods.expressions.functions import FUNCTIONS, LAWS, OPERATORS
from app.methods.nets.batch import run_batch
from app.methods.nets.compiler import compile_model
from app.methods.nets.interpreter import History
from app.methods.nets.model import ROUNDING, Breakdown
from tests.support.nets import experiment_of, move

SIGMA, SIGMA_90 = math.log(3) / 1.645, math.log(3) / stats.norm.ppf(0.9)
REFERENCES = {
    "exp_law(2)": stats.expon(scale=0.5),
    "exp(2)": stats.expon(scale=0.5),
    "unif(1, 3)": stats.uniform(1, 2),
    "nlog(2, 3)": stats.lognorm(SIGMA, scale=2 * math.exp(-(SIGMA**2) / 2)),
    "lognormal(0.5, 0.7)": stats.lognorm(0.7, scale=math.exp(0.5)),
    "lognormal(2, 3, 0.9)": stats.lognorm(SIGMA_90, scale=2 * math.exp(-(SIGMA_90**2) / 2)),
    "weibull(2, 0.7)": stats.weibull_min(0.7, scale=2),
    "norm(10, 1.5)": stats.norm(10, 1.5),
    "tri(1, 2, 5)": stats.triang(0.25, 1, 4),
    "beta(2, 5)": stats.beta(2, 5),
    "beta(0.4, 0.6)": stats.beta(0.4, 0.6),
    "gamma(3, 2)": stats.gamma(3, scale=2),
    "gamma(0.3, 2)": stats.gamma(0.3, scale=2),
    "histogram(1, 2, 1, 3, 0, 5, 3)": stats.rv_histogram(([1, 0, 3], [1, 2, 3, 5]), density=False),
}


def traced(model, parameters, histories, firings, uncertain=()):
    """The times and outcomes of the kernel's firings, and its sums."""
    sums = run_batch(
        compile_model(model, parameters, uncertain), parameters, 1, histories, traced=firings
    ).sums
    times, outcomes = sums.trace[sums.trace[:, 1] >= 0].T
    names = [(one.id, outcome.branch) for one in model.transitions for outcome in one.outcomes]
    return times, [names[int(outcome)] for outcome in outcomes], sums


def test_every_law_has_a_reference():
    assert {law.partition("(")[0] for law in REFERENCES} == set(LAWS) - {"drc"} | {"exp"}


@pytest.mark.parametrize("law", REFERENCES)
def test_a_law_draws_as_in_scipy(law):
    model = model_of(experiment_of([move("a", "b", law)], horizon=1e6))
    times = traced(model, {}, range(50_000), 50_000)[0]
    assert stats.kstest(times, REFERENCES[law].cdf).pvalue > 0.001
    for number in range(10):
        history = History(model, {}, 1, number)
        history.step()
        assert history.clock == pytest.approx(times[number], rel=1e-11)


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - set(OPERATORS)))
def test_a_function_has_the_value_that_it_has_elsewhere(name):
    luck, calls = random.Random(name), []
    values = {"a": -1.5, "b": 0, "c": 0.2, "d": 0.6, "e": 1, "f": 2.5, "g": 7}
    for _ in range(40):
        count = luck.choice([count for count in range(6) if count in FUNCTIONS[name].counts])
        calls.append(f"{name}({', '.join(luck.choices(list(values), k=count))})")
    expected = {call: evaluate(parse_expression(call), values, 0) for call in calls}
    defined = {call: value for call, value in expected.items() if not math.isnan(value)}
    sums = traced(model_of(experiment_of([], list(defined), variables=values)), {}, range(1), 0)[2]
    assert sums.gauges["total"] == pytest.approx(list(defined.values()), rel=1e-12)
    for call in sorted(expected.keys() - defined.keys())[::3]:
        with pytest.raises(Breakdown):
            traced(model_of(experiment_of([], [call], variables=values)), {}, range(1), 0)


def random_net(luck):
    places = [f"p{n}" for n in range(luck.randint(2, 7))]

    def arcs(most):
        return {place: luck.choice([1, 1, 1, 2]) for place in luck.sample(places, luck.randint(0, most))}

    def number():
        mark, other = (f"#{luck.choice(places)}" for _ in range(2))
        return luck.choice(
            [mark, mark, f"{mark} + {other}", f"{mark} - {other}", "x", "y", f"max(x, {mark}) / 2"]
        )

    def condition(depth=2):
        if depth and luck.random() < 0.5:
            a, b, c = (condition(depth - 1) for _ in range(3))
            return luck.choice([f"({a} & {b})", f"({a} | {b})", f"!({a})", f"@(2)({a}, {b}, {c})"])
        sign, bound = (
            luck.choice(["==", "!=", "<", "<=", ">", ">="]),
            luck.choice(["0", "1", "1.5", "-1", "k", "u"]),
        )
        return luck.choice(
            [f"{number()} {sign} {bound}", f"{bound} {sign} {number()}", number(), f"time() {sign} u"]
        )

    def assignments():
        choices = ["x = 1", "x = -1", "y = 0", "y = 1.5", f"x = {number()}", "y = norm(0, 1)", "x = time()"]
        return luck.choices(choices, k=luck.choice([0, 0, 1, 2]))

    def transition(n):
        delays = [
            "0.1",
            "0.2",
            "0.3",
            "u / 4",
            "exp(3)",
            f"exp(abs({number()}))",
            "unif(0, 0.5)",
            "gamma(2, 0.1)",
        ]
        fields = {"id": f"t{n}", "inputs": arcs(2), "outputs": arcs(2), "delay": luck.choice(delays)}
        if luck.random() < 0.35:
            # Fuel bounds what takes no time.
            fields |= {"delay": "0", "inputs": fields["inputs"] | {"fuel": 1}}
        chances = luck.choice([[0.3, None], [None, "k / 4", "u / 3"], [0.5, 0.5], ["1 / (2 + #p0)", None]])
        options = {
            "guard": condition(),
            "inhibitors": arcs(1),
            "assign": assignments(),
            "branches": [
                {"probability": one, "outputs": arcs(1), "assign": assignments()} for one in chances
            ],
            "priority": luck.choice([-1, 1]),
            "weight": luck.choice([0.5, 3]),
            "memory": "resume",
            "servers": luck.choice([2, 3]),
        }
        return fields | {key: value for key, value in options.items() if luck.random() < 0.35}

    kinds = [("value", number()), ("value", condition()), ("reached", condition()), ("reached", number())]
    return experiment_of(
        [transition(n) for n in range(70 if luck.random() < 0.04 else luck.randint(2, 9))],
        [{"id": str(n), "kind": kind, "expression": text} for n, (kind, text) in enumerate(kinds)],
        marking={place: luck.randint(0, 3) for place in places} | {"fuel": 15},
        places=[{"id": place, "capacity": 4} for place in places if luck.random() < 0.4],
        variables={"x": 0, "y": -0.5},
        parameters={"k": 2, "u": 0.9},
        horizon=1.5,
    )


@pytest.mark.parametrize("seed", range(80))
def test_the_kernel_and_the_interpreter_agree_firing_for_firing(seed):
    experiment = random_net(random.Random(seed))
    model, parameters = model_of(experiment), experiment.parameters
    times, outcomes, sums = traced(model, parameters, range(2), 100_000, uncertain=["u"])
    firings, values, reached = [], np.zeros(2), np.zeros(2)
    for number in range(2):
        history = History(model, parameters, 1, number)
        seen = [[history.value(one.expression) for one in model.indicators[2:]]]
        while fired := history.step():
            firings.append((history.clock, (fired[0].id, fired[1].branch)))
            seen.append([history.value(one.expression) for one in model.indicators[2:]])
        values += [history.value(one.expression) for one in model.indicators[:2]]
        reached += np.any(seen, axis=0)
    assert outcomes == [outcome for _, outcome in firings]
    assert times == pytest.approx([time for time, _ in firings], rel=ROUNDING)
    assert sums.gauges["total"][:2] == pytest.approx(values)
    assert sums.gauges["total"][3] == reached[1]
    # A condition on the time can also be met between two firings.
    assert sums.gauges["total"][2] == reached[0] or "time" in experiment.net.indicators[2].expression
