import itertools
import math
import os
import random
from pathlib import Path

import pytest

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.formats.models import read_model
from app.language.errors import InputError
from tests.formats.open_psa.writing_xml import (
    TIME,
    define,
    document,
    events,
    parameter,
    probability,
    read,
    tag,
)

PEERS = os.environ.get("PARAPET_PEER_DATA")
ODDS = {"a": 0.1, "b": 0.23, "c": 0.37, "d": 0.6}
MEANINGS = {
    "and": all,
    "or": any,
    "not": lambda v: not v[0],
    "nand": lambda v: not all(v),
    "nor": lambda v: not any(v),
    "xor": lambda v: sum(v) % 2 == 1,
    "iff": lambda v: v[0] == v[1],
    "imply": lambda v: v[1] or not v[0],
}


def random_formula(chance, depth):
    """Its XML, and its truth in a given state."""
    if depth == 0:
        leaf = chance.choice([*ODDS, *ODDS, True, False])
        if leaf in ODDS:
            return leaf, lambda state: state[leaf]
        return tag("constant", value=str(leaf).lower()), lambda _state: leaf
    kind = chance.choice([*MEANINGS, "atleast", "cardinality"])
    count = {"not": 1, "iff": 2, "imply": 2}.get(kind) or chance.randint(1, 4)
    texts, truths = zip(*(random_formula(chance, chance.randrange(depth)) for _ in range(count)), strict=True)
    low = chance.randint(0, count)
    high = chance.randint(low, count) if kind == "cardinality" else count
    meaning = MEANINGS.get(kind, lambda values: low <= sum(values) <= high)
    limits = {"atleast": {"min": low}, "cardinality": {"min": low, "max": high}}.get(kind, {})
    return tag(kind, *texts, **limits), lambda state: meaning([truth(state) for truth in truths])


def test_every_connective_agrees_with_enumeration():
    chance = random.Random(4)
    formulas = [random_formula(chance, chance.randint(0, 3)) for _ in range(200)]
    gates = (define("gate", f"g{n}", text) for n, (text, _truth) in enumerate(formulas))
    result = calculate(read(define("fault-tree", "FT", *gates, events(**ODDS))))
    states = [dict(zip(ODDS, row, strict=True)) for row in itertools.product((False, True), repeat=4)]
    for n, (text, truth) in enumerate(formulas):
        expected = sum(math.prod(p if s[e] else 1 - p for e, p in ODDS.items()) for s in states if truth(s))
        assert result.gates[f"g{n}"].generic == pytest.approx(expected, abs=1e-12), text


def test_a_private_name_hides_a_public_one_only_inside_its_component():
    inner = define("component", "C", define("gate", "g", "a"), events(a=0.5), role="private")
    tree = define("fault-tree", "FT", define("gate", "top", tag("and", "a", "C.g")), inner, events(a=0.1))
    assert probability(tree) == pytest.approx(0.05)
    assert set(read(tree).event) == {"a", "FT.C.a"}


def test_a_house_event_is_false_unless_it_says_otherwise():
    houses = define("house-event", "on", tag("constant", value="true")), define("house-event", "off")
    top = define("gate", "top", tag("or", tag("and", "on", "a"), tag("and", "off", "b")))
    assert probability(top, *houses, events(a=0.1, b=0.2)) == pytest.approx(0.1)


def test_labels_and_attributes_are_kept():
    described = "<label>Feed\n  pump</label>", tag("attributes", tag("attribute", name="room", value="B2"))
    event = read(define("basic-event", "a", *described, 0.1)).event["a"]
    assert (event.name, event.note) == ("Feed pump", "room: B2")


@pytest.mark.parametrize(
    ("expression", "expected", "typed"),
    [
        (tag("exponential", parameter("rate-1"), TIME), 1 - math.exp(-0.0876), True),
        (tag("exponential", 1e-3, 24), 1 - math.exp(-0.024), False),
        (tag("GLM", 0, 1e-3, 0.1, TIME), 1 / 101, True),
        (tag("Weibull", 2e4, 2, 0, TIME), 1 - math.exp(-(0.438**2)), True),
        (tag("periodic-test", 1e-4, 720, 720, TIME), 1 - math.exp(-0.012), True),
        (tag("periodic-test", 1e-4, 720, 0, TIME), 1 - math.exp(-0.012), True),
        (tag("periodic-test", 1e-4, 720, 100, TIME), 1 - math.exp(-0.002), True),
        (tag("periodic-test", 1e-4, 4380, 4380, TIME), 1 - math.exp(-0.438), True),
        (tag("sub", 1, tag("exp", tag("neg", 0.5)), 0.1), 0.9 - math.exp(-0.5), False),
        (
            tag("switch", tag("case", tag("gt", 1, 2), 0.1), tag("case", tag("df", 1, 2), 0.2), 0.3),
            0.2,
            False,
        ),
        (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01, True),
        (tag("lognormal-deviate", -5, 1), math.exp(-4.5), False),
        (tag("histogram", 0, tag("bin", 0.1, 3), tag("bin", 0.5, 1)), 0.1125, False),
    ],
)
def test_expressions(expression, expected, typed):
    study = read(events(a=expression), define("parameter", "rate-1", tag("gamma-deviate", 2, 5e-6)))
    assert calculate(study).events["a"].generic == pytest.approx(expected, rel=1e-12)
    assert not (typed and hasattr(study.event["a"].probability, "expression"))


def group(model, members, *factors, distribution=0.1):
    listed = tag("members", *(tag("basic-event", name=member) for member in members))
    levels = tag("factors", *(tag("factor", value, level=level) for level, value in factors))
    return define("CCF-group", "G", listed, tag("distribution", distribution), levels, model=model)


def test_a_common_cause_group_defines_its_members():
    top = define("gate", "top", tag("and", "a", "b"))
    assert probability(top, group("beta-factor", "ab", (2, 0.2))) == pytest.approx(0.02 + 0.98 * 0.08**2)


@pytest.mark.parametrize(
    ("model", "factors", "by_size"),
    [
        ("phi-factor", [0.7, 0.2, 0.1], [0.07, 0.02, 0.01]),
        ("phi-factor", [parameter("f"), 0.3], [0.07, 0.03, 0]),
        ("alpha-factor", [0.9, 0.1], [0.09 / 1.1, 0.01 / 1.1, 0]),
        ("alpha-factor", [0.45, 0.05], [0.09 / 1.1, 0.01 / 1.1, 0]),
        ("MGL", [None, 0.2], [0.08, 0.01, 0]),
    ],
)
def test_each_set_of_members_fails_together_as_its_model_says(model, factors, by_size):
    given = [(level, value) for level, value in enumerate(factors, start=1) if value]
    causes = [set(some) for size in (1, 2, 3) for some in itertools.combinations("abc", size)]
    expected = sum(
        math.prod(by_size[len(c) - 1] if c in chosen else 1 - by_size[len(c) - 1] for c in causes)
        for count in range(1, 8)
        for chosen in itertools.combinations(causes, count)
        if len(set().union(*chosen)) == 3
    )
    parts = (
        define("gate", "top", tag("and", *"abc")),
        define("parameter", "f", 0.7),
        group(model, "abc", *given),
    )
    assert probability(*parts) == pytest.approx(expected)


IN_YEARS = tag("system-mission-time", unit="years")


@pytest.mark.parametrize(
    ("expression", "exponent"),
    [
        (tag("exponential", parameter("fit"), TIME), 8.76e-4),
        (tag("exponential", parameter("fit"), IN_YEARS), 8.76e-4),
        (tag("exponential", parameter("fit"), parameter("years")), 2 * 8.76e-4),
        (tag("exponential", tag("parameter", name="bare", unit=" fit "), 10), 5e-7),
        (tag("exponential", parameter("yearly"), TIME), 0.3),
        (tag("exponential", parameter("yearly"), IN_YEARS), 0.3),
        (tag("exponential", parameter("yearly"), parameter("years")), 0.6),
        (tag("exponential", 0.3, IN_YEARS), 0.3),
        (tag("periodic-test", parameter("yearly"), parameter("years"), 0, TIME), 0.3),
        (tag("sub", 1, tag("exp", tag("neg", tag("mul", parameter("yearly"), IN_YEARS)))), 0.3),
    ],
    ids=range(10),
)
def test_units_are_converted(expression, exponent):
    stated = ("fit", 100, "fit"), ("years", 2, "years"), ("yearly", 0.3, "years-1")
    parameters = [define("parameter", name, value, unit=unit) for name, value, unit in stated]
    study = read(*parameters, define("parameter", "bare", 50), events(a=expression))
    assert calculate(study).events["a"].generic == pytest.approx(-math.expm1(-exponent))


def test_padded_attributes_and_bare_constants_are_read():
    top = define("gate", "top", tag("or", tag("event", name="never", type=" gate "), "a"), role=" public ")
    assert probability(top, define("gate", "never", "<false/>"), events(a=0.1)) == pytest.approx(0.1)


def test_a_formula_that_is_not_calculated_blanks_only_what_rests_on_it():
    study = read(
        events(a=0.1, b=tag("periodic-test", *[0.1] * 11)), define("gate", "g", "a"), define("gate", "h", "b")
    )
    result = calculate(study)
    assert (result.gates["g"].generic, result.gates["h"].generic) == (0.1, None)
    assert ("not 11" in study.event["b"].note, result.problems[0].element) == (True, "b")


def test_the_members_of_a_group_share_one_draw():
    study = read(group("MGL", "abc", (3, 0.3), (2, 0.1), distribution=tag("uniform-deviate", 0.1, 0.2)))
    (shared,) = study.parameters
    assert {event.probability.parameter for event in study.events} == {shared.id}


def test_long_chains_and_deep_formulas_need_no_stack():
    chain = "".join(f'<define-gate name="g{n}"><gate name="g{n + 1}"/></define-gate>' for n in range(10_000))
    nested = '<and><event name="a"/>' * 3000 + '<event name="b"/>' + "</and>" * 3000
    assert len(read(chain, define("gate", "g10000", nested), events(a=0.1, b=0.2)).gates) == 13_000


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (define("substitution", "s"), "define-substitution"),
        (define("alignment", "s"), "define-alignment"),
        (tag("include", file="other.xml"), "include"),
        (events(b=tag("extern-function", name="f")), "line 2, define-basic-event “b”.*extern-function"),
        (events(b=tag("test-initiating-event", name="I")), "test-initiating-event"),
        (events(b=1.5), "“b”.*outside 0 to 1"),
        (events(b='<float value="0,5"/>'), "“0,5” is not a number"),
        (events(b='<float value="NaN"/>'), "“NaN” is not a number"),
        (events(b=tag("exponential", 1)), "“exponential” cannot hold 1"),
        (
            events(b=tag("exponential", 0.1, parameter("t"))) + define("parameter", "t", 1, unit="years"),
            "no unit",
        ),
        (
            events(b=parameter("p")) + define("parameter", "p", tag("neg", parameter("p"))),
            "“p”.*is circular",
        ),
        (events(a=0.2), "already defined in model.xml, line 1"),
        (define("gate", "g", "aa"), "“aa” is not defined.*Did you mean “a”"),
        (define("gate", "g", tag("gate", name="a")), "used as “gate”"),
        (define("gate", "g", "a", "a"), "cannot hold 2"),
        (define("gate", "g", tag("atleast", "a", min=2)), "at least 2"),
        (define("gate", "g", tag("not", "h")) + define("gate", "h", "g"), "define-gate.*cycle"),
        (group("phi-factor", "bc", (1, 0.8), (2, 0.1)), "phi factors must add up"),
        (group("MGL", "bcd", (2, 0.1), (4, 0.1)), "levels"),
    ],
    ids=range(19),
)
def test_a_refusal_names_the_file_and_the_cause(text, said):
    with pytest.raises(InputError, match=f"^model.xml.*{said}"):
        read(events(a=0.1), text)


def test_study_files_and_open_psa_files_make_one_model():
    tree = ("tree.txt", document(define("gate", "top", tag("and", "a", "b"))))
    data = ("data.xml", document(tag("model-data", events(a=0.1))))
    study = (
        b"{format: 1, title: T, events: [{id: b, probability: 0.5}], barriers: [{id: B, fails_when: top}]}"
    )
    assert calculate(read_model([tree, ("s.yaml", study), data])).barriers["B"].generic == pytest.approx(0.05)
    with pytest.raises(InputError, match=r"^s.yaml: Event “b”"):
        read_model([tree, ("s.yaml", study.replace(b"0.5", b"5")), data])


def peer(names):
    if not PEERS:
        pytest.skip("PARAPET_PEER_DATA is not set")
    return read_model([(name, Path(PEERS, "open-psa", f"{name}.xml").read_bytes()) for name in names.split()])


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("theatre", 0.00207),
        ("two_train", 0.7225),
        ("common_cause", 0.0622587),
        ("three_motor", 0.0211538),
        ("SmallTree", 0.0267768),
        ("baobab1 baobab1-basic-events", 1.2823e-6),
        ("HIPPS", 0.00162091),
    ],
)
def test_published_trees(names, expected):
    gates = calculate(peer(names)).gates
    assert (gates.get("E1") or next(iter(gates.values()))).generic == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("names", "count"),
    [
        ("theatre", 2),
        ("two_train", 4),
        ("common_cause", 6),
        ("three_motor", 12),
        ("baobab1 baobab1-basic-events", 46188),
    ],
)
def test_published_cut_set_counts(names, count):
    gates = calculate(peer(names), options=Options(cut_sets=True)).gates
    assert (gates.get("E1") or next(gate for gate in gates.values() if gate.cut_sets)).cut_sets.count == count


def test_the_published_pfd_average():
    top = calculate(peer("HIPPS"), options=Options(time_step=1)).gates["top"]
    assert top.time.average.generic == pytest.approx(0.0123726, rel=1e-5)


def test_the_published_event_tree():
    (scenario,) = calculate(peer("gas_leak_reactive")).scenarios.values()
    expected = [0.810439, 0.0447928, 0.0426547, 0.00235751, 0.0426547, 0.00235751, 0.00449559, 0.0502485]
    assert [scenario.outcomes[f"S{n}"].generic for n in range(1, 9)] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "said"), [("mef_example", "gate “F”"), ("substitutions", "define-substitution")]
)
def test_published_files_that_are_refused(name, said):
    with pytest.raises(InputError, match=said):
        peer(name)
