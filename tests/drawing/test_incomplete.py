"""A drawing is read away from its page, so it says for itself what rests on an incomplete mission."""

from xml.etree import ElementTree

import pytest

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.drawing.bora.barrier_diagram import draw_barrier_diagram
from app.drawing.bora.bow_tie import draw_bow_tie
from app.drawing.bora.fault_tree import draw_fault_tree
from app.drawing.bora.risk_matrix import draw_risk_matrix
from app.drawing.plots.comparison import Row, draw_comparison
from tests.support.missions import crewed, mission, story


def nowhere(_element):
    return None


def marks(drawing):
    texts = ElementTree.fromstring(drawing).findall(".//{*}text")
    return sum("Incomplete" in "".join(text.itertext()) for text in texts)


@pytest.mark.parametrize("is_incomplete", [True, False])
def test_each_figure_that_rests_on_it_is_marked(is_incomplete):
    stories = [story(), {"id": "later"}] if is_incomplete else [story()]
    data = crewed(missions=[mission(scenarios=stories)])
    data["outcomes"][0]["severity"] = "major"
    study = parse_study(data)
    result = calculate(study, inner_gates=True)
    found = [
        # The alarm, and the two ends behind it.
        (3, draw_barrier_diagram(study, result, study.scenario["S"], link=nowhere)),
        # The gate and the operator.
        (2, draw_fault_tree(study, result, "no-action", link=nowhere)),
        # The outcome, its path, and the alarm.
        (3, draw_bow_tie(study, result, study.outcome["spill"], link=nowhere)),
        (1, draw_risk_matrix(study, result, link=nowhere)),
    ]
    assert [marks(drawing) for _count, drawing in found] == [
        count * is_incomplete for count, _drawing in found
    ]
    assert marks(draw_comparison([Row("S", result.scenarios["S"])], unit="")) == is_incomplete
