"""Industrial fault trees, against probabilities on which other engines agree."""

import csv
import os
from pathlib import Path

import pytest

from app.methods.faulttree.cut_sets import minimal_cut_sets
from app.methods.faulttree.diagram import build_diagram
from app.methods.faulttree.logic import DiagramTooLargeError
from tests.methods.faulttree.aralia import read_tree

PEERS = os.environ.get("PARAPET_PEER_DATA")
if not PEERS:
    pytest.skip("PARAPET_PEER_DATA is not set", allow_module_level=True)

FOLDER = Path(PEERS) / "aralia"
SLOW = {"das9701", "nus9601"}
EXPECTED = {
    row["tree"]: (float(row["probability"]), int(row["minimal_cut_sets"]))
    for row in csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())
    if row["tree"] not in SLOW
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_probability_matches_to_six_digits_and_the_cut_set_count_exactly(name):
    logic, case = read_tree(FOLDER / f"{name}.xml")
    diagram = build_diagram(logic)
    answer = diagram.probabilities([case])[0, 0]
    assert (float(f"{answer:.6g}"), minimal_cut_sets(diagram, 0).count) == EXPECTED[name]


def test_the_unsolved_tree_stops_at_the_budget():
    logic, _ = read_tree(FOLDER / "nus9601.xml")
    with pytest.raises(DiagramTooLargeError):
        build_diagram(logic, node_budget=200_000)
