"""House events, conditions, initiators and consequences of event trees."""

import itertools
import math
import random
from collections import Counter

import pytest

from app.calculation.calculate import calculate
from app.language.errors import InputError
from tests.formats.open_psa.test_event_trees import X, Y, Z, false, fork, outcomes, times, tree, true
from tests.formats.open_psa.writing_xml import define, events, parameter, read, tag

ODDS = {"a": 0.1, "b": 0.2, "c": 0.3}
HOUSES = define("house-event", "h") + define("house-event", "k", tag("constant", value="true"))
GATES = {
    "g": (tag("or", "a", tag("and", "h", "b")), lambda s: s["a"] or (s["h"] and s["b"])),
    "m": (tag("atleast", "h", "k", "c", "b", min=3), lambda s: s["h"] + s["k"] + s["c"] + s["b"] >= 3),
    "n": (tag("xor", "g", tag("and", "k", "c")), lambda s: GATES["g"][1](s) != (s["k"] and s["c"])),
}
PLANT = define("fault-tree", "FT", HOUSES, *(define("gate", name, text) for name, (text, _) in GATES.items()))
ON_A = fork("F", success=false("a") + X, failure=true("a") + Y)


def setting(house, value=True):
    return tag("set-house-event", tag("constant", value=str(value).lower()), name=house)


def random_branch(chance, functions):
    """Its XML, and the sequence that it reaches from a state of the events and of the forks so far."""
    text, steps = "", []
    for _ in range(chance.randrange(3)):
        house, value = chance.choice("hk"), chance.random() < 0.5
        function, state = chance.choice("FG"), chance.choice(["success", "failure"])
        test = tag("test-functional-event", name=function, state=state)
        text += tag("if", test, setting(house, value), setting(house, not value))
        steps.append((house, value, function, state))
    end, gate = chance.choice("XYZ"), chance.choice([*GATES])
    if functions:
        sides = {state: random_branch(chance, functions[1:]) for state in ("success", "failure")}
        text += fork(
            functions[0], success=false(gate) + sides["success"][0], failure=true(gate) + sides["failure"][0]
        )

    def reach(state):
        for house, value, function, wanted in steps:
            state[house] = value == (state.get(function) == wanted)
        if not functions:
            return end
        state[functions[0]] = "failure" if GATES[gate][1](state) else "success"
        return sides[state[functions[0]]][1](state)

    return text if functions else text + tag("sequence", name=end), reach


@pytest.mark.parametrize("seed", range(12))
def test_house_events_and_conditions_agree_with_a_walk_through_every_state(seed):
    text, reach = random_branch(random.Random(seed), "FGH")
    expected = Counter()
    for row in itertools.product((False, True), repeat=3):
        state = dict(zip(ODDS, row, strict=True))
        weight = math.prod(p if state[event] else 1 - p for event, p in ODDS.items())
        expected[reach(state | {"h": False, "k": True})] += weight
    found = outcomes(tree(text, define("functional-event", "H")), PLANT)
    assert [found.get(name, 0) for name in "XYZ"] == pytest.approx([expected[name] for name in "XYZ"])


def test_what_is_set_at_the_start_is_given_and_what_is_set_later_copies_its_gates():
    later = setting("k", False) + fork("G", success=false("n") + Y, failure=true("n") + Z)
    study = read(tree(setting("h") + fork("F", success=false("g") + X, failure=true("g") + later)), PLANT)
    assert (study.scenario["I"].given, study.barrier["F"].fails_when) == ({"h": True}, "g")
    assert study.gate[study.barrier["G"].fails_when].name == "n, with k false"
    assert calculate(study).outcomes["Z"].generic == pytest.approx(0.28)


def test_a_fork_that_only_sets_house_events_lists_configurations():
    def model(last):
        return tree(fork("F", on=setting("h") + true("g") + X, off=true("g") + last)), PLANT

    study = read(*model(Y))
    assert [(one.name, one.given) for one in study.scenarios] == [
        ("I (F: on)", {"h": True}),
        ("I (F: off)", {}),
    ]
    assert [calculate(study).outcomes[name].generic for name in "XY"] == pytest.approx([0.28, 0.1])
    with pytest.raises(InputError, match="Several configurations lead to “X”"):
        read(*model(X))


def test_each_initiating_event_of_a_group_takes_its_own_way():
    asked = tag("test-initiating-event", name="J")
    both = tag("if", tag("test-initiating-event", name="small"), times(tag("ite", asked, 3, 5)))
    members = (tag("initiating-event", name=name) for name in "JK")
    group = define("initiating-event-group", "small", *members, event_tree="T")
    result = calculate(read(tree(both + ON_A), *(define("initiating-event", name) for name in "JK"), group))
    assert [result.scenarios[key].outcomes["Y"].generic for key in "IJK"] == pytest.approx([0.1, 0.3, 0.5])


@pytest.mark.parametrize(
    ("cause", "expected"),
    [
        (tag("basic-event", name="often"), 0.4),
        (tag("basic-event", name="a"), 0.1),
        (tag("gate", name="either"), 0.1 * 0.44),
        (tag("gate", name="g"), 0.1),
        (parameter("hourly"), 0.876),
    ],
    ids=range(5),
)
def test_an_event_a_gate_or_a_parameter_gives_the_frequency(cause, expected):
    more = define("gate", "either", tag("or", "b", "c")), define("parameter", "hourly", 1e-3, unit="hours-1")
    start = define("initiating-event", "J", cause, event_tree="T")
    often = events(often=4 if "often" in cause else 1)
    found = calculate(read(tree(ON_A), PLANT, often, start, *more)).scenarios["J"].outcomes["Y"]
    assert (found.generic, found.assumed) == (pytest.approx(expected), False)


def test_a_setting_does_not_reach_back_to_the_initiating_gate():
    start = define("initiating-event", "J", tag("gate", name="g"), event_tree="T")
    study = read(tree(setting("h") + fork("F", u=false("m") + X, v=true("m") + Y)), PLANT, start)
    assert calculate(study).scenarios["J"].outcomes["Y"].generic == pytest.approx(0.1 * 0.44)


def test_consequences_gather_sequences_and_are_not_counted_twice():
    def consequence(name, sequence):
        return define("consequence", name, tag("initiating-event", name="I"), sequence)

    members = (
        tag("consequence", name="small"),
        tag("consequence", name="large"),
        tag("consequence-group", name="any"),
    )
    state = times(2) + fork("F", u=false("a") + X, v=true("a") + fork("G", u=false("b") + Y, v=true("b") + Z))
    groups = consequence("small", Y), consequence("large", Z), define("consequence-group", "any", *members)
    result = calculate(read(tree(state), *groups))
    expected = {"X": 1.8, "Y": 0.16, "Z": 0.04, "small": 0.16, "large": 0.04, "any": 0.2}
    assert {key: found.generic for key, found in result.outcomes.items()} == pytest.approx(expected)
    assert sum(found.generic for found in result.scenarios.values()) == pytest.approx(2)
