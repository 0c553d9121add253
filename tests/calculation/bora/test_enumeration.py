"""Random studies against brute-force enumeration."""

import copy
import random

import pytest

from app.calculation.calculate import calculate
from app.calculation.model import solver
from app.document.validation import parse_study
from tests.support.oracle import enumerated
from tests.support.studies import CASES, figures_of, random_study


def close(value):
    return pytest.approx(value, rel=1e-7, abs=1e-15)


def check(data):
    result = calculate(parse_study(data))
    for case in CASES:
        expected, found = enumerated(data, case), figures_of(result, case)
        assert {key for key in expected if key[0] != "gates"} <= set(found)
        for key, value in found.items():
            if key[0] == "outcomes" and value is None:
                assert key not in expected
            else:
                assert value == close(expected.get(key, 0)), (key, case)
    return result


@pytest.mark.parametrize("seed", range(80))
def test_every_figure_agrees_with_enumeration(seed):
    data = random_study(seed)
    result = check(data)
    assert len(result.gates) == len(data["gates"])
    for scenario in data["scenarios"]:
        found = result.scenarios[scenario["id"]]
        initiator = result.events[scenario["initiator"]]
        assert sum(path.revised for path in found.paths) == close(initiator.revised)
        if not (found.shared_events or found.tested_together):
            assert found.independent.revised == close(found.revised)


@pytest.mark.parametrize("seed", range(100, 110))
def test_a_large_study_s_merged_gates_give_the_same_figures(seed, monkeypatch):
    monkeypatch.setattr(solver, "MOST_GATES_ALL_SHOWN", 0)
    check(random_study(seed))


def unfinish(data, rng):
    """Take one thing away, and say from which element."""
    kind = rng.choice(["events", "gates", "barriers", "scenarios", "scenarios"])
    element = rng.choice(data[kind])
    if kind == "events":
        element.update(initiating="frequency" in element, frequency=None, probability=None)
    elif kind == "gates" and element["type"] == "atleast":
        element["min"] = None
    elif kind == "gates":
        element["inputs"] = element["inputs"][:1] if element["type"] == "xor" else []
    elif kind == "barriers":
        element["fails_when"] = None
    elif "diagram" in element:
        element["diagram"][rng.choice(["works", "fails"])] = None
    else:
        element["initiator"] = None
    return element["id"]


@pytest.mark.parametrize("seed", range(200, 280))
def test_an_unfinished_study_gives_only_figures_that_finishing_it_would_not_change(seed):
    finished = random_study(seed, events=5)
    data = copy.deepcopy(finished)
    lacking = unfinish(data, random.Random(seed))
    result = calculate(parse_study(data))

    assert {problem.element for problem in result.problems if problem.severity == "error"} == {lacking}
    assert figures_of(result, "generic").get(("events", lacking)) is None
    for case in CASES:
        expected, found = enumerated(finished, case), figures_of(result, case)
        for key, value in found.items():
            if value is not None:
                assert value == close(expected.get(key, 0)), (key, case)
        assert any(value is not None for value in found.values())
