"""Units, stocks and drills as they are typed, and what is refused."""

import pytest

from app.document.plans.amounts import hourly_use
from app.document.validation import parse_study
from app.language.errors import InputError


def study_of(foam=None, lay=None, **plan):
    resources = [
        {"id": "foam", "failure": 0, "stock": "3 m3", "rate": "400 L/min"} | (foam or {}),
        {"id": "team", "failure": 0, "units": 2},
        {"id": "spare", "failure": 0},
    ]
    activities = [{"id": "lay", "needs": ["foam", "team"], "duration": 0.1} | (lay or {})]
    plan = {"resources": resources, "activities": activities} | plan
    return parse_study({"format": 1, "title": "T", "nets": [{"id": "N", "plan": plan}]})


def drills(*times, date="2026-03-24"):
    timed = [{"activity": activity, "duration": duration} for activity, duration in times]
    return {"drills": [{"id": "D1", "date": date, "times": timed}]}


@pytest.mark.parametrize(
    ("rate", "unit", "hourly"),
    [
        ("400 L/min", "m³", 24),
        ("1,5 m^3 / h", "litres", 1500),
        ("1 200l/mn", "L", 72_000),
        ("2 bottles per hour", "Bottle", 2),
        ("500 kg par heure", "t", 0.5),
        ("2/s", "L", 7200),
        (7.0, "", 7),
    ],
)
def test_rates(rate, unit, hourly):
    assert hourly_use(rate, unit) == pytest.approx(hourly)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"foam": {"rate": None}}, "Say how fast an activity uses the stock of “foam”"),
        ({"foam": {"stock": None}}, "“foam” has a rate, so it needs a stock"),
        ({"foam": {"rate": "400 L"}}, "“400 L” is not a rate"),
        ({"foam": {"stock": "-3 L"}}, "“-3 L” is not a stock"),
        ({"foam": {"stock": "plenty"}}, "Resource “foam”: “plenty” is not a parameter"),
        ({"foam": {"stock": "3 kg"}}, "Resource “foam”: The rate is in L, but the stock is in kg"),
        ({"foam": {"stock": 3}}, "Give the stock its unit too"),
        ({"foam": {"units": 0}}, "must be 1 or more"),
        ({"lay": {"uses": [{"resource": "team", "units": 3}]}}, "“lay”: It would hold 3 units of “team”"),
        ({"lay": {"uses": [{"resource": "team", "rate": 3}]}}, "“team” has no stock"),
        ({"lay": {"uses": [{"resource": "foam", "units": 1}]}}, "“foam” has no number of units"),
        ({"lay": {"uses": [{"resource": "spare"}]}}, "“spare” is not among the resources that it needs"),
        ({"lay": {"uses": [{"resource": "team"}] * 2}}, "“team” is listed twice"),
        (drills(("lai", "5 min")), "Drill “D1”: Activity “lai” does not exist. Did you mean “lay”"),
        (drills(("lay", "5 to 6 min")), "is not a time that was taken"),
        (drills(("lay", 0)), "is not a time that was taken"),
        (drills(("lay", 1), ("lay", 2)), "“lay” is listed twice"),
        (drills(("lay", 1), date="03/04/2026"), "could mean"),
        (drills(), "at least one activity"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(InputError, match=words):
        study_of(**given)


@pytest.mark.parametrize(("levels", "words"), [(18, "too many resources"), (90, "levels deep")])
def test_groups_that_would_make_an_endless_guard_are_refused(levels, words):
    groups, members = [], ["foam", "team"]
    for level in range(levels):
        groups += [{"id": f"{side}{level}", "members": members, "needed": 1} for side in "ab"]
        members = [f"a{level}", f"b{level}"]
    with pytest.raises(InputError, match=words):
        study_of(lay={"needs": members}, groups=groups)
