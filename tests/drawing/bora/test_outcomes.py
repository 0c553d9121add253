"""The bow-tie and the risk matrix."""

import re

import pytest

from app.calculation.calculate import calculate
from app.calculation.result import Result
from app.document.study import Study
from app.drawing.bora.bow_tie import draw_bow_tie
from app.drawing.bora.bow_tie_lines import consequences_of, threats_of
from app.drawing.bora.risk_matrix import draw_risk_matrix
from tests.calculation.bora.test_safety_functions import overfill
from tests.drawing.reading import SVG, Drawing, link, study_of
from tests.support.studies import changed, random_study, tank


def bow_tie(study, key, result):
    return Drawing(draw_bow_tie(study, result, study.outcome[key], link=link))


def matrix(data):
    study = Study.model_validate(data)
    return Drawing(draw_risk_matrix(study, calculate(study), link=link))


def test_a_top_event_stands_between_its_threats_and_its_consequences():
    data = overfill()
    data["factors"] = [{"id": "upkeep", "score": "E"}, {"id": "design", "score": "B"}]
    data["events"][1]["influences"] = [{"factor": key, "weight": 1} for key in ("upkeep", "design")]
    data["scenarios"] += [
        {"id": "T", "initiator": "cause", "outcome": "overflow"},
        {"id": "U", "initiator": "cause", "outcome": "death"},
    ]
    study = Study.model_validate(data)
    result = calculate(study)
    (death,) = consequences_of(study, result, study.outcome["overflow"])
    assert (death.frequency.generic, len(death.lines)) == (pytest.approx(5e-4), 1)
    drawing = bow_tie(study, "overflow", result)
    drawing.check_boxes_apart()
    assert drawing.width <= 1250
    assert [drawing.texts.count(one) for one in ("Condition", "upkeep (E)", "leaks", "sif-fails")] == [
        3,
        1,
        1,
        1,
    ]
    assert ("/design" in drawing.links, "Safe state" in drawing.text) == (False, False)
    assert "From all causes: 0.10" in drawing.links["/death"]
    plain = bow_tie(study, "death", result)
    assert ("/overflow" in plain.links, "/sif-fails" in plain.links) == (True, False)
    assert "—" in bow_tie(study, "overflow", Result()).texts


@pytest.mark.parametrize("seed", range(6))
def test_the_threats_add_up_to_the_outcome(seed):
    study = Study.model_validate(random_study(seed) if seed else overfill())
    result = calculate(study)
    for outcome in study.outcomes:
        bow_tie(study, outcome.id, result).check_boxes_apart()
        arriving = sum(one.frequency.revised for one in threats_of(study, result, outcome))
        assert arriving == pytest.approx(result.outcomes[outcome.id].revised or 0)


def test_a_large_bow_tie_counts_what_it_leaves_out():
    barriers = [f"b{n}" for n in range(40)]
    study = study_of(
        barriers=[{"id": key} for key in barriers],
        outcomes=[{"id": "fire"}],
        scenarios=[{"id": f"s{n}", "barriers": barriers, "outcome": "fire"} for n in range(30)],
    )
    drawing = bow_tie(study, "fire", Result())
    drawing.check_boxes_apart()
    assert f"Paths not drawn: {30 - 12}." in drawing.text
    assert drawing.texts.count("+36") == 12
    assert max(drawing.width, drawing.height) < 1800


def test_the_matrix_places_an_outcome_between_its_decades():
    drawing = matrix(changed(tank(), "outcomes", "spill", tolerable_frequency=0.01))
    ticks = {text.text: float(text.get("x")) for text in drawing.root.iter(f"{SVG}text")}
    marks = drawing.root.findall(f".//{SVG}a/{SVG}g")
    generic, revised, tolerable = (float(re.findall(r"[\d.]+", mark.get("transform"))[0]) for mark in marks)
    assert ticks["10⁻²"] == tolerable < generic < revised < ticks["10⁻¹"]
    assert drawing.links["/spill"].endswith("Exceeded")
    assert "Not placed" not in drawing.texts


def test_the_matrix_lists_what_it_cannot_place():
    outcomes = [{"id": "spill"}, {"id": "unused", "severity": "major"}]
    scenarios = [*tank()["scenarios"], {"id": "T", "initiator": "overfill"}]
    assert matrix(tank(outcomes=outcomes, scenarios=scenarios)).texts == [
        "Not placed",
        "spill: no severity",
        "unused: no frequency",
        "Accident: no severity",
    ]
    assert matrix({"format": 1, "title": "Empty"}).texts == ["No outcomes yet"]


def test_a_frequency_of_zero_has_a_column_of_its_own():
    assert "0" in matrix(changed(tank(), "events", "overfill", frequency=0)).texts
