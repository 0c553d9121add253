import copy
import math
import random

import pytest

from app.calculation.calculate import calculate
from app.document.laws import parse_law
from app.document.validation import parse_study
from app.language.errors import InputError
from tests.support.studies import changed, random_study, tank


def scored(score):
    return {"influences": [{"factor": "wear", "weight": 2, "score": score}]}


def diagram(**sides):
    return {"barriers": None, "outcome": None, "diagram": {"barrier": "trip"} | sides}


def refused(data):
    with pytest.raises(InputError) as caught:
        parse_study(data)
    return caught.value


@pytest.mark.parametrize(
    ("kind", "element", "fields", "words"),
    [
        ("events", "valve", {"probability": 1.5}, "probability: 1.5 is outside 0 to 1"),
        ("events", "valve", {"probability": -0.1}, "-0.1 is outside 0 to 1"),
        ("events", "valve", {"probability": math.nan}, "NaN"),
        ("events", "valve", {"probability": math.inf}, "too large"),
        ("events", "valve", {"probability": True}, "A number is needed"),
        ("events", "valve", {"probabilty": 0.1}, "Did you mean “probability”?"),
        ("events", "valve", {"probability": {"failure_rate": 1e-6}}, "test_interval: This is required"),
        ("events", "valve", {"frequency": 1}, "a frequency, not a probability"),
        ("events", "valve", {"site_value": 2}, "site_value: 2 is outside 0 to 1"),
        ("events", "valve", {"limits": {"low": 0.02, "high": 0.1}}, "do not enclose the generic value 0.01"),
        ("events", "valve", {"limits": {"low": 0, "high": 0.005}}, "limits › high: The limits"),
        ("events", "valve", {"limits": {"low": 0, "high": 2}}, "2 is outside 0 to 1"),
        ("events", "valve", {"limits": {"low": 0}}, "both a low and a high"),
        ("events", "valve", {"limits": {"factor": 3, "low": 0}}, "not both"),
        ("events", "valve", {"limits": {"factor": 0.5}}, "must be 1 or more"),
        ("events", "valve", {"uncertainty": "lognormal(1, 2)"}, "is not a law"),
        ("events", "valve", {"uncertainty": "nlog(0,01, 3)"}, "semicolons"),
        ("events", "valve", {"uncertainty": "unif(2, 1)"}, "min ≤ max"),
        ("events", "valve", scored("G"), "“G” is not one of: A, B, C, D, E, F"),
        ("events", "valve", scored({"B": 0.5, "C": 0.3}), "add up to 0.8"),
        ("events", "valve", scored({"b": 0.5, "B": 0.5, "C": 0.5}), "“B” is listed twice"),
        ("events", "valve", {"influences": [{"factor": "wear", "weight": 0}]}, "above zero"),
        ("events", "valve", {"influences": [{"factor": "waer", "weight": 2}]}, "Did you mean “wear”?"),
        ("events", "valve", {"influences": [{"factor": "wear", "weight": 2}] * 2}, "listed twice"),
        ("events", "valve", {"name": "a\x00"}, "null or broken character"),
        ("events", "overfill", {"frequency": -1}, "is negative"),
        ("events", "overfill", {"frequency": {"low": 2, "high": 1}}, "below the low end"),
        ("events", "overfill", {"frequency": {"total_frequncy": 2}}, "Did you mean “total_frequency”?"),
        ("gates", "no-trip", {"inputs": ["sensor", "valv"]}, "“valv” does not exist. Did you mean “valve”?"),
        ("gates", "no-trip", {"inputs": ["no-trip"]}, "cycle: no-trip → no-trip"),
        ("gates", "no-trip", {"inputs": ["valve", "valve"]}, "listed twice"),
        ("gates", "no-trip", {"inputs": ["overfill"]}, "is an initiating event"),
        ("gates", "no-trip", {"type": "atleast", "min": 3}, "at least 3 inputs but has 2"),
        ("gates", "no-trip", {"type": "atleast", "min": 1.5}, "not a whole number"),
        ("gates", "no-trip", {"type": "atleast", "min": 0}, "1 or more"),
        ("gates", "no-trip", {"min": 2}, "Only a k of n gate"),
        ("gates", "no-trip", {"type": "not"}, "takes one input"),
        ("gates", "no-trip", {"type": "xor", "inputs": ["sensor", "valve", "operator"]}, "takes two inputs"),
        ("barriers", "trip", {"fails_when": "nothing"}, "does not exist"),
        ("scenarios", "S", {"initiator": "valve"}, "cannot start a scenario"),
        ("scenarios", "S", {"initiator": "no-trip"}, "cannot start a scenario"),
        ("scenarios", "S", {"barriers": ["trip", "trip"]}, "listed twice"),
        ("scenarios", "S", {"outcome": "spil"}, "Did you mean “spill”?"),
        ("scenarios", "S", {"diagram": {"barrier": "trip"}}, "not both"),
        ("scenarios", "S", diagram(fails={"barrier": "trip"}), "met twice on one path"),
        ("scenarios", "S", diagram(works={"barrier": "dyke"}), "diagram › works › barrier: Barrier “dyke”"),
    ],
)
def test_bad_input_gets_one_fault_naming_the_element_and_the_cause(kind, element, fields, words):
    [flaw] = refused(changed(tank(), kind, element, **fields)).flaws
    assert flaw.element == element
    assert f"“{element}”" in str(flaw)
    assert words in str(flaw)


@pytest.mark.parametrize(
    ("lists", "words"),
    [
        ({"format": 2, "novelty": []}, "needs a newer Parapet"),
        ({"format": None}, "starts with “format: 1”"),
        ({"title": " "}, "title: This is required"),
        ({"senarios": []}, "Did you mean “scenarios”?"),
        ({"tasks": [{"id": "T"}, {"name": "No id"}]}, "Task number 2, id: This is required"),
        ({"tasks": [{"id": "é 1"}, {"id": " e\u0301\u00a01"}]}, "already taken by: Task “é 1”"),
        ({"tasks": [{"id": ".."}]}, "visible characters"),
        ({"gates": [{"id": "valve", "type": "or"}]}, "already taken by: Event “valve”"),
        ({"outcomes": [{"id": "safe"}]}, "built-in outcome"),
        ({"tasks": [{}] * 50_001}, "up to 50000 elements"),
    ],
)
def test_a_bad_study_is_refused(lists, words):
    assert words in str(refused(tank(**lists)))


def test_an_event_without_a_value_cannot_take_both_roles():
    data = changed(tank(), "events", "valve", probability=None, site_value=0.1)
    assert "cannot also start a scenario" in str(refused(changed(data, "scenarios", "S", initiator="valve")))


def test_choices_are_read_in_any_case():
    data = changed(changed(tank(), "gates", "no-trip", type=" OR"), "events", "valve", **scored("b"))
    study = parse_study(data)
    assert (study.gate["no-trip"].type, study.event["valve"].influences[0].score) == ("or", "B")


def test_a_law_takes_decimal_commas_between_semicolons():
    assert parse_law("NLOG(0,001; 3)") == parse_law("nlog(1e-3, 3)")


def places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from places(value)


def test_any_value_in_any_place_is_calculated_or_refused_in_words():
    rng = random.Random(1)
    strays = [
        None,
        "",
        "x",
        "E0",
        "G0",
        "B0",
        "I0",
        "safe",
        -1,
        0,
        5e-324,
        1e15,
        True,
        [],
        [[]],
        {},
        {"a": 1},
    ]
    calculated = 0
    for seed in range(200):
        data = random_study(seed % 5, events=3, gates=3)
        holder, key = rng.choice(list(places(data)))
        holder[key] = copy.deepcopy(rng.choice(strays))
        try:
            outcome = calculate(parse_study(data)).model_dump_json()
            calculated += 1
        except InputError as error:
            outcome = str(error)
        assert "This is not valid" not in outcome
    assert 10 < calculated < 190
