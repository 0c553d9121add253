import pytest

from app.formats.models import read_model
from app.language.errors import InputError
from tests.formats.petri.net_files import arc, net_in, node, pnml

P, Q, T = node("place", "p", initialMarking=2), node("place", "q"), node("transition", "t")


def timed(node_id, rate=1, **values):
    return node("transition", node_id, timed="true", rate=rate, **values)


def waiting(node_id, low, high):
    ends = f'<interval xmlns="http://www.w3.org/1998/Math/MathML"><cn>{low}</cn><cn>{high}</cn></interval>'
    return node("transition", node_id, f"<delay>{ends}</delay>")


def test_pages_are_modules_and_references_stand_for_their_nodes():
    references = '<referencePlace id="r2" ref="r1"/><referencePlace id="r1" ref="p"/>'
    inner = node("page", "b", references + T + arc("r2", "t", inscription=2) + arc("r1", "t"), name="Pumps")
    outer = P + inner + '<referenceTransition id="rt" ref="t"/>' + arc("rt", "p")
    net = net_in(pnml(node("page", "a", outer)))
    (place,), (transition,) = net.places, net.transitions
    assert (place.tokens, place.module, transition.module) == (2, "a", "Pumps")
    assert (transition.inputs, transition.outputs) == ({"p": 3}, {"p": 1})


def test_an_untimed_net_says_what_timing_it_was_given():
    net = net_in(pnml(P, T, arc("p", "t")))
    assert net.transitions[0].delay == "exp_law(1)"
    assert "exponential delay of 1 per hour" in net.note


def test_pipe_gives_rates_weights_priorities_servers_and_capacities():
    net = net_in(
        pnml(
            '<definition id="mu" expression="0.25" type="real"/>',
            node("place", "p", "<initialMarking><value>Default,2,Red,0</value></initialMarking>", capacity=4),
            node("place", "q", capacity=0),
            timed("t", "mu*#(q, Default)", infiniteServer="true"),
            node("transition", "u", timed="false", rate="0,5", priority=3),
            timed("v", "2*10-7", infiniteServer="true"),
            arc("p", "t", "normal", inscription="Default,2"),
            arc("q", "u", "inhibitor", inscription="Default,3"),
            arc("q", "u", "inhibition", inscription=5),
        )
    )
    t, u, v = net.transitions
    assert [(place.tokens, place.capacity) for place in net.places] == [(2, 4), (0, None)]
    assert (t.delay, t.servers, t.inputs) == ("exp_law(mu * #q)", "infinite", {"p": 2})
    assert (u.delay, u.weight, u.priority, u.inhibitors) == ("drc(0)", 0.5, 3, {"q": 3})
    assert (v.delay, v.servers, net.parameters[0].value) == ("exp_law(2 * 10 - 7)", 1, 0.25)


def test_tina_gives_intervals_and_test_arcs():
    waits = waiting("t", 2, 2), waiting("u", 1, 3), waiting("v", 4, "infty")
    net = net_in(pnml(P, Q, *waits, arc("p", "t", "test", inscription=2), arc("q", "t", "test")))
    assert [one.delay for one in net.transitions] == ["drc(2)", "unif(1, 3)", "4 + exp_law(1)"]
    assert (net.transitions[0].guard, net.transitions[0].inputs) == ("#p >= 2 & #q >= 1", {})
    assert "uniform law" in net.note


@pytest.mark.parametrize(("tool", "said"), [("WoPeD", "service times"), ("Other", "“Other” was not read")])
def test_another_tool_s_data_is_not_left_out_silently(tool, said):
    extra = f'<toolspecific tool="{tool}"><time>5</time></toolspecific>'
    assert said in net_in(pnml(node("transition", "t", extra))).note


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            pnml(P, kind="http://www.pnml.org/version-2009/grammar/symmetricnet"),
            "coloured net .“symmetricnet”",
        ),
        (pnml(node("place", "p", hlinitialMarking="1'a")), "line 3, place “p”: This is a coloured net"),
        (pnml(node("place", "p", initialMarking="Blue,1,Red,2")), "coloured net .“Blue, Red”"),
        (pnml(P, T, arc("p", "t", "reset")), "arc “p → t”: .* “reset”"),
        (pnml(P, T, arc("p", "t", "normal", arctype="inhibitor")), "“inhibitor, normal”"),
        (pnml(P, T, arc("t", "p", "inhibitor")), "from a place to a transition"),
        (pnml(P, T, arc("p", "t", inscription="Default,#(p)")), "depends on the marking"),
        (pnml(P, T, arc("p", "t", inscription="1,5")), "1.5 is not a whole number"),
        (pnml(P, T, arc("p", "t", "inhibitor", inscription=0)), "1 or more"),
        (pnml(P, T, arc("p", "x")), "“x” is not a place or a transition"),
        (pnml(P, Q, arc("p", "q")), "two places"),
        (pnml(T, node("transition", "u"), arc("t", "u")), "two transitions"),
        (pnml(P, node("transition", "p")), "“p” is listed twice"),
        (pnml('<referencePlace id="a" ref="b"/><referencePlace id="b" ref="a"/>'), "leads to no place"),
        (pnml(node("place", "p", initialMarking=-1)), "place “p”, tokens: -1 is negative"),
        (pnml(node("place", "p", initialMarking=3, capacity=2)), "more tokens than its capacity"),
        (pnml(node("transition", "t", firingLaw="x")), "“firingLaw”"),
        (pnml('<transition id="t" guard="x"/>'), "“guard”"),
        (pnml(node("transition", "t", '<toolspecific tool="StochasticPetriNet"/>')), "“StochasticPetriNet”"),
        (pnml(node("page", "t", '<net id="sub"/>')), "“net”"),
        (pnml(node("transition", "t", rate=2)), "immediate or exponential"),
        (pnml(node("transition", "t", priority=2)), "has a priority"),
        (pnml(timed("t"), timed("u", priority=2)), "“u”: Tools differ on priorities"),
        (pnml(timed("t", -1)), "cannot be negative"),
        (pnml(P, timed("t", "cap(p)")), "no equivalent of “cap”"),
        (pnml(P, T, waiting("u", 1, 2), arc("p", "t"), arc("t", "p"), arc("p", "u")), "restart"),
        (pnml(), "no place and no transition"),
        (b"<pnml/>", "no Petri net"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_exactly_is_refused_by_name(content, said):
    with pytest.raises(InputError, match=f"^net.xml.*{said}"):
        net_in(content)


def test_a_net_joins_a_study_file_and_two_nets_need_two_names():
    net = ("a.pnml", pnml(P))
    study = read_model([("s.yaml", b"{format: 1, title: Plant}"), net])
    assert (study.title, study.nets[0].id) == ("Plant", "n")
    with pytest.raises(InputError, match="Another net is called “n”"):
        read_model([net, net])


def test_a_tapaal_inhibitor_and_a_place_that_is_not_tagged_are_read():
    parts = node("place", "p", tagged="false"), node("transition", "t"), arc("p", "t", "tapnInhibitor")
    assert net_in(pnml(*parts)).transitions[0].inhibitors == {"p": 1}
    with pytest.raises(InputError, match="tagged"):
        net_in(pnml(node("place", "p", tagged="true")))
