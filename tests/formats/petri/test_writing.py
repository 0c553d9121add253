import random
import re
from xml.etree.ElementTree import fromstring

import pytest

from app.document.validation import parse_study
from app.formats.models import read_model, write_model
from app.language.errors import InputError
from tests.formats.petri.net_files import PT_NET, net_in

NET = {
    "id": "feed pumps",
    "name": "Pumps <A & B> \x0b\uffff",
    "horizon": 24,
    "parameters": [{"id": "rate", "value": 1e-3, "uncertainty": "nlog(1e-3, 3)"}],
    "variables": [{"id": "alarm"}],
    "places": [{"id": "1 é", "tokens": 2, "module": "Pumps"}, {"id": "stop", "capacity": 2, "failed": True}],
    "transitions": [
        {
            "id": "stop",
            "inputs": {"1 é": 2},
            "guard": "!alarm",
            "delay": "exp(rate)",
            "memory": "resume",
            "branches": [{"probability": 0.1, "outputs": ["stop"], "assign": ["alarm = true"]}, {}],
        }
    ],
    "indicators": [{"id": "down", "expression": "#stop > 0", "kind": "reached"}],
}


def study_of(*nets, **more):
    return parse_study({"format": 1, "title": "T", "nets": list(nets), **more})


def as_others_see(content):
    return net_in(re.sub(rb"<toolspecific.*</toolspecific>", b"", content, flags=re.DOTALL))


def test_nets_come_back_equal_and_their_xml_ids_are_valid():
    study = study_of(NET, NET | {"id": "spare"})
    content = write_model(study, "pnml")
    assert read_model([("nets.pnml", content)]).nets == study.nets
    ids = [element.get("id") for element in fromstring(content).iter() if "id" in element.attrib]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z_][\w.-]*", one, re.ASCII) for one in ids)
    assert content.count(PT_NET.encode()) == 2
    assert b"stop (1) [!alarm]" in content
    assert net_in(write_model(study, "pnml", net="spare")) == study.nets[1]


def test_an_inhibitor_with_no_plain_equivalent_changes_the_net_s_type():
    net = {"id": "n", "places": [{"id": "p"}], "transitions": [{"id": "t", "inhibitors": {"p": 3}}]}
    content = write_model(study_of(net), "pnml")
    assert fromstring(content)[0].get("type").endswith("/inhibitorptnet")
    assert as_others_see(content).transitions[0].inhibitors == {"p": 3}
    [arc] = fromstring(content).iterfind(".//{*}arc")
    # All that the extension's grammar adds to an arc of ISO's.
    assert [label.tag.partition("}")[2] for label in arc] == ["inscription", "arctype"]


def moves(net, marking):
    """The marking after each firing that can come next, by the rules themselves."""
    room = {place.id: place.capacity or 10**9 for place in net.places}
    for one in net.transitions:
        after = [
            {p: n - one.inputs.get(p, 0) + one.outputs.get(p, 0) + more.get(p, 0) for p, n in marking.items()}
            for more in [branch.outputs for branch in one.branches] or [{}]
        ]
        if (
            all(marking[p] >= n for p, n in one.inputs.items())
            and all(marking[p] < n for p, n in one.inhibitors.items())
            and all(n <= room[p] for each in after for p, n in each.items())
        ):
            yield from after


@pytest.mark.parametrize("seed", range(12))
def test_other_tools_see_the_same_firings(seed):
    rng = random.Random(seed)

    def arcs():
        return {place: rng.randint(1, 3) for place in rng.sample("abc", rng.randint(0, 2))}

    def branches():
        return rng.choice([[], [{"probability": 0.5, "outputs": arcs()}, {"outputs": arcs()}]])

    places = [{"id": p, "tokens": rng.randint(0, 2), "capacity": rng.choice([None, 2, 5])} for p in "abc"]
    transitions = [
        {"id": f"t{n}", "inputs": arcs(), "outputs": arcs(), "inhibitors": arcs(), "branches": branches()}
        for n in range(12)
    ]
    study = study_of({"id": "n", "places": places, "transitions": transitions})
    plain = as_others_see(write_model(study, "pnml"))
    marking = {place.id: place.tokens for place in plain.places}
    for _ in range(30):
        theirs = list(moves(plain, marking))
        ours = list(moves(study.nets[0], {p: marking[p] for p in "abc"}))
        assert [{p: each[p] for p in "abc"} for each in theirs] == ours
        marking = rng.choice(theirs or [marking])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<text>2</text>", b"<text>1</text>"),
        (b"</page>", b'<place id="new"/></page>'),
        (b"</place>", b"<capacity><text>9</text></capacity></place>"),
        (b"</transition>", b"<rate><text>9</text></rate></transition>"),
    ],
)
def test_a_file_edited_elsewhere_is_not_read_as_the_old_net(old, new):
    with pytest.raises(InputError, match="was changed after Parapet wrote"):
        net_in(write_model(study_of(NET), "pnml").replace(old, new, 1))


def test_a_parameter_that_rests_on_the_study_takes_its_value():
    parameters = [{"id": "rate", "value": {"event": "E"}}, {"id": "b", "value": {"parameter": "P"}}]
    study = study_of(
        NET | {"parameters": parameters},
        events=[{"id": "E", "probability": 0.1, "site_value": 0.3}],
        parameters=[{"id": "P", "value": 7}],
    )
    rate, other = net_in(write_model(study, "pnml")).parameters
    assert (rate.value, other.value) == (0.3, 7)
    assert "“E”" in rate.note


@pytest.mark.parametrize(
    ("nets", "extension", "net", "said"),
    [
        ([], "pnml", None, "has none"),
        ([NET], "pnml", "feed pump", "Did you mean"),
        ([NET], "xml", "x", "Only PNML"),
    ],
)
def test_a_net_that_is_not_there_is_refused(nets, extension, net, said):
    with pytest.raises(InputError, match=said):
        write_model(study_of(*nets), extension, net=net)
