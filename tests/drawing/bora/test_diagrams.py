"""The diagrams, read back as XML."""

import random
import re
from pathlib import Path

import pytest

from app.calculation.calculate import calculate
from app.calculation.result import Pair, Result
from app.drawing.bora.barrier_diagram import draw_barrier_diagram
from app.drawing.bora.fault_tree import draw_fault_tree
from app.drawing.bora.influence_diagram import draw_influence_diagram
from app.drawing.bora.tree_layout import Folding
from app.drawing.lettering import width_of, wrap
from app.drawing.plots.comparison import Row, draw_comparison
from app.drawing.svg import tag
from app.formats.study_file import read_study
from tests.drawing.reading import SVG, Drawing, link, pair, study_of

ROOT = Path(__file__).parents[3]


def events(count):
    return [{"id": f"e{number}", "probability": 0.01} for number in range(count)]


def gate(key, *inputs, kind="or"):
    return {"id": key, "type": kind, "inputs": inputs}


def tree(study, top, result=None, **options):
    options |= {"add_link": lambda gate: f"/add/{gate.id}", "drill_link": lambda gate: f"/drill/{gate.id}"}
    return Drawing(draw_fault_tree(study, result or Result(), top, link=link, **options))


def barriers(study, key, result=None, **options):
    return Drawing(draw_barrier_diagram(study, result or Result(), study.scenario[key], link=link, **options))


def influences(study, key, result=None):
    return Drawing(draw_influence_diagram(study, result or Result(), study.event[key], link=link))


@pytest.fixture(scope="module")
def heater():
    return read_study((ROOT / "app/examples/heater.yaml").read_bytes())


@pytest.fixture(scope="module")
def result(heater):
    return calculate(heater)


def test_fault_tree_shows_and_links_every_node(heater, result):
    drawing = tree(heater, "gas-trip-fails", result, selected="PLC-322A")
    for key in heater.nodes_under("gas-trip-fails"):
        assert f"/{key}" in drawing.links
        assert pair(result.gates.get(key) or result.events[key]) in drawing.text
    assert drawing.current == ["/PLC-322A"]
    assert drawing.links["/add/fuel-not-cut"] == "Add an input to fuel-not-cut"
    assert "Shared" in drawing.links["/PLC-322A"]
    assert "Shared" not in drawing.links["/DGR-3200"]
    assert "shared" in drawing.texts
    assert drawing.width <= 1000


def test_a_gate_met_again_is_a_transfer():
    study = study_of(events=events(1), gates=[gate("top", "a", "b"), gate("a", "b"), gate("b", "e0")])
    drawing = tree(study, "top")
    assert drawing.texts.count("e0") == drawing.texts.count("repeated") == 1
    assert "/drill/b" in drawing.links


def test_a_full_gate_offers_no_further_input():
    gates = [
        gate("top", "not", "xor", kind="xor"),
        gate("not", "e0", kind="not"),
        gate("xor", "e0", kind="xor"),
    ]
    links = tree(study_of(events=events(1), gates=gates), "top").links
    assert [href for href in links if href.startswith("/add")] == ["/add/xor"]


@pytest.mark.parametrize("seed", range(25))
def test_boxes_of_a_random_fault_tree_stay_apart(seed):
    chance = random.Random(seed)
    count = chance.randint(1, 40)
    gates = []
    for number in range(count):
        below = [f"g{other}" for other in range(number + 1, count)] + [f"e{other}" for other in range(12)]
        gates.append(gate(f"g{number}", *chance.sample(below, chance.randint(0 if number else 2, 7))))
    drawing = tree(study_of(events=events(12), gates=gates), "g0")
    drawing.check_boxes_apart()
    assert len(drawing.boxes) <= 60
    assert drawing.width < 1250


def test_a_deep_chain_ends_in_a_transfer():
    chain = [gate(f"g{number}", "e0", f"g{number + 1}") for number in range(10_000)]
    drawing = tree(study_of(events=events(1), gates=[*chain, gate("g10000")]), "g0")
    drawing.check_boxes_apart()
    assert sum(href.startswith("/drill") for href in drawing.links) == 1


@pytest.mark.parametrize("width", [1, 30])
def test_expanding_stops_at_a_limit_where_a_transfer_goes_on(width):
    leaves = [f"e{number}" for number in range(width)]
    chain = [gate(f"g{number}", *leaves, f"g{number + 1}") for number in range(100)]
    study = study_of(events=events(width), gates=[*chain, gate("g100")])
    drawing = tree(
        study, "g0", folding=Folding(tuple(study.gate)), fold_link=lambda gate, on: f"/{on}/{gate.id}"
    )
    drawing.check_boxes_apart()
    assert len(tree(study, "g0").boxes) < len(drawing.boxes) < 200
    assert sum(href.startswith("/drill") for href in drawing.links) == 1
    assert not any(href.startswith("/True") for href in drawing.links)


def test_house_events_and_common_causes_are_marked():
    study = study_of(
        events=[*events(3), {"id": "on", "house": True}, {"id": "off", "house": False}],
        gates=[gate("top", "e0", "e1", "e2", "on", "off")],
        common_causes=[{"id": "pumps", "model": "beta", "members": ["e0", "e1"], "factors": [0.1]}],
    )
    drawing = tree(study, "top")
    assert drawing.links["/on"] == "on. House event, true"
    assert drawing.links["/off"] == "off. House event, false"
    assert not drawing.dashed
    assert drawing.texts.count("CCF pumps") == 2
    assert "shared" not in drawing.texts
    assert [href for href, name in drawing.links.items() if "group pumps" in name] == ["/e0", "/e1"]


def test_an_unsolved_top_says_so_and_inner_gates_show_no_figure():
    study = study_of(events=events(1), gates=[gate("top", "inner"), gate("inner", "e0")])
    result = Result(gates={"top": {"bounds": {"generic": (0.1, 0.2), "revised": None}}})
    links = tree(study, "top", result).links
    assert "bounds only" in links["/top"]
    assert links["/inner"] == "inner. OR gate"


def test_a_very_wide_gate_counts_what_it_leaves_out():
    study = study_of(events=events(500), gates=[gate("top", *(f"e{number}" for number in range(500)))])
    drawing = tree(study, "top", selected="e499")
    drawing.check_boxes_apart()
    assert "Inputs not drawn: 299" in drawing.text
    assert drawing.current == ["/e499"]
    assert drawing.width <= 1000


def test_a_chain_is_a_column_of_barriers(heater, result):
    drawing = barriers(heater, "A", result)
    assert list(drawing.links) == ["/FIC-3200A", "/A1", "/A2", "/A3", "/A4", "/fire"]
    assert drawing.texts.count("works") == drawing.texts.count("fails") == 4
    assert all(pair(path) in drawing.text for path in result.scenarios["A"].paths)
    assert len({box[0] for box in drawing.boxes}) == 3


def test_stale_paths_are_matched_by_their_sides(heater, result):
    shorter = heater.scenario["A"].model_copy(update={"barriers": ("A1", "A2")})
    drawing = barriers(heater.replacing(scenarios=(shorter,)), "A", result)
    assert pair(result.scenarios["A"].paths[1]) in drawing.text
    assert "Generic —, revised —" in drawing.links["/fire"]


@pytest.mark.parametrize("seed", range(15))
def test_every_place_of_a_random_event_tree_has_its_own_box_and_link(seed):
    chance = random.Random(seed)

    def branch(depth):
        if depth == 6 or (depth and chance.random() < 0.35):
            return chance.choice(["safe", "accident", None])
        return {"barrier": f"b{depth}", "works": branch(depth + 1), "fails": branch(depth + 1)}

    study = study_of(
        barriers=[{"id": f"b{n}"} for n in range(6)], scenarios=[{"id": "s", "diagram": branch(0)}]
    )
    drawing = barriers(study, "s", branch_link=lambda sides: "/" + "/".join(sides), selected=("fails",))
    drawing.check_boxes_apart()
    assert len(drawing.links) == 2 * len(study.scenario["s"].paths()) - 1
    assert drawing.current == ["/fails"]


def test_influence_diagram_shows_weights_scores_and_modifier(heater, result):
    drawing = influences(heater, "operator", result)
    drawing.check_boxes_apart()
    assert "Weight 10 (45%). Score F · Q\u00a0=\u00a010" in drawing.links["/communication"]
    assert "Modifier 6.37" in drawing.texts
    assert "site value" in influences(heater, "damper-left-shut", result).text


def test_an_unfinished_study_is_drawn_with_dashes():
    panel = {"factor": "g", "weight": 2, "score": {"B": 0.25, "D": 0.75}}
    study = study_of(
        factors=[{"id": "f"}, {"id": "g"}],
        events=[{"id": "e", "influences": [{"factor": "f", "weight": 4}, panel]}],
        gates=[gate("top", "e", "empty", kind="atleast"), gate("empty")],
        scenarios=[{"id": "s"}],
    )
    for values in (Result(), calculate(study)):
        assert len(tree(study, "top", values).dashed) == 3
        assert "?/2" in tree(study, "top", values).texts
        assert "—" in tree(study, "e", values).texts
        assert "No initiating event yet" in barriers(study, "s", values).text
        assert "not scored" in influences(study, "e", values).text
        assert "D\u00a075%" in influences(study, "e", values).text
    assert tree(study, "gone").dashed


def test_comparison_spaces_decades_evenly_and_lists_only_what_it_uses():
    drawing = Drawing(
        draw_comparison(
            [Row("Fire", Pair(generic=2e-6, revised=2e-4), "/A", tolerable=2e-5)], unit="per year"
        )
    )
    assert {"10⁻⁵", "Generic", "Revised", "Tolerable"} <= set(drawing.texts)
    assert not {"Textbook product", "Uncertainty"} & set(drawing.texts)
    shifts = [group.get("transform") for group in drawing.root.find(f".//{SVG}a/{SVG}g").iter(f"{SVG}g")]
    generic, revised, tolerable = (float(re.findall(r"[\d.]+", shift)[0]) for shift in shifts[1:])
    assert generic < revised
    assert tolerable == pytest.approx((generic + revised) / 2, abs=0.1)


@pytest.mark.parametrize("values", [(None, None), (0, 0), (0, 1e-3), (1e-3, 1e-3), (1e-200, 1e4), (None, 1)])
def test_comparison_copes_with_awkward_values(values):
    drawing = Drawing(
        draw_comparison([Row("Row", Pair(generic=values[0], revised=values[1]), *values[2:])], unit="")
    )
    assert "Row" in drawing.texts
    assert len(drawing.texts) < 20


def test_comparison_of_nothing_says_so():
    assert Drawing(draw_comparison([], unit="")).texts == ["Nothing to compare yet"]


def test_markup_in_names_stays_text():
    name = '"><script>a&b</script>{x}'
    study = study_of(
        factors=[{"id": "f", "name": name}],
        events=[{"id": "e", "name": name, "influences": [{"factor": "f", "weight": 2}]}],
        barriers=[{"id": "b", "name": name}],
        scenarios=[{"id": "s", "name": name, "barriers": ["b"]}],
    )
    comparison = Drawing(
        draw_comparison([Row(name + "\x00\x0b\ud800\uffff", Pair(generic=1, revised=2), name)], unit=name)
    )
    for drawing in (tree(study, "e"), barriers(study, "s"), influences(study, "e"), comparison):
        assert any(name in title.text for title in drawing.root.iter(f"{SVG}title"))
        assert not list(drawing.root.iter(f"{SVG}script"))


def test_numbers_and_text_are_written_plainly():
    assert tag("a", "<", x=1 / 3, y=None, data_z=123456.78) == '<a x="0.3" data-z="123456.8">&lt;</a>'


def test_pages_can_recolour_every_shape_without_inline_styles(heater, result):
    sheet = (ROOT / "static/diagrams.css").read_text()
    chart = Drawing(draw_comparison([Row("Row", Pair(generic=1, revised=2), "/", 3, 4, (1, 5))], unit=""))
    drawings = (
        tree(heater, "low-flow-trip-fails"),
        barriers(heater, "A"),
        influences(heater, "operator"),
        chart,
    )
    for shape in (shape for drawing in drawings for shape in drawing.root.iter()):
        assert not {"style", "id"} & set(shape.attrib)
        for paint in ("fill", "stroke"):
            if shape.get(paint, "none") != "none":
                (name,) = (name for name in shape.get("class").split() if name.startswith(paint))
                assert f".{name} " in sheet


@pytest.mark.parametrize("name", ["word " * 80, "W" * 120, "安全弁" * 40, "a-b_c/" * 30])
def test_long_names_wrap_and_end_in_an_ellipsis(name):
    lines = wrap(name, 200)
    assert len(lines) == 3
    assert lines[-1].endswith("…")
    assert all(0 < width_of(line) <= 200 for line in lines)
