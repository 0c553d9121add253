"""Comparing `time()` allows for rounding, alike in the kernel and in the interpreter."""

import operator

import pytest

from app.calculation.simulation import Game, replay, simulate
from tests.support.nets import experiment_of, move

SIGNS = {
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "<": operator.lt,
    "==": operator.eq,
    "!=": operator.ne,
}
# Each with the side of 0.3 on which it counts as lying.
MOMENTS = {"0.3": 0, "0.1 + 0.2": 0, "0.7 - 0.4": 0, "0.30000001": 1, "0.29999999": -1}


def comparisons(moment, side):
    """Each with its truth at 0.3."""
    forwards = {f"time() {sign} {moment}": holds(0, side) for sign, holds in SIGNS.items()}
    return forwards | {f"{moment} {sign} time()": holds(side, 0) for sign, holds in SIGNS.items()}


@pytest.fixture(params=[(text, form) for text in MOMENTS for form in ("fixed", "drawn")], ids=str)
def case(request):
    """The kernel follows a fixed moment with counters, and a drawn one with instructions."""
    text, form = request.param
    truths = comparisons(text if form == "fixed" else f"zero + ({text})", MOMENTS[text])
    return truths, {"draws": {"zero": [0]}, "histories": 1}


def means(experiment):
    return [one.mean for one in simulate(experiment, threads=1).indicators.values()]


@pytest.mark.parametrize("horizon", [0.3, 1])
def test_in_an_indicator(case, horizon):
    truths, fields = case
    indicators = [{"id": f"i{n}", "expression": text, "at": 0.3} for n, text in enumerate(truths)]
    assert means(experiment_of([], indicators, horizon=horizon, **fields)) == list(truths.values())


def test_in_a_guard(case):
    truths, fields = case
    net = [move("a", "b", "0.1"), move("b", "open", "0.2"), move("open", None, priority=-1)]
    net += [move(f"p{n}", f"q{n}", guard=f"#open & {text}") for n, text in enumerate(truths)]
    marking = {"a": 1} | {f"p{n}": 1 for n in range(len(truths))}
    places = [f"q{n}" for n in range(len(truths))]
    experiment = experiment_of(net, [f"#{place}" for place in places], marking=marking, **fields)
    played = replay(experiment, 0)[-1].marking
    assert means(experiment) == [played[place] for place in places] == list(truths.values())


@pytest.mark.parametrize("text", MOMENTS)
@pytest.mark.parametrize("form", ["{}", "zero + ({})"])
@pytest.mark.parametrize("delays", [("0.1", "0.2"), ("0", "0.3")])
def test_in_an_assignment(text, form, delays):
    truths = comparisons(form.format(text), MOMENTS[text])
    names = [f"x{n}" for n in range(len(truths))]
    assign = [f"{name} = ({truth})" for name, truth in zip(names, truths, strict=True)]
    net = [move("a", "b", delays[0]), move("b", "c", delays[1], assign=assign)]
    experiment = experiment_of(net, names, variables=dict.fromkeys([*names, "zero"], 0), histories=1)
    played = replay(experiment, 0)[-1].variables
    assert means(experiment) == [played[name] for name in names] == list(truths.values())


@pytest.mark.parametrize("horizon", [0.3, 1])
@pytest.mark.parametrize(("sign", "is_met"), [(">=", True), ("==", True), (">", False)])
@pytest.mark.parametrize("moment", ["0.1 + 0.2", "0.7 - 0.4"])
def test_a_guard_meets_the_deadline_that_it_names(moment, sign, is_met, horizon):
    guard = f"time() {sign} {moment}"
    indicators = [
        {"id": "fired", "expression": "#b", "at": 0.3},
        {"id": "held", "expression": guard, "at": 0.3, "kind": "reached"},
    ]
    experiment = experiment_of([move("a", "b", guard=guard)], indicators, horizon=horizon, histories=1)
    assert means(experiment) == [is_met, is_met]
    assert not Game(experiment).is_over
    game = Game(experiment, "n")
    assert len(game.firings) == (is_met or horizon == 1)
    assert Game(experiment, "n-n").is_over


def test_other_comparisons_stay_exact():
    assert means(experiment_of([], ["x >= 0.1 + 0.2"], variables={"x": 0.3}, histories=1)) == [0]


def test_only_a_net_that_compares_the_time_has_lost_its_key_of_version_0_1_0():
    def key(assignment):
        return experiment_of([move("a", "b", assign=[assignment])], variables={"x": 0}).key[:16]

    assert key("x = time()") == "918bfb202950ad4a"
    assert key("x = (time() > 1)") != "7d4118618b0799d8"
