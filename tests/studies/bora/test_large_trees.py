"""Finding one's way in a tree too large to draw whole."""

import html
import re

import pytest

from tests.studies.samples import stored
from tests.support.clients import text_of


def plant(count):
    """Gate n has an event of its own, and the gates 2n and 2n + 1."""
    gates = [
        {
            "id": f"G{n}",
            "type": "or",
            "inputs": [f"E{n}", *(f"G{m}" for m in (2 * n, 2 * n + 1) if m <= count)],
        }
        for n in range(1, count + 1)
    ]
    events = [{"id": f"E{n}", "probability": 1e-6} for n in range(1, count + 1)]
    events[-1]["name"] = "Vanne de sécurité <b> bloquée"
    events.append({"id": "spare", "name": "Vanne de rechange", "probability": 0.1})
    barriers = [{"id": "B", "fails_when": "G1"}]
    return {"format": 1, "title": "Plant", "events": events, "gates": gates, "barriers": barriers}


def drawn(page):
    return set(re.findall(r"<title>([EG]\d+)\. ", page.text))


def address(page, label):
    return html.unescape(
        re.search(rf'href="([^"]*)"[^>]*(?:><title>{label}<|aria-label="{label}"|>[^<]*{label})', page.text)[
            1
        ]
    )


def way(page):
    return re.findall(r">(G\d+)<", re.search(r'<ol class="way">.*?</ol>', page.text, re.DOTALL)[0])


@pytest.fixture
def study(owner):
    return stored(owner, plant(120))


@pytest.fixture
def tree(study):
    return f"{study}/barriers/view?id=B"


def test_a_search_shows_the_way_down_and_leads_to_the_match(owner, study):
    page = owner.get(f"{study}/barriers/view?id=B&find=+SECURITE+vanne")
    assert "in this tree: 1 " in text_of(page)
    assert way(page) == [f"G{120 >> shift}" for shift in range(6, -1, -1)]
    assert "<b>" not in page.text
    assert page.text.count("<option") < 20

    page = owner.get(html.unescape(re.search(r'href="([^"]*at=E120)"', page.text)[1]))
    assert re.search(r'aria-current="true"><title>Vanne', page.text)
    page = owner.get(address(page, "Up one gate"))
    assert way(page)[-1] == "G60"
    assert drawn(page) == {"G60", "E60", "G120"}


def test_a_search_stays_in_the_tree_and_puts_the_very_tag_first(viewer, tree):
    assert "in this tree: 0 " in text_of(viewer.get(f"{tree}&find=rechange"))
    found = text_of(viewer.get(f"{tree}&find=g1"))
    assert "in this tree: 32 Clear the search Gate G1 " in found
    assert "These are the first 20." in found


def test_one_click_folds_one_gate(viewer, tree):
    first = viewer.get(tree)
    expanded = viewer.get(address(first, "Expand G31"))
    assert drawn(expanded) == drawn(first) | {"E31", "G62", "G63"}
    collapsed = viewer.get(address(expanded, "Collapse G2"))
    assert drawn(collapsed) < drawn(expanded)
    assert {"G2", "G62"} <= drawn(collapsed)
    assert not {"E2", "G4", "G5"} & drawn(collapsed)
    assert drawn(viewer.get(address(collapsed, "Expand G2"))) == drawn(expanded)


def test_an_address_that_has_gone_stale_shows_the_whole_tree(owner, tree):
    assert drawn(owner.get(f"{tree}&under=gone&at=gone&expand=gone&collapse=G1")) == drawn(owner.get(tree))


def test_an_input_is_added_by_its_tag_without_losing_the_view(owner, tree):
    view = f"{tree}&under=G3&collapse=G6&collapse=G7"
    page = owner.submit(view, {"do": "existing", "gate": "G6", "node": " spare "})
    assert way(page) == ["G1", "G3"]
    assert "<title>Vanne de rechange" in page.text
    assert "E7" not in drawn(page)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"do": "existing", "node": "spar"}, "“spar” does not exist"),
        ({"do": "event", "id": "new", "like": "spar"}, "No event has the tag “spar”"),
        ({"do": "detach", "node": "spar"}, "“spar” is not an input"),
    ],
)
def test_a_mistyped_tag_is_refused_and_kept(owner, tree, fields, message):
    page = owner.submit(tree, {"gate": "G1"} | fields)
    assert page.status_code == 422
    assert message in text_of(page)
    assert 'value="spar"' in page.text


def test_suggestions_are_what_the_field_can_take(owner, outsider, study):
    def suggested(among, text):
        answer = owner.get(f"{study}/tree-suggestions", params={"gate": "G60", "among": among, "text": text})
        return [node["id"] for node in answer.json()]

    assert suggested("events", "vanne") == ["E120", "spare"]
    assert suggested("inputs", "") == ["E60", "G120"]
    assert suggested("others", "120") == ["E120"]
    assert suggested("others", "60") == []
    assert len(suggested("others", "")) == 20
    assert outsider.get(f"{study}/tree-suggestions?gate=G1&among=events").status_code == 404
