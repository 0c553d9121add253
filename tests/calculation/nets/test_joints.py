"""Plans that share failures with trees and with each other, and whose times are left to chance."""

import math

import pytest

from app.calculation.calculate import calculate
from app.calculation.cases import Cases
from app.calculation.evaluator import evaluate
from app.calculation.model.model import Model
from app.calculation.nets.simulator import Simulator
from app.calculation.options import Options
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.models import read_model, write_model
from app.formats.study_file import read_study
from app.studies.previews import TriedScore, try_scores
from benchmarks import rare_misses
from tests.support.studies import changed

approx = pytest.approx
LATE = math.exp(-1)
SCORED = [{"factor": "wear", "weight": 10, "score": "F"}]


def missed(net, indicator="ok"):
    return {"net": net, "indicator": indicator, "complement": True}


def plan(key, failure, duration="exp(1)", **more):
    """A pump, then an activity that is late with probability 1/e."""
    return {
        "id": key,
        "horizon": 2,
        "histories": 20_000,
        "plan": {
            "resources": [{"id": "pump", "failure": failure}],
            "activities": [{"id": "cool", "needs": ["pump"], "duration": duration}],
            "indicators": [
                {"id": "ok", "needs": ["cool"], "deadline": "1 h"},
                {"id": "at-last", "needs": ["cool"], "deadline": "2 h"},
            ],
        },
    } | more


def study(nets, events, barriers, tolerable=1e-3, **more):
    return {
        "format": 1,
        "title": "Plans",
        "factors": [{"id": "wear"}],
        "nets": nets,
        "events": [
            {"id": "leak", "frequency": 1},
            *({"id": key, "probability": source} for key, source in events.items()),
        ],
        "barriers": [{"id": f"B-{key}", "fails_when": key} for key in barriers],
        "outcomes": [{"id": "fire", "tolerable_frequency": tolerable}],
        "scenarios": [
            {"id": "S", "initiator": "leak", "barriers": [f"B-{key}" for key in barriers], "outcome": "fire"}
        ],
    } | more


def two_plans():
    nets = [plan("a", {"event": "P"}), plan("b", {"event": "P"}, seed=2)]
    data = study(nets, {"P": 0.02, "A": missed("a"), "B": missed("b")}, ["A", "B"])
    return changed(data, "events", "P", influences=SCORED)


def calculated(data, **options):
    return calculate(parse_study(data), Options(**options))


def is_near(found, exact, case="revised"):
    """Within about four standard errors."""
    low, high = getattr(found.interval, case)
    return abs(found.of(case) - exact) <= 1.25 * (high - low) < 0.2 * exact


def said(result):
    return " ".join(problem.message for problem in result.problems)


def test_two_plans_fail_together_with_their_pump_and_apart_by_running_late():
    result = calculated(two_plans(), cut_sets=True, importance=True)
    fire = result.outcomes["fire"]
    assert is_near(fire, 0.02 + 0.98 * LATE**2, "generic")
    assert is_near(fire, 0.2 + 0.8 * LATE**2)
    assert [one.events for one in fire.cut_sets.most_probable] == [["P"], ["a[¬ok]", "b[¬ok]"]]
    assert fire.importance["P"].raw == approx(1 / fire.revised)
    assert 1 - result.nets["a"].indicators["ok"].mean == approx(result.events["A"].revised)
    assert (result.nets["a"].shared_events, result.problems) == (["P"], [])


def test_a_preview_needs_only_what_the_result_keeps():
    data = two_plans()
    runs = {key: run for net in calculated(data).nets.values() for key, run in net.runs.items()}
    model = Model.of(parse_study(data), Simulator(lambda experiment: runs[experiment.key]))
    found = try_scores(model, [TriedScore(factor="wear", score="A")])
    saved = calculated(changed(data, "events", "P", influences=[SCORED[0] | {"score": "A"}]))
    assert found.outcomes["fire"].tried == approx(saved.outcomes["fire"].revised, rel=1e-12)
    assert (found.outcomes["fire"].exceeded, found.nets_held_fixed) == (True, [])

    cases = Cases(2)
    cases.set_generic("A", 0.5, 1)
    current, supposed = evaluate(model, cases).of(("outcomes", "fire"))
    assert (current, math.isnan(supposed)) == (found.outcomes["fire"].current, True)


def test_indicators_of_one_net_come_from_the_same_history():
    events = {"A": missed("a"), "B": missed("a", "at-last")}
    result = calculated(study([plan("a", 0.02)], events, ["A", "B"]))
    assert is_near(result.outcomes["fire"], 0.02 + 0.98 * LATE**2)
    assert is_near(result.events["A"], 0.02 + 0.98 * LATE)
    assert is_near(result.events["B"], 0.02 + 0.98 * LATE**2)
    assert result.problems == []


def test_a_plan_can_be_another_plans_resource():
    nets = [plan("b", {"event": "A"}, "10 min"), plan("a", {"event": "P"})]
    result = calculated(study(nets, {"P": 0.02, "A": missed("a"), "B": missed("b")}, ["P", "B"]))
    assert result.outcomes["fire"].revised == approx(0.02)
    assert is_near(result.events["B"], 0.02 + 0.98 * LATE)
    assert result.problems == []


def test_a_tested_pump_is_averaged_with_the_parts_that_are_tested_with_it():
    tested = {"failure_rate": 1e-5, "test_interval": 8760}
    events = {"P": tested, "V": tested, "A": missed("a")}
    through_plan, direct = (
        calculated(study([plan("a", {"event": "P"}, "5 to 10 min")], events, ["V", last])) for last in "AP"
    )
    assert through_plan.outcomes["fire"].revised == approx(direct.outcomes["fire"].revised)


def by_rate():
    """The event is no failure in the plan: it only slows it."""
    net = plan("a", 0, "exp(0.2 / q)", parameters=[{"id": "q", "value": {"event": "P"}}])
    return changed(study([net], {"P": 0.02, "A": missed("a")}, ["A"], 0.1), "events", "P", influences=SCORED)


def test_a_net_that_takes_an_event_as_a_number_is_simulated_for_each_case():
    result = calculated(changed(by_rate(), "nets", "a", histories=200_000, horizon=2), importance=True)
    fire = result.outcomes["fire"]
    assert fire.generic == approx(math.exp(-10), rel=0.9)
    assert is_near(fire, LATE)
    assert (fire.exceeded.generic, fire.exceeded.revised) == (False, True)
    assert "do not simulate it again" in said(result)


def test_a_preview_gives_no_verdict_where_it_would_need_a_new_simulation():
    parsed = parse_study(by_rate())
    runs = calculate(parsed).nets["a"].runs
    model = Model.of(parsed, Simulator(lambda experiment: runs[experiment.key]))
    found = try_scores(model, [TriedScore(factor="wear", score="A")])
    assert (found.outcomes["fire"].not_shown, found.nets_held_fixed) == ("outdated", ["a"])


def test_a_plans_event_with_rifs_of_its_own_is_not_joined_and_says_so():
    data = changed(two_plans(), "events", "A", influences=[SCORED[0] | {"score": "A"}])
    result = calculated(changed(data, "outcomes", "fire", tolerable_frequency=0.04))
    own = result.events["A"]
    assert is_near(own, 0.02 + 0.98 * LATE, "generic")
    assert (own.from_net, own.revised) == approx((0.2 + 0.8 * LATE, own.from_net / 10), rel=0.03)
    assert result.outcomes["fire"].not_shown.revised == "dependence"
    assert "P, A all rest on event “P”" in said(result)


def test_one_event_for_two_draws_through_one_parameter_gives_no_verdict():
    net = plan("a", "q", "10 min", parameters=[{"id": "q", "value": {"event": "P"}}])
    net["plan"]["resources"].append({"id": "spare", "failure": "q"})
    net["plan"]["groups"] = [{"id": "water", "members": ["pump", "spare"], "needed": 1}]
    net["plan"]["activities"][0]["needs"] = ["water"]
    result = calculated(study([net], {"P": 0.02, "A": missed("a")}, ["A"]))
    assert (result.outcomes["fire"].revised, result.outcomes["fire"].not_shown.revised) == (
        approx(4e-4),
        "dependence",
    )
    assert "more than one draw" in said(result)


def test_a_plan_that_shares_too_much_is_not_joined_and_says_so():
    net, events = plan("a", 0), {f"P{n}": 0.1 for n in range(10)}
    net["plan"]["resources"] = [{"id": key, "failure": {"event": key}} for key in events]
    net["plan"]["groups"] = [{"id": "pump", "members": list(events), "needed": 5}]
    result = calculated(study([net], events | {"A": missed("a")}, ["P0", "A"], 0.05))
    assert result.outcomes["fire"].not_shown.revised == "dependence"
    assert "shares too many events" in said(result)


@pytest.mark.parametrize("failure", [{"event": "P"}, 0.02])
def test_uncertain_times_give_their_spread_without_the_noise(failure):
    rate = {"id": "rate", "value": 1, "uncertainty": "unif(0.9, 1.1)"}
    net = plan("a", failure, "exp(rate)", parameters=[rate], histories=1000)
    result = calculated(study([net], {"P": 0.02, "A": missed("a")}, ["A"]), samples=400)
    spread = result.outcomes["fire"].uncertainty
    # With the noise of 1,000 histories for each sample, it would be a quarter wider.
    assert spread.sd == approx(0.98 * LATE * 0.2 / math.sqrt(12), rel=0.1)
    assert result.nets["a"].indicators["ok"].sd == approx(spread.sd, rel=0.01)


def test_a_spread_that_is_lost_in_the_noise_is_pointed_out():
    rate = {"id": "rate", "value": 7, "uncertainty": "unif(6.9, 7.1)"}
    net = plan("a", 0, "exp(rate)", parameters=[rate], histories=2000)
    assert "may be too narrow" in said(calculated(study([net], {"A": missed("a")}, ["A"]), samples=100))


def test_a_spare_that_a_measure_adds_to_the_trees_is_not_in_the_plan():
    measure = {"id": "M", "changes": [{"change": "redundancy", "like": "P", "id": "spare", "beta": 0.1}]}
    data = study([plan("a", {"event": "P"})], {"P": 0.02, "A": missed("a")}, ["P", "A"], measures=[measure])
    assert "Net “a” still rests on “P” alone" in said(calculated(data, measures=True))


@pytest.mark.parametrize("case", ["generic", "revised"])
def test_an_open_psa_export_keeps_what_plans_share(case):
    data = two_plans()
    data["events"].append({"id": "C", "probability": missed("a", "at-last") | {"complement": False}})
    data["gates"] = [{"id": "G", "type": "and", "inputs": ["A", "B", "C"]}]
    parsed = parse_study(data)
    ours, again = calculate(parsed), calculate(read_model([("a.xml", write_model(parsed, "xml", case=case))]))
    assert again.outcomes["fire"].revised == approx(ours.outcomes["fire"].of(case))
    assert again.gates["G"].revised == approx(ours.gates["G"].of(case))


RARE = rare_misses.cases()


@pytest.mark.parametrize("name", [name for name in RARE if "repairable" not in name])
def test_a_rare_miss_gets_its_figure(name):
    found = rare_misses.estimate(RARE[name].study, 1, 20_000)
    low, high = found.interval.revised
    assert found.revised == approx(RARE[name].exact, rel=0.05)
    assert 0.9 * RARE[name].exact < low <= found.revised <= high < 1.1 * RARE[name].exact


def test_the_interval_of_a_rare_miss_covers_about_nine_times_in_ten():
    assert 48 <= rare_misses.covered(RARE["Two pumps and a slow spare"], 60, 500) <= 59


def test_a_miss_that_is_rare_by_its_rates_lends_its_upper_limit():
    result = calculate(RARE["Six repairable units"].study, Options(histories=10_000))
    limit = 1 - 0.05 ** (1 / 10_000)
    assert result.events["missed"].revised == approx(limit)
    assert result.events["missed"].interval.revised == approx((0, limit))
    assert "upper limit" in said(result)


def test_running_late_unseen_stays_in_the_interval():
    net = rare_misses.three_pumps("exp(13)")
    found = rare_misses.estimate(rare_misses.study_of(net), 1, 2000)
    assert found.interval.revised[0] <= 8e-9 + math.exp(-13) <= found.interval.revised[1]


def test_a_criterion_inside_the_interval_is_not_shown_for_that_reason():
    data = study([plan("a", 0, histories=500)], {"A": missed("a")}, ["A"])
    found = calculated(data).outcomes["fire"]
    for tolerable in (found.revised * 0.99, found.revised * 1.01):
        fire = calculated(changed(data, "outcomes", "fire", tolerable_frequency=tolerable)).outcomes["fire"]
        assert (fire.exceeded.revised, fire.not_shown.revised) == (None, "simulation")


def test_a_net_that_breaks_down_only_after_a_rare_failure_keeps_its_plain_figure():
    net = plan("a", 1e-9, places=[{"id": "idle", "tokens": 1}])
    net["transitions"] = [
        {"id": "odd", "inputs": ["idle"], "guard": "#pump_failed == 1", "delay": "0 - #idle"}
    ]
    net["indicators"] = [{"id": "dry", "expression": "#pump_failed == 1 & time() > 1"}]
    result = calculated(study([net], {"A": missed("a")}, ["A"]))
    assert is_near(result.outcomes["fire"], LATE)
    assert "breaks down with some of its failures set" in said(result)


def test_the_lpg_plan_keeps_its_figure_with_all_its_resources_as_events():
    data = read_study(EXAMPLES["lpg-plan"].read_bytes()).data()
    [net] = data["nets"]
    values = {one["id"]: one["value"] for one in net["parameters"]}
    for one in net["plan"]["resources"]:
        data["events"].append({"id": one["id"], "probability": values[one["failure"]]})
        one["failure"] = {"event": one["id"]}
    result = calculated(data, histories=1000, cut_sets=True)
    assert (result.barriers["B2"].revised, result.problems) == (approx(1 - 0.543095, abs=1e-6), [])
    assert {"truck", "fire_team"} < set(result.barriers["B2"].cut_sets.single_points)
