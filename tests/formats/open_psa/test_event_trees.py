import pytest

from app.calculation.calculate import calculate
from app.language.errors import InputError
from tests.formats.open_psa.writing_xml import define, events, parameter, read, tag

DATA = events(a=0.1, b=0.2, c=0.3) + define("parameter", "p", tag("uniform-deviate", 0.1, 0.3))
X, Y, Z = (tag("sequence", name=name) for name in "XYZ")


def fork(function, **paths):
    return tag(
        "fork", *(tag("path", text, state=state) for state, text in paths.items()), functional_event=function
    )


def true(formula):
    return tag("collect-formula", formula)


def false(formula):
    return true(tag("not", formula))


def times(expression):
    return tag("collect-expression", expression)


def tree(state, *more):
    declared = [define("functional-event", name) for name in "FG"] + [
        define("sequence", name) for name in "XYZ"
    ]
    start = define("initiating-event", "I", event_tree="T")
    return start + define("event-tree", "T", *declared, *more, tag("initial-state", state)) + DATA


def outcomes(*parts):
    found = calculate(read(*parts)).scenarios["I"].outcomes
    return {name: pair.generic for name, pair in found.items()}


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        (fork("F", success=false("a") + X, failure=true("a") + Y), {"X": 0.9, "Y": 0.1}),
        (fork("F", success=true("a") + X, failure=false("a") + Y), {"X": 0.1, "Y": 0.9}),
        (
            fork("F", u=true(tag("or", "a", "b")) + X, v=true(tag("nor", "b", "a")) + Y),
            {"X": 0.28, "Y": 0.72},
        ),
        (
            fork("F", u=true("a") + true("b") + X, v=false("b") + true("a") + Y, w=false("a") + Z),
            {"X": 0.02, "Y": 0.08, "Z": 0.9},
        ),
        (
            fork("F", u=false("a") + X, v=true("a") + fork("G", u=true("a") + Y, v=false("a") + Z)),
            {"X": 0.9, "Y": 0.1, "Z": 0},
        ),
        (true("a") + fork("F", bypass=X), {"X": 0.1, "no-sequence": 0.9}),
        (
            times(4) + fork("F", u=times(0.2) + X, v=times(0.3) + Y, w=times(0.5) + Z),
            {"X": 0.8, "Y": 1.2, "Z": 2},
        ),
        (fork("F", success=times(0.2) + X, failure=times(0.3) + Y), {"X": 0.2, "Y": 0.3, "no-sequence": 0.5}),
        (
            fork("F", u=times(parameter("p")) + X, v=times(tag("sub", 1, parameter("p"))) + Y),
            {"X": 0.2, "Y": 0.8},
        ),
        (
            fork("F", u=times(0.5) + true("a") + X, v=false("a") + Y),
            {"X": 0.05, "Y": 0.9, "no-sequence": 0.05},
        ),
    ],
    ids=range(10),
)
def test_a_sequence_has_the_probability_of_what_its_paths_collect(state, expected):
    assert outcomes(tree(state)) == pytest.approx(expected)


def test_named_branches_rules_and_linked_trees_are_followed():
    shared = define(
        "branch", "B", fork("G", u=tag("rule", name="R") + X, v=false("b") + tag("sequence", name="L"))
    )
    link = define("sequence", "L", tag("event-tree", name="U"))
    to_shared = tag("branch", name="B")
    last = tag("initial-state", fork("H", u=true("c") + Y, v=false("c") + Z))
    parts = (
        tree(fork("F", u=true("a") + to_shared, v=false("a") + to_shared), link, shared),
        define("event-tree", "U", define("functional-event", "H"), last),
        define("rule", "R", tag("block", true("b"))),
    )
    assert outcomes(*parts) == pytest.approx({"X": 0.2, "Y": 0.24, "Z": 0.56})
    study = read(*parts)
    assert (list(study.scenario), list(study.barrier)) == (["I"], ["F", "G", "H"])
    assert "1 per year" in study.event["I"].note


def test_a_barrier_fails_on_the_path_that_is_not_its_success():
    study = read(tree(fork("F", W=false("a") + X, F=true("a") + Y)))
    assert (study.barrier["F"].fails_when, study.gates) == ("a", ())
    assert study.scenario["I"].diagram.data() == {"barrier": "F", "works": "X", "fails": "Y"}


@pytest.mark.parametrize(
    ("state", "said"),
    [
        (fork("F", u=X, v=true("a") + Y), "“fork” on “F” do not exclude"),
        (fork("F", u=true("a") + X, v=true("b") + Y), "do not exclude"),
        (fork("F", u=times(1) + X, v=times(1e-6) + Y), "do not exclude"),
        (fork("F", u=times(parameter("p")) + X, v=times(0.8) + Y), "uncertain"),
        (tag("set-parameter", 0.5, name="p") + X, "set-parameter"),
        (tag("if", tag("gt", parameter("p"), 0.2), true("a")) + X, "“if” must be certain"),
        (X + Y, "“sequence”"),
        (true("a"), "ends in no"),
        (tag("branch", name="loop"), "leads back to itself"),
        (tag("branch", name="round"), "up to 40 barriers"),
    ],
    ids=range(10),
)
def test_what_no_diagram_can_hold_is_refused(state, said):
    loop = define("branch", "loop", tag("branch", name="loop"))
    around = define("branch", "round", fork("F", bypass=tag("branch", name="round")))
    with pytest.raises(InputError, match=said):
        read(tree(state, loop, around))


def test_a_tree_that_nothing_leads_to_is_a_scenario_of_its_own():
    unreached = define("sequence", "L", tag("event-tree", name="U"))
    study = read(tree(X, unreached), define("event-tree", "U", tag("initial-state", Y)))
    assert {key: scenario.outcome for key, scenario in study.scenario.items()} == {"I": "X", "U": "Y"}
