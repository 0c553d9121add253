import pytest

from app.calculation.simulation import Experiment, replay, simulate
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.language.errors import InputError
from tests.support.nets import experiment_of, move, net_of, run

STATE = {"variables": {"x": 0}, "parameters": {"p": 0.7}}
AT_RUN_TIME = [
    (move("a", None, "x - 1"), "is negative (-1)"),
    (move("a", None, "norm(0.1, 1)"), "is negative"),
    (move("a", None, "sqrt(x - 1)"), "has no value"),
    (move("a", None, "1 / x"), "divides by zero"),
    (move("a", None, "exp(x - 1)"), "is negative (-1)"),
    (move("a", None, "exp(-p)"), "is negative (-0.7)"),
    (move("a", None, "unif(p, x)", servers=2), "outside its range"),
    (move("a", None, guard="1 / x > 0"), "The guard"),
    (move("a", None, assign=["x = 1 / #a"]), "An assignment"),
    (move("a", "a", "0.0001", assign=["x = 2 * x + 1"]), "grows too large"),
    (move("a", None, branches=[{"probability": "p"}, {"probability": "p"}, {}]), "add up to 1.4"),
    (move("a", None, branches=[{"probability": "p"}]), "add up to 0.7"),
    (move("a", None, branches=[{"probability": "-p"}, {}]), "is negative (-0.7)"),
    (move("a", None, branches=[{"probability": "p / x"}, {}]), "has no value"),
]
RUNAWAYS = [
    (move("a", "a"), "a loop that takes no time"),
    (move("a", "a", "if time() < 0.5 then 0.5 else 1e-30"), "a loop that takes no time"),
    (move(None, "b"), "the tokens in “b” grow without bound"),
    (move("a", "a", "1e-8", outputs={"a": 2}), "grow without bound"),
    (move("a", "a", "0.01", outputs={"a": 20}, servers="infinite"), "firings under way"),
    (move("a", "a", "1e-9"), "more firings than one history may have"),
]
ON_SIGHT = [
    (move("a", None, guard="xx > 0"), "Did you mean “x”?"),
    (move("a", None, guard="a > 0"), "Count its tokens with #a."),
    (move("a", None, guard="#9"), "“9” is not a place"),
    (move("a", None, inhibitors=["aa"]), "“aa” is not a place. Did you mean “a”?"),
    (move("a", None, assign=["p = 1"]), "“p” is not a variable"),
    (move("a", None, "drc(-1)"), "cannot be negative"),
    (move("a", None, "unif(2, 1)"), "has no value"),
    (move("a", None, guard="unif(0, 1) < p"), "A law cannot be drawn here"),
    (move("a", None, guard="time() - x > 1"), "compared with a fixed time"),
    (move("a", None, branches=[{"probability": 0.6}, {"probability": "0.5"}, {}]), "add up to 1.1"),
    (move("a", None, branches=[{"probability": 0.6}]), "add up to only 0.6"),
    (move("a", None, branches=[{}, {}]), "Only one branch"),
]


def refusal_of(action, *arguments, **fields):
    with pytest.raises(InputError) as caught:
        action(*arguments, **fields)
    return str(caught.value)


@pytest.mark.parametrize(("transition", "words"), AT_RUN_TIME + RUNAWAYS + ON_SIGHT)
def test_a_bad_transition_is_named(transition, words):
    bystander = move("y", "z", "0.25")
    message = refusal_of(run, [bystander, transition], marking={"a": 1, "y": 1}, histories=1000, **STATE)
    assert f"“{transition['id']}”" in message
    assert words in message


@pytest.mark.parametrize(
    ("transition", "words"), [case for case in AT_RUN_TIME if "norm" not in case[0]["delay"]]
)
def test_the_interpreter_refuses_in_the_same_words(transition, words):
    experiment = experiment_of([transition], histories=1, **STATE)
    assert refusal_of(replay, experiment, 0, 2000) == refusal_of(simulate, experiment)


def test_the_lowest_failing_history_decides():
    experiment = experiment_of([move("a", "b", "norm(3, 1)")])
    assert refusal_of(simulate, experiment, threads=1) == refusal_of(simulate, experiment, threads=4)


def test_an_indicator_may_lack_a_value_only_for_no_time():
    assert run([move("a", "b")], ["1 / #b"], histories=1).indicators["1 / #b"].mean == 1
    assert "Indicator “1 / #b” has no value at 0 h" in refusal_of(run, [move("a", "b", "0.5")], ["1 / #b"])


def test_a_parameter_with_no_value_is_never_taken_as_zero():
    experiment = Experiment(net=net_of([move("a", "b", "p")], parameters=["p"]), histories=1, seed=1)
    assert refusal_of(simulate, experiment) == "The parameter “p” has no value."


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"transitions": [move("a", "b"), move("a", "b")]}, "“a_b” is listed twice"),
        ({"variables": {"p": 0}, "parameters": {"p": 1}}, "“p” is listed twice"),
        ({"places": [{"id": "a", "tokens": 2, "capacity": 1}]}, "more tokens than its capacity"),
        ({"indicators": [{"id": "late", "expression": "#a", "at": 2}]}, "after the net's horizon"),
        ({"indicators": [f"#a + {n}" for n in range(201)]}, "more than 200"),
    ],
)
def test_faults_that_span_the_net(fields, words):
    assert words in refusal_of(run, **{"transitions": []} | fields)


def test_very_deep_nesting_is_refused_and_the_deepest_allowed_runs():
    transition = {"id": "t", "guard": "-(" * 5000 + "#a" + ")" * 5000}
    assert "nested 100 levels" in refusal_of(parse, Net, {"id": "net", "transitions": [transition]})
    for opening in ("-(", "#a & (#b | ("):
        depth = 98 // opening.count("(")
        guard = opening * depth + "#a" + ")" * (depth * opening.count("("))
        assert run([move("a", "b", guard=guard)], histories=1).places["b"].final == 1


def test_a_net_in_which_everything_touches_everything_is_refused(monkeypatch):
    monkeypatch.setattr("app.methods.nets.compiler.MOST_LINKS", 500)
    assert "Split the net" in refusal_of(run, [move("a", f"b{n}", guard=f"#a > {n}") for n in range(40)])
