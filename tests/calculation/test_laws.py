"""What must hold of any study, whatever its figures are."""

import copy
import json
import re
from functools import cache, partial

import pytest

from app.calculation.cases import Cases
from app.calculation.evaluator import evaluate
from app.calculation.model.model import Model
from app.calculation.model.quantities import generic_values
from app.calculation.model.solver import quick_solver_for
from app.calculation.nets.simulator import NO_SIMULATION, Simulator
from app.calculation.options import Options
from app.document.changes.draft import Draft
from app.document.changes.measures import apply_measure
from app.document.validation import parse_study
from app.studies.previews import TriedScore, try_scores
from tests.support.oracle import LETTERS, UNITS, by_id
from tests.support.studies import CASES, figures_of
from tests.support.whole_studies import RATE_UNITS, TIME_UNITS, calculate, for_studies, simulate


def model_of(study):
    return Model.of(study, Simulator(simulate), quick_solver_for)


def findings(data):
    """Every figure, verdict, band and mission's average."""
    return _findings(json.dumps(data))


@cache
def _findings(text):
    result = calculate(parse_study(json.loads(text)))
    found = {(*key, case): value for case in CASES for key, value in figures_of(result, case).items()}
    found |= {("verdict", key): tuple(dict(one.exceeded).values()) for key, one in result.outcomes.items()}
    found |= {("band", key): tuple(dict(one.sil).values()) for key, one in result.barriers.items()}
    return found | {
        ("time", key): one.time and one.time.average.revised for key, one in result.barriers.items()
    }


def assert_same(found, expected):
    for key, value in expected.items():
        assert found[key] == (
            pytest.approx(value, rel=1e-7, abs=1e-15) if isinstance(value, float) else value
        ), key


@for_studies(20)
def test_an_unrelated_element_changes_nothing(data, rng):
    more = copy.deepcopy(data)
    sources = [{"failure_rate": 1e-5, "test_interval": 997}, {"exponential_rate": 1e-5}, {"mission": "crew"}]
    more["events"] += [{"id": f"U{n}", "probability": source} for n, source in enumerate(sources)]
    more["gates"].append({"id": "UG", "type": "and", "inputs": ["U0", "U1", "U2", "E0"]})
    more["barriers"].append({"id": "UB", "fails_when": "UG"})
    more["outcomes"].append({"id": "other", "tolerable_frequency": 1e-6})
    more["scenarios"].append({"id": "US", "initiator": "I0", "barriers": ["UB"], "outcome": "other"})
    assert_same(findings(more), findings(data))


@for_studies(15)
def test_a_renaming_changes_nothing(data, rng):
    names = {"E0": "Z", "E1": "A", "G0": "H0", "lam": "zeta", "F": "wear", "CC": "A0"}

    def renamed(text):
        return re.sub(r"\b(?:E0|E1|G0|lam|CC)\b", lambda found: names[found[0]], text)

    expected = {tuple(map(renamed, key)): value for key, value in findings(data).items()}
    assert_same(findings(json.loads(renamed(json.dumps(data)))), expected)


@for_studies(15)
def test_a_reordering_changes_nothing(data, rng):
    other = copy.deepcopy(data)
    lists = [value for value in other.values() if isinstance(value, list)]
    lists += [
        one[field]
        for part in lists
        for one in part
        for field in ("inputs", "members", "influences")
        if field in one
    ]
    for items in lists:
        rng.shuffle(items)
    assert_same(findings(other), findings(data))


@for_studies(20)
def test_another_unit_changes_nothing(data, rng):
    other = copy.deepcopy(data)
    for key, units in (
        ("lam", RATE_UNITS[1:]),
        ("mu", RATE_UNITS[1:]),
        ("T", TIME_UNITS[1:]),
        ("p", [None, "%"]),
    ):
        parameter, unit = by_id(other, "parameters")[key], rng.choice(units)
        parameter.update(
            value=parameter["value"] * UNITS.get(parameter["unit"], 1) / UNITS.get(unit, 1), unit=unit
        )
    assert_same(findings(other), findings(data))


@for_studies(30, coherent=True)
def test_a_worse_score_a_higher_rate_or_a_longer_interval_never_helps(data, rng):
    # A group's failures are added up as in SCRAM, so a member's total is right only to the first order.
    # And a test at an instant, or between those of its twin, may fall more luckily when it is rarer.
    data["common_causes"], data["measures"] = [], []
    worse = copy.deepcopy(data)
    for event in worse["events"]:
        for influence in event.get("influences", ()):
            if isinstance(influence["score"], str):
                influence["score"] = rng.choice(LETTERS[LETTERS.index(influence["score"]) :])
        if isinstance(source := event.get("probability"), dict) and "test_interval" in source:
            is_plain = not source.get("at_mission_time") and source["first_test"] is None
            event["probability"] = source | {"test_interval": source["test_interval"] * (1 + is_plain)}
    by_id(worse, "parameters")["lam"]["value"] *= 1.5
    before, after = (figures_of(calculate(parse_study(one)), "revised") for one in (data, worse))
    for key in (key for key, value in before.items() if len(key) == 2 and value is not None):
        assert after[key] >= before[key] * (1 - 1e-9), key


@for_studies(15)
def test_a_measures_figures_are_those_after_applying_it(data, rng):
    study = parse_study(data)
    for key, found in calculate(study, Options(measures=True)).measures.items():
        draft = Draft(study)
        apply_measure(draft, study.measure[key], partial(generic_values, NO_SIMULATION))
        after = calculate(parse_study(draft.study.data()))
        assert_same(found.outcomes, {key: one.revised for key, one in after.outcomes.items()})
        assert found.exceeded == {key: one.exceeded.revised for key, one in after.outcomes.items()}


@for_studies(25)
def test_scores_that_are_tried_give_the_figures_and_verdicts_of_scores_that_are_saved(data, rng):
    study, tried = parse_study(data), []
    for event in data["events"]:
        for influence in event.get("influences", ()):
            influence["score"] = rng.choice(LETTERS)
            tried.append(TriedScore(event=event["id"], factor=influence["factor"], score=influence["score"]))
    found, after = try_scores(model_of(study), tried), calculate(parse_study(data))
    for key, shift in found.outcomes.items():
        assert shift.tried == pytest.approx(after.outcomes[key].revised, rel=1e-6)
        assert (shift.exceeded, shift.not_shown) == (
            after.outcomes[key].exceeded.revised,
            after.outcomes[key].not_shown.revised,
        )


@for_studies(25)
def test_a_workshops_preview_gives_the_figures_after_adopting(data, rng):
    study, cases = parse_study(data), Cases(2)
    parameter = by_id(data, "parameters")[rng.choice(["lam", "mu", "T", "p"])]
    parameter["value"] /= 2
    cases.suppose(study.parameter[parameter["id"]], parameter["value"], 1)
    for event in rng.sample(data["events"][:3], 2):
        if "low" not in (event["limits"] or {}):
            event["probability"] = rng.random() / 10
            cases.set_generic(event["id"], event["probability"], 1)
    found = evaluate(model_of(study), cases).frequencies()
    expected = [
        [one.revised for one in calculate(whole).scenarios.values()] for whole in (study, parse_study(data))
    ]
    assert found.tolist() == [
        pytest.approx(row, rel=2e-4 if data["common_causes"] else 1e-7, abs=1e-15) for row in expected
    ]
