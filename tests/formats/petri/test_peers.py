import os
from pathlib import Path

import pytest

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.formats.models import read_model, write_model

PEERS = os.environ.get("PARAPET_PEER_DATA")
pytestmark = pytest.mark.skipif(not PEERS, reason="PARAPET_PEER_DATA is not set")

CROWDED = "#p_r + #p_w + #p_lan_r + #p_lan_w > 4"
STALLED = "#M3on > 0 & #M3go == 0"


def peer(name, **settings):
    return read_model([(name, Path(PEERS, "petri", name).read_bytes())], settings)


@pytest.mark.parametrize(
    ("name", "settings", "kind", "at", "histories", "expected"),
    [
        ("qvbs_readers_writers.pnpro", {"K": "5"}, "reached", 5, 20_000, {CROWDED: 0.01643395}),
        ("qvbs_fms_repair.pnpro", {"N": "3"}, "reached", 1, 100_000, {STALLED: 0.002326009}),
        ("qvbs_fms_repair.pnpro", {"N": "3"}, "reached", 100, 5000, {STALLED: 0.6780991}),
        ("pipe_classic_gspn.xml", {}, "value", 1, 50_000, {"#P0": 1.177512, "#P1": 0.60856, "#P2": 0.213928}),
        ("pipe_gspn2.xml", {}, "value", 1, 50_000, {"#P1": 0.74938}),
        ("storm_gspn_simple.pnml", {}, "reached", 5, 50_000, {"#place_4 > 0": 0.593994}),
    ],
)
def test_a_timed_net_gives_its_published_value(name, settings, kind, at, histories, expected):
    data = peer(name, **settings).data()
    indicators = [{"id": text, "expression": text, "kind": kind} for text in expected]
    data["nets"][0] |= {"horizon": at, "histories": histories, "indicators": indicators}
    study = parse_study(data)
    (result,) = calculate(study).nets.values()
    for text, value in expected.items():
        found = result.indicators[text]
        assert found.mean == pytest.approx(value, abs=4 * found.sd / histories**0.5)
    assert read_model([("back.pnml", write_model(study, "pnml"))]).nets == study.nets


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("iso_sample_ptnet.pnml", (1, 1, 1)),
        ("tina_pgcd.pnml", (3, 2, 6)),
        ("woped_vending_machine.pnml", (5, 5, 12)),
    ],
)
def test_an_untimed_net_keeps_its_places_transitions_and_arcs(name, counts):
    (net,) = peer(name).nets
    arcs = sum(len(one.inputs) + len(one.outputs) for one in net.transitions)
    assert (len(net.places), len(net.transitions), arcs) == counts
    assert "no timing" in net.note
