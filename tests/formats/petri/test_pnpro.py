import pytest

from app.formats.models import read_model
from app.formats.petri.reading import TemplateError
from app.language.errors import InputError
from tests.formats.petri.net_files import PUMPS, net_in, pnpro

P = '<place name="p"/>'


def test_a_delay_is_a_rate_and_servers_are_infinite_by_default():
    net = net_in(PUMPS, K="4")
    assert (net.transitions[0].delay, net.transitions[0].servers) == ("exp_law(rate)", "infinite")
    assert (net.places[0].tokens, [(one.id, one.value) for one in net.parameters]) == (4, [("rate", 0.5)])
    assert "K = 4" in net.note


def test_transitions_keep_all_that_decides_their_firing():
    nodes = """<constant name="w" value="2.5"/><constant name="twice" value="2*N"/><template name="N"/>
        <template name="et" type="REAL"/><place name="p" marking="Floor[N/2]"/>
        <transition name="a" type="IMM" priority="N" weight="w" guard="!(#p == 1) &amp;&amp; #p &lt; twice"/>
        <transition name="b" type="EXP" delay="et*Min[#p, N]"/><transition name="c" nservers="2"/>
        <transition name="d" type="GEN" delay="I[1.5]"/>
        <transition name="e" type="GEN" delay="Uniform[1,w]"/>"""
    edges = """<arc tail="p" head="a" kind="INHIBITOR" mult="N+1"/><arc tail="p" head="b" type="INPUT"/>
        <arc tail="p" head="c" kind="INPUT" mult="2"/>"""
    net = net_in(pnpro(nodes, edges), N="3")
    a, b, c, d, e = net.transitions
    assert (a.priority, a.weight, a.guard, a.inhibitors) == (3, 2.5, "!(#p == 1) & #p < 6", {"p": 4})
    assert (b.delay, b.servers, c.servers, c.inputs) == ('exp_law("et" * min(#p, 3))', 1, 2, {"p": 2})
    assert (d.delay, e.delay, net.places[0].tokens) == ("drc(1.5)", "unif(1, 2.5)", 1)
    assert [(one.id, one.value) for one in net.parameters] == [("et", None)]
    assert "“b” depends on the marking, so it has one server" in net.note


def test_an_erlang_delay_has_a_rate_and_stages():
    net = net_in(pnpro('<transition name="t" type="GEN" delay="Erlang[0.5, 3]"/>'))
    assert net.transitions[0].delay == "gamma(3, 2)"


def test_the_nets_that_cannot_be_read_are_listed_beside_those_that_can():
    others = (
        b'<gspn name="blank"/><gspn name="tinted"><nodes><color-class name="C"/></nodes></gspn></project>'
    )
    (net,) = read_model([("shop.pnpro", pnpro(P).replace(b"</project>", others))]).nets
    blank, tinted = net.note.splitlines()[:2]
    assert "“blank” was left out" in blank
    assert "“tinted” was left out. shop.pnpro, line 2" in tinted
    with pytest.raises(InputError, match="no place"):
        read_model([("good.pnpro", pnpro(P)), ("shop.pnpro", b"<project>" + others)])


def test_all_the_missing_templates_are_asked_for_at_once():
    nodes = '<template name="A"/><template name="B"/>'
    nodes += '<place name="p" marking="A/2-9"/><place name="q" marking="B"/>'
    with pytest.raises(TemplateError) as caught:
        net_in(pnpro(nodes))
    assert [flaw.path for flaw in caught.value.flaws] == [("set", "A"), ("set", "B")]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({}, "net.xml: Template “K” needs a value"),
        ({"K": "2.5"}, "“K”: 2.5 is not a whole number"),
        ({"K": "many"}, "not a number"),
        ({"K": "-1"}, "place “up”, tokens: -1 is negative"),
        ({"k": "2"}, "Did you mean “K”"),
    ],
)
def test_a_template_is_never_guessed(settings, said):
    with pytest.raises(InputError, match=said):
        net_in(PUMPS, **settings)


@pytest.mark.parametrize(
    ("nodes", "edges", "said"),
    [
        ('<color-class name="C"/>', "", "coloured net"),
        ('<place name="p" domain="C"/>', "", "place “p”: This is a coloured net"),
        ('<place name="p" type="CONTINUOUS"/>', "", "“CONTINUOUS”"),
        ('<transition name="t" type="CONT"/>', "", "“CONT”"),
        ('<transition name="t" type="GEN" delay="Pareto[1,2]"/>', "", "not “Pareto"),
        (P + '<transition name="t" type="IMM" weight="#p"/>', "", "“#p” depends on the marking"),
        (P + '<transition name="t" guard="#p/2 == 1"/>', "", "round a division"),
        (P + '<transition name="t" guard="#p == 1 -> False"/>', "", "no equivalent of “->”"),
        ('<transition name="t" delay="mu"/>', "", "“mu” is not defined"),
        (f'<transition name="t" delay="{"Abs[" * 200}1{"]" * 200}"/>', "", "cannot be read"),
        ('<place name="p" marking="5/2*2"/>', "", "2.5 is not a whole number"),
        ('<constant name="a" value="b"/><constant name="b" value="a"/>', "", "defined by itself"),
        ('<constant name="a" value="1/0"/>', "", "Constant “a”: .* has no value"),
        (P + '<transition name="t"/>', '<arc tail="p" head="t" kind="OUTPUT"/>', "contradicts"),
        (P + '<transition name="t"/>', '<arc tail="p" head="t" kind="INPUT" mult="#p"/>', "the marking"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_exactly_is_refused_by_name(nodes, edges, said):
    with pytest.raises(InputError, match=f"^net.xml, line .*{said}"):
        net_in(pnpro(nodes, edges))
