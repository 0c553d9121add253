import pytest

from app.document.nets.checks import check_net
from app.document.nets.structure import Net, Transition
from app.document.parsing import parse
from app.language.errors import FieldError, InputError


def test_a_net_is_read_as_people_type_it_and_comes_back_the_same():
    typed = {
        "id": "t",
        "inputs": ["a", " a"],
        "inhibitors": {"b": 3, "b ": "2"},
        "guard": True,
        "delay": 0.5,
        "assign": "x = 1",
        "branches": [{"probability": "0,25"}, {"probability": "p"}, {}],
        "servers": " Infinite",
        "memory": "Resume",
    }
    net = parse(Net, {"id": "n", "transitions": [typed], "variables": [{"id": "x", "initial": "vrai"}]})
    [transition] = net.transitions
    assert (transition.inputs, transition.inhibitors) == ({"a": 2}, {"b": 2})
    assert [branch.probability for branch in transition.branches] == [0.25, "p", None]
    assert (transition.servers, transition.memory, net.variables[0].initial) == ("infinite", "resume", True)
    assert parse(Net, net.data()) == net


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"guard": "#a = 1"}, "guard: At character 4"),
        ({"inputs": {"a": 0}}, "inputs › a: An arc's weight"),
        ({"servers": 0}, "servers: 0 must be 1 or more"),
        ({"branches": [{"probability": 2}]}, "probability: 2 is outside 0 to 1"),
        ({"branches": [{"probability": "p +"}]}, "ends too soon"),
    ],
)
def test_a_bad_field_is_named(fields, words):
    with pytest.raises(InputError, match=words):
        parse(Transition, {"id": "t", **fields})


def test_names_are_checked_apart_from_reading():
    net = parse(Net, {"id": "n", "transitions": [{"id": "t", "branches": [{"outputs": ["later"]}]}]})
    with pytest.raises(FieldError, match="Transition “t”: “later” is not a place") as caught:
        check_net(net)
    assert caught.value.path == ("transitions", 0, "branches", 0, "outputs")


def test_references_are_what_the_parameters_borrow():
    net = parse(Net, {"id": "n", "parameters": [{"id": "open"}, {"id": "p", "value": {"event": "valve"}}]})
    assert [(one.id, one.path) for one in net.references()] == [
        ("valve", ("parameters", 1, "value", "event"))
    ]
