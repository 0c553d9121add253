"""Nets on sheets."""

import itertools
import random

import pytest

from app.document.nets.structure import Net
from app.drawing.nets.diagram import draw_net
from app.drawing.nets.layout import Cell, lay_out
from app.drawing.nets.sheets import MOST_PLACES, MOST_TRANSITIONS, places_of, sheets_of
from tests.drawing.reading import Drawing, link
from tests.support.cooling_plan import pump


def test_a_module_is_drawn_with_its_shared_places_marked():
    sheets = sheets_of(Net.model_validate(pump()))
    drawing = Drawing(draw_net(sheets[1], sheets, link=link, enabled={"cool"}))
    assert set(drawing.links) == {"/running", "/safe", "/broken", "/cool"}
    assert drawing.texts.count("↔ Pump") == 2
    assert {"Inhibitor", "Fixed delay, in hours", "Enabled", "!! cooled = true"} <= set(drawing.texts)


def test_text_stays_text():
    text = "<b>&\"'"
    net = Net.model_validate(
        {"id": "n", "places": [{"id": text}], "transitions": [{"id": text, "inputs": [text]}]}
    )
    [sheet] = sheets_of(net)
    assert Drawing(draw_net(sheet, [sheet])).texts.count(text) == 2


def test_a_large_net_with_no_modules_is_cut_into_sheets_that_miss_nothing():
    ring = [{"id": f"t{n}", "inputs": [f"p{n}"], "outputs": [f"p{(n + 1) % 1500}"]} for n in range(1500)]
    hub = {"id": "hub", "inputs": [f"p{n}" for n in range(500)]}
    places = [{"id": f"p{n}"} for n in range(1700)]
    net = Net.model_validate({"id": "n", "places": places, "transitions": [hub, *ring]})
    sheets = sheets_of(net)
    assert sorted(one.id for sheet in sheets for one in sheet.transitions) == sorted(
        t.id for t in net.transitions
    )
    assert {one.id for sheet in sheets for one in sheet.places} == {one.id for one in net.places}
    for sheet in sheets:
        assert len(sheet.transitions) <= MOST_TRANSITIONS
        assert len(sheet.places) <= MOST_PLACES
        needed = {key for one in sheet.transitions if one.id != "hub" for key in places_of(one)}
        assert needed <= {one.id for one in sheet.places}
    assert "Arcs not drawn: 420" in Drawing(draw_net(sheets[0], sheets)).texts


@pytest.mark.parametrize("seed", range(10))
def test_cells_never_overlap(seed):
    draw = random.Random(seed)
    cells = [Cell(draw.uniform(70, 160), draw.uniform(20, 60), draw.uniform(20, 140)) for _ in range(30)]
    links = [tuple(draw.sample(cells, 2)) for _ in range(6 * seed)]
    routes, width, height = lay_out(cells, links, 900, cells[:3])
    assert [{route[0], route[-1]} for route in routes] == [set(pair) for pair in links]
    boxes = [(c.x - c.width / 2, c.y - c.above, c.x + c.width / 2, c.y + c.below) for c in cells]
    assert all(min(box) > -1e-6 and box[2] < width + 1e-6 and box[3] < height + 1e-6 for box in boxes)
    for a, b in itertools.combinations(boxes, 2):
        assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1]


def test_a_delay_in_minutes_is_drawn_with_few_digits():
    transition = {"id": "t", "inputs": ["p"], "delay": f"drc({2 / 60})"}
    [sheet] = sheets_of(Net.model_validate({"id": "n", "places": [{"id": "p"}], "transitions": [transition]}))
    assert "drc(0.03333)" in Drawing(draw_net(sheet, [sheet])).texts
