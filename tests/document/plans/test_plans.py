"""A plan's words: durations, names and refusals. Its numbers are in tests/calculation/plans/test_plans.py."""

import pytest

from app.document.expressions import parse_delay
from app.document.nets.checks import check_net
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.document.plans.edits import items_using, with_parameter_renamed
from app.document.plans.expansion import expanded
from app.language.errors import FieldError, InputError
from app.methods.expressions import evaluate

PARAMETERS = [
    {"id": "drive", "value": 6, "unit": "min"},
    {"id": "min", "value": 6},
    {"id": "far", "value": 6, "unit": "km"},
]


def net_of(plan, **fields):
    return parse(Net, {"id": "N", "parameters": PARAMETERS, "plan": plan} | fields)


def taking(duration):
    return {"activities": [{"id": "go", "duration": duration}]}


@pytest.mark.parametrize(
    ("typed", "minutes"),
    {
        0.25: 15,
        "0,25": 15,
        "10 min": 10,
        "10MN": 10,
        "10\u00a0min.": 10,
        "1,5 h": 90,
        ".5h": 30,
        "1h30": 90,
        "1 h 30 min": 90,
        "2 min 30": 2.5,
        "90 s": 1.5,
        "1e-1 h": 6,
        "1 000 s": 1000 / 60,
        "2 jours": 2880,
        "1/2 h": 30,
        "5 to 10 min": 7.5,
        "5-10 min": 7.5,
        "5 à 10 minutes": 7.5,
        "1 minute–1h": 30.5,
        "tri(5, 8, 14) min": 9,
        "unif(0,5; 1,5) h": 60,
        "exp(0.1) min": 10,
        "nlog(0.5, 3)": 30,
        "drive": 6,
        "2 * drive min": 12,
        "nlog(drive, 2) min": 6,
        "min": 360,
        "min min": 6,
    }.items(),
)
def test_a_duration_reads_as_it_is_meant(typed, minutes):
    delay = parse_delay(expanded(net_of(taking(typed))).transitions[0].delay)
    assert 60 * evaluate(delay, {"drive": 6, "min": 6}, 0) == pytest.approx(minutes)


def indicator(**fields):
    return {"indicators": [{"id": "I", "needs": ["go"], "deadline": 1} | fields]}


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        *(
            (taking(text), "is not a duration")
            for text in ("1:30", "10 miles", "30 min 1 h", "1h90", "5 to 10")
        ),
        (taking("1,500 h"), "could mean 1500 or 1.5"),
        (taking("-5 min"), "negative"),
        (taking("10 to 5 min"), "The high end is below"),
        (taking("unif(10, 5) min"), "outside its range"),
        (taking("time()"), "Only numbers, laws"),
        (taking("driv"), "Activity “go”: “driv” is not a parameter of the net. Did you mean “drive”?"),
        (taking("2 * drive"), "“drive” is in min"),
        (taking("drive h"), "“drive” is in min"),
        (taking("far"), "not a unit of time"),
        ({"resources": [{"id": "team"}]}, "required"),
        ({"resources": [{"id": "team", "failure": "3/2"}]}, "outside 0 to 1"),
        ({"groups": [{"id": "G", "members": ["a"], "needed": 2}]}, "“G” needs 2 members but has only 1"),
        ({"groups": [{"id": "G", "members": ["a", "a"]}]}, "listed twice"),
        (taking(1) | indicator(needs="goo"), "Indicator “I”: “goo” is not in the plan. Did you mean “go”?"),
        (taking(1) | indicator(needs=[]), "Choose what must be achieved"),
        (taking(1) | indicator(needs="I"), "“I” is an indicator"),
        (taking(1) | indicator(id="go"), "Activity “go” has this name already"),
        (taking(1) | indicator(deadline="5 to 10 min"), "A deadline is a fixed time"),
        (taking(1) | indicator(deadline="2 h"), "after the net's horizon"),
        (
            {"context": [{"id": "a", "after": "b"}, {"id": "b", "after": "c"}, {"id": "c", "unless": "a"}]},
            "Context event “a”: These depend on each other in a circle: a → b → c → a.",
        ),
    ],
)
def test_a_refusal_speaks_of_the_plan(plan, words):
    with pytest.raises((InputError, FieldError)) as refused:
        expanded(net_of(plan))
    assert words in str(refused.value)


def test_any_tag_works():
    tags = [
        "12",
        "and",
        'a "b"',
        "#x",
        "é (1) & 2",
        "a",
        "a_ready",
        "time()",
        "x" * 120,
        "x" * 119 + "y",
        "泵",
    ]
    plan = {
        "resources": [{"id": tag, "name": "n" * 500, "failure": 0.1, "module": "m" * 500} for tag in tags],
        "indicators": [{"id": "I" * 120, "needs": tags, "deadline": 1}],
    }
    check_net(net := expanded(net_of(plan)))
    assert net.plan is None
    assert sum(place.failed for place in net.places) == len(tags)
    assert parse(Net, net.data()) == net


def test_parts_written_by_hand_join_the_plan_and_keep_their_numbers():
    by_hand = {"places": [{"id": "mine"}], "indicators": [{"id": "J", "expression": "#1 + #go_done"}]}
    check_net(net := expanded(net_of(taking(1), **by_hand)))
    assert [place.id for place in net.places] == ["mine", "go_waiting", "go_done"]
    with pytest.raises(FieldError, match="Activity “go”: It needs the tag “go_done”"):
        expanded(net_of(taking(1), places=[{"id": "go_done"}]))


def test_a_renamed_parameter_is_followed_but_not_into_a_unit():
    plan = net_of({"resources": [{"id": "R", "failure": "min / 10", "mobilisation": "2 * min min"}]}).plan
    assert (items_using(plan, "min"), items_using(plan, "drive")) == (list(plan.resources), [])
    assert with_parameter_renamed(plan, "min", "t-1")["resources"] == [
        {"id": "R", "failure": '"t-1" / 10', "mobilisation": '2 * "t-1" min'}
    ]


def test_a_bare_number_is_kept_as_a_number_so_that_a_file_reads_back_the_same():
    assert net_of(taking("0.25")) == net_of(taking(0.25))
