"""The rules of firing, against closed forms."""

import math

import pytest
from scipy import stats

from tests.support.nets import agrees, move, run


def finals(result):
    return {key: place.final for key, place in result.places.items()}


def test_of_two_in_conflict_only_one_fires_and_weights_decide():
    result = run([move("a", "b", "0.5", weight=3), move("a", "c", "0.5")], ["#b", "#b + #c"])
    assert agrees(result.indicators["#b"], 0.75)
    assert (result.indicators["#b + #c"].mean, result.indicators["#b + #c"].sd) == (1, 0)


def test_priority_outranks_weight_but_not_time():
    rivals = [
        move("a", "b", "0.5", weight=1000),
        move("a", "c", "0.5", priority=1),
        move("a", "d", "0.6", priority=9),
    ]
    assert finals(run(rivals, histories=100)) == {"a": 0, "b": 0, "c": 1, "d": 0}


def test_a_draw_among_many_is_even():
    result = run([move("a", f"b{n}") for n in range(150)], histories=3000)
    assert stats.chisquare([3000 * one.firings for one in result.transitions.values()]).pvalue > 0.001


def test_arcs_to_one_place_add_up():
    taking = {"id": "t", "inputs": ["a", "a"], "outputs": ["b", "b"], "branches": [{"outputs": {"b": 3}}]}
    assert finals(run([taking], marking={"a": 5}, histories=1)) == {"a": 1, "b": 10}


def test_an_inhibitor_acts_from_its_weight():
    assert finals(run([move(None, "a", inhibitors={"a": 4})], histories=1)) == {"a": 4}


def test_a_queue_with_a_capacity_follows_its_stationary_law():
    queue = [move(None, "a", "exp(1)"), move("a", None, "exp(2)")]
    result = run(queue, ["#a == 3", "#a"], places=[{"id": "a", "capacity": 3}], horizon=15)
    assert agrees(result.indicators["#a == 3"], 1 / 15)
    assert agrees(result.indicators["#a"], 11 / 15)


def test_a_full_place_can_be_read():
    reading = [move("a", "a", "0.3")]
    assert run(reading, places=[{"id": "a", "capacity": 1}], histories=1).transitions["a_a"].firings == 3


@pytest.mark.parametrize(("memory", "end"), [("restart", 8), ("resume", 7)])
def test_an_interrupted_task_starts_again_or_resumes(memory, end):
    task = move("a", "done", "5", inhibitors=["pause"], memory=memory)
    goal = {"id": "done", "expression": "#done", "kind": "reached"}
    net = [task, move("x", "pause", "1"), move("pause", None, "2")]
    result = run(net, [goal], marking={"a": 1, "x": 1}, horizon=10, histories=10)
    assert result.indicators["done"].time_to_reach.p50 == end


@pytest.mark.parametrize(("servers", "done"), [(1, 2), (2, 4), ("infinite", 5)])
def test_servers_work_side_by_side(servers, done):
    assert finals(run([move("a", "b", "0.4", servers=servers)], marking={"a": 5}, histories=1))["b"] == done


@pytest.mark.parametrize(
    ("delay", "servers", "share"),
    [
        ("exp(2)", "infinite", 1 - math.exp(-2)),
        ("exp(2 * #a)", 1, 1 - math.exp(-2)),
        ("unif(0, 4)", "infinite", 0.25),
    ],
)
def test_tokens_served_apart_leave_as_a_binomial(delay, servers, share):
    result = run([move("a", "b", delay, servers=servers)], ["#b"], marking={"a": 6})
    assert agrees(result.indicators["#b"], 6 * share)
    assert result.indicators["#b"].sd == pytest.approx(math.sqrt(6 * share * (1 - share)), rel=0.03)


def test_an_exponential_follows_its_rate_even_from_zero():
    net = [move("a", "b", "exp(3 * #hot)"), move("cold", "hot", "0.5")]
    assert agrees(run(net, ["#b"], marking={"a": 1, "cold": 1}).indicators["#b"], 1 - math.exp(-1.5))


def test_a_deadline_allows_for_rounding_and_no_more():
    deadlines = [{"id": str(at), "expression": "#c", "at": at} for at in (0.3, 0.299_999_99)]
    result = run([move("a", "b", "0.1"), move("b", "c", "0.2")], deadlines, histories=1)
    assert [one.mean for one in result.indicators.values()] == [1, 0]
    assert result.indicators["0.3"].curve.mean[35:37] == [0, 1]


def test_times_that_differ_by_rounding_are_a_tie():
    net = [move("a", "b", "0.1"), move("b", "c", "0.2", priority=1), move("x", "y", "0.3", guard="!#c")]
    assert finals(run(net, marking={"a": 1, "x": 1}, histories=1))["y"] == 0


def test_many_small_delays_meet_the_horizon():
    assert run([move("a", "a", "0.1")], horizon=10_000, histories=1).transitions["a_a"].firings == 100_000


def test_reached_sees_a_marking_that_lasts_no_time():
    kinds = [{"id": kind, "expression": "#b", "kind": kind} for kind in ("value", "reached", "average")]
    result = run([move("a", "b", "0.5"), move("b", "c")], kinds, histories=1)
    assert [one.mean for one in result.indicators.values()] == [0, 1, 0]


def test_assignments_are_made_in_order_after_the_tokens_move():
    firing = move("a", "b", assign=["x = #b + 1", "y = x * 10"], branches=[{"assign": ["x = x + y"]}])
    assert run([firing], ["x"], variables={"x": 0, "y": 0}, histories=1).indicators["x"].mean == 22


def test_the_rest_may_be_any_branch():
    branches = [{"probability": 0.2}, {}, {"probability": "p / 2"}]
    result = run([move("a", "b", branches=branches)], parameters={"p": 0.6})
    assert result.transitions["a_b"].branches == pytest.approx([0.2, 0.5, 0.3], abs=0.015)


@pytest.mark.parametrize(
    ("guard", "at_half"), [("time() >= 0.5", 1), ("time() > 0.5", 0), ("t <= time()", 1)]
)
def test_a_guard_on_the_time_needs_no_other_firing(guard, at_half):
    deadlines = [{"id": str(at), "expression": "#b", "at": at} for at in (0.499, 0.5, 0.500_001)]
    result = run([move("a", "b", guard=guard)], deadlines, draws={"t": [0.5]}, histories=1)
    assert [one.mean for one in result.indicators.values()] == [0, at_half, 1]


def test_a_place_may_be_named_by_its_number_unless_one_has_that_id():
    result = run([], ["#1", "#2"], marking={"a": 7, "b": 8, "2": 9}, histories=1)
    assert [one.mean for one in result.indicators.values()] == [7, 9]


def test_a_guard_may_protect_its_own_division():
    assert finals(run([move("a", "b", guard="#b > 0 & 1 / #b > 0")], histories=1))["b"] == 0


def test_an_empty_net_runs():
    assert run([], marking={}, histories=3).histories == 3


@pytest.mark.parametrize("delay", ["0", "0.1"])
def test_a_guard_whose_parts_cancel_out_stays_true(delay):
    net = [
        move("a", "b", priority=1),
        move("x", "y", delay, guard="#b | !#b"),
        move("x", "z", guard="#b & !#b"),
    ]
    assert finals(run(net, marking={"a": 1, "x": 1}, histories=1)) == {"a": 0, "b": 1, "x": 0, "y": 1, "z": 0}
