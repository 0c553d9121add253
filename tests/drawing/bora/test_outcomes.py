"""The bow-tie and the risk matrix."""

import re

import pytest

from app.calculation.calculate import calculate
from app.calculation.result import Result
from app.document.study import Study
from app.drawing.bora.bow_tie import draw_bow_tie
from app.drawing.bora.bow_tie_wings import wings_of
from app.drawing.bora.risk_matrix import draw_risk_matrix
from tests.drawing.reading import SVG, Drawing, link, pair, study_of
from tests.support.studies import changed, random_study, tank

SPILL = {"barrier": "trip", "works": "safe", "fails": {"barrier": "alarm", "works": "drip", "fails": "spill"}}
OUTCOMES = [*tank()["outcomes"], {"id": "drip", "severity": "minor"}]


def bow_tie(study, key, result):
    return Drawing(draw_bow_tie(study, result, study.outcome[key], link=link))


def matrix(data):
    study = Study.model_validate(data)
    return Drawing(draw_risk_matrix(study, calculate(study), link=link))


def test_the_right_wing_starts_where_a_path_turns_away():
    study = Study.model_validate(
        tank(outcomes=OUTCOMES, scenarios=[{"id": "S", "initiator": "overfill", "diagram": SPILL}])
    )
    result = calculate(study)
    left, right = wings_of(study, result, "drip")
    assert [way.turns for way in left.branches[0].ways] == [(("trip", "fails"), ("alarm", "works"))]
    assert [(branch.end, branch.ways[0].turns) for branch in right.branches] == [
        ("spill", (("alarm", "fails"),)),
        ("safe", (("trip", "works"),)),
    ]
    drawing = bow_tie(study, "drip", result)
    assert set(drawing.links) == {"/overfill", "/trip", "/alarm", "/drip", "/spill"}
    assert all(pair(way) in drawing.texts for way in result.scenarios["S"].paths)
    assert "—" in bow_tie(study, "drip", Result()).texts


@pytest.mark.parametrize("seed", range(10))
def test_the_wings_add_up_to_the_outcome_and_to_the_initiating_events(seed):
    study = Study.model_validate(random_study(seed))
    result = calculate(study)
    for outcome in study.outcomes:
        left, right = wings_of(study, result, outcome.id)
        drawing = bow_tie(study, outcome.id, result)
        drawing.check_boxes_apart()
        if not left.branches:
            assert drawing.texts == ["No scenario leads to this outcome yet"]
            continue
        arriving, leaving = (
            sum(branch.frequency.revised for branch in wing.branches) for wing in (left, right)
        )
        assert arriving == pytest.approx(result.outcomes[outcome.id].revised)
        started = sum(result.events[branch.scenario.initiator].revised for branch in left.branches)
        assert arriving + leaving == pytest.approx(started)


def test_a_large_bow_tie_counts_what_it_leaves_out():
    barriers = [f"b{n}" for n in range(40)]
    study = study_of(
        barriers=[{"id": key} for key in barriers],
        outcomes=[{"id": "fire"}],
        scenarios=[{"id": f"s{n}", "barriers": barriers, "outcome": "fire"} for n in range(30)],
    )
    drawing = bow_tie(study, "fire", Result())
    drawing.check_boxes_apart()
    assert f"Paths not drawn: {30 * 41 - 24}." in drawing.text
    assert drawing.texts.count("+36") == 12
    assert max(drawing.width, drawing.height) < 1600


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
