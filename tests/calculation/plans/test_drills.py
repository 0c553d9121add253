"""Drills against laws with closed forms."""

import math

import pytest
from scipy import stats

from app.calculation.plans.drills import drilled
from app.document.nets.structure import Net


def against(duration, *minutes, counted=0, values=None):
    drills = [
        {
            "id": f"D{n}",
            "date": "2026-03-24",
            "times": [{"activity": "a", "duration": f"{time} min", "counted": n < counted}],
        }
        for n, time in enumerate(minutes)
    ]
    plan = {"activities": [{"id": "a", "duration": duration}], "drills": drills}
    net = Net.model_validate({"id": "N", "parameters": [{"id": "t", "unit": "min"}], "plan": plan})
    return drilled(net, values or {})["a"]


def in_minutes(law):
    return [60 * hours for hours in (law.p5, law.p50, law.p95)]


@pytest.mark.parametrize(
    ("duration", "law"),
    [
        ("5 to 15 min", stats.uniform(5, 10)),
        ("exp(0.1) min", stats.expon(scale=10)),
        ("gamma(4, t) min", stats.gamma(4, scale=2.5)),
        ("unif(0, 10) + unif(0, 10) min", stats.triang(0.5, 0, 20)),
    ],
)
def test_the_ranks_and_the_proposal_match_scipy(duration, law):
    found = against(duration, 7, 18, values={"t": 2.5})
    assert in_minutes(found.law) == pytest.approx(law.ppf([0.05, 0.5, 0.95]), rel=0.02)
    assert [time.rank for time in found.times] == pytest.approx(law.cdf([7, 18]), abs=0.005)
    mean, square = (3 * law.mean() + 7 + 18) / 5, (3 * law.moment(2) + 7**2 + 18**2) / 5
    proposed = stats.lognorm(math.sqrt(math.log(square / mean**2)), scale=mean**2 / math.sqrt(square))
    assert in_minutes(found.proposal) == pytest.approx(proposed.ppf([0.05, 0.5, 0.95]), rel=0.01)


@pytest.mark.parametrize("duration", ["10 min", "5 to 15 min", "t"])
def test_two_equal_drills_do_not_collapse_the_law(duration):
    found = against(duration, 10, 10, values={"t": 10})
    assert found.times[0].rank == pytest.approx(0.5)
    assert found.proposal.p95 / found.proposal.p5 > 1.8


def test_many_drills_outweigh_the_law():
    assert 60 * against("5 to 15 min", *[19, 20, 21] * 60).proposal.p50 == pytest.approx(20, rel=0.015)


def test_two_updates_give_what_one_would_and_count_no_drill_twice():
    first = against("5 to 15 min", 14).proposal.duration
    assert against(first, 14, counted=1).proposal is None
    twice, once = against(first, 14, 20, counted=1), against("5 to 15 min", 14, 20)
    assert in_minutes(twice.proposal) == pytest.approx(in_minutes(once.proposal), rel=0.01)


def test_a_law_with_no_value_has_no_rank_and_no_proposal():
    found = against("t", 12)
    assert (found.law, found.proposal, found.times[0].rank) == (None, None, None)


@pytest.mark.parametrize(("duration", "minutes"), [(0, 5), (0, "1e-300"), ("1e11 h", 1), ("2 days", 3000)])
def test_extreme_times_give_a_law_that_a_plan_accepts(duration, minutes):
    assert against(against(duration, minutes).proposal.duration, 1).law.p50 > 0
