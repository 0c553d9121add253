"""The tornado chart, the histogram and the curves."""

import math
import re
from pathlib import Path

import pytest

from app.drawing.plots.curves import Curve, draw_curves
from app.drawing.plots.histogram import draw_histogram
from app.drawing.plots.tornado import Bar, draw_tornado
from tests.drawing.reading import SVG, Drawing


def spans(drawing, fill):
    boxes = (box for box in drawing.root.iter(f"{SVG}rect") if f"fill-{fill}" in box.get("class").split())
    return [tuple(float(box.get(side)) for side in ("x", "width", "height")) for box in boxes]


def place(drawing, words):
    (found,) = (text for text in drawing.root.iter(f"{SVG}text") if text.text == words)
    return float(found.get("x")), float(found.get("y"))


def test_a_tornado_has_its_twenty_widest_bars_from_the_top():
    bars = [Bar(f"RIF {n}", 1e-4 / n, 1e-4 * n, f"/{n}") for n in range(1, 26)]
    drawing = Drawing(draw_tornado(bars, base=1e-4, unit="per year"))
    assert list(drawing.links) == [f"/{n}" for n in range(25, 5, -1)]
    assert "Narrower bars not drawn: 5" in drawing.texts
    assert spans(drawing, "good-soft")[0][1] == pytest.approx(spans(drawing, "bad-soft")[0][1], abs=0.2)


def test_a_best_score_that_raises_the_value_is_drawn_on_the_right():
    drawing = Drawing(draw_tornado([Bar("Odd", 0.3, 0.1)], base=0.2, unit=""))
    assert place(drawing, "F")[0] < place(drawing, "Now 0.200")[0] < place(drawing, "A")[0]
    assert drawing.names == ["Odd: 0.300 at A, 0.100 at F"]


@pytest.mark.parametrize("edges", [(1e-6, 1e-5, 1e-4, 1e-3), (0, 0.1, 0.2, 0.3), (0.1, 0.4, 0.7, 1)])
def test_a_histograms_bars_are_equally_wide_and_as_tall_as_their_counts(edges):
    drawing = Drawing(draw_histogram(edges, [10, 40, 20], unit="", limit=("Limit", edges[1])))
    lefts, widths, heights = zip(*spans(drawing, "accent-soft"), strict=True)
    assert widths == pytest.approx([widths[0]] * 3, abs=0.2)
    assert heights == pytest.approx([heights[0] * times for times in (1, 4, 2)], abs=0.3)
    (limit,) = (line for line in drawing.root.iter(f"{SVG}path") if "stroke-bad" in line.get("class"))
    assert float(limit.get("d").split()[1]) == lefts[1]


def test_a_far_limit_is_named_but_has_no_line():
    markup = draw_histogram([0.1, 0.2, 0.3], [1, 2], unit="", limit=("Limit", 500))
    assert "Limit: 500, off the scale →" in Drawing(markup).texts
    assert "stroke-bad" not in markup


def test_curves_differ_by_their_dashes_and_those_left_out_are_counted():
    drawing = Drawing(draw_curves([Curve(f"c{n}", [0, 1], [0, n]) for n in range(9)], title="T", unit=""))
    lines = drawing.root.findall(f"{SVG}g[@role='img']/{SVG}path")
    assert len({line.get("stroke-dasharray") for line in lines}) == len(lines) == 8
    assert "Curves not drawn: 1" in drawing.texts


def test_a_saw_tooth_keeps_its_jumps_and_a_gap_is_not_bridged():
    curve = Curve("U", [0, 10, 10, 20, 30, 40, 50], [0, 1, 0, 1, None, 0, 1])
    drawing = Drawing(draw_curves([curve], title="T", unit="", levels=[("one", 0.5), ("two", 0.5)]))
    first, _second = drawing.root.findall(f"{SVG}g[@role='img']/{SVG}path")
    start, peak, foot, _end = re.findall(r"([\d.]+) ([\d.]+)", first.get("d"))
    assert foot == (peak[0], start[1])
    assert abs(place(drawing, "one")[1] - place(drawing, "two")[1]) >= 28


@pytest.mark.parametrize("value", [0, 1, 1e-300, None, math.nan, math.inf])
def test_awkward_values_and_names_give_a_sound_drawing(value):
    name = '"><script>&'
    sheet = (Path(__file__).parents[2] / "static/diagrams.css").read_text()
    edge = value if value in (0, 1, 1e-300) else 0
    curve = Curve(name, [0], [value], ([value], [value]))
    for markup in (
        draw_tornado([Bar(name, value, value), Bar(name, 0, value)], base=edge, unit=name),
        draw_histogram([edge, edge], [7], unit=name, marks=[(name, value)], limit=(name, value)),
        draw_curves([curve, Curve("", [], [])], title=name, unit=name, levels=[(name, value)]),
    ):
        assert name in " ".join([Drawing(markup).text, Drawing(markup).root.get("aria-label")])
        assert not re.search(r"\b(nan|inf)\b|<script", markup)
        assert all(
            f".{paint} " in sheet for paint in re.findall(r'[" ]((?:fill|stroke)-[a-z-]+)[" ]', markup)
        )


def test_a_plot_of_nothing_says_so():
    assert Drawing(draw_tornado([], base=0, unit="")).texts == ["Nothing to compare yet"]
    assert Drawing(draw_histogram([], [], unit="")).texts == ["No samples yet"]
    assert Drawing(draw_curves([], title="T", unit="")).texts == ["Nothing to plot yet"]
