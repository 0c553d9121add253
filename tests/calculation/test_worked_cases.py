"""Small studies in which two features meet, each against a value worked out by hand."""

import math
from pathlib import Path

import numpy as np
import pytest

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.formats.study_file import read_study

approx = pytest.approx


def case(name, **options):
    return calculate(
        read_study((Path(__file__).parent / f"cases/{name}.yaml").read_bytes()), Options(**options)
    )


def mean_over(hours, curve):
    return float(np.mean(curve((np.arange(200_000) + 0.5) * hours / 200_000)))


def said(result, element):
    return " ".join(problem.message for problem in result.problems if problem.element == element)


def test_the_verdict_rests_on_the_average_over_time_across_barriers():
    result = case("verdict-means")
    fire, scenario = result.outcomes["fire"], result.scenarios["S"]
    assert fire.revised == approx(0.5 * mean_over(8760, lambda t: (-np.expm1(-5e-6 * t)) ** 3))
    assert (fire.exceeded.revised, fire.required_reduction.revised) == (True, approx(9.9678 / 6, rel=1e-4))
    assert (scenario.independent.revised, scenario.tested_together) == (
        approx(5.03e-6, rel=1e-3),
        ["a", "b", "c"],
    )


def test_a_test_of_either_member_reveals_their_common_failure():
    def both_down(age):
        newer, older = -np.expm1(-2.5e-6 * age), -np.expm1(-2.5e-6 * (age + 4380))
        return 0.1 * newer + (1 - 0.1 * newer) * 0.9 * newer * (older - 0.1 * newer)

    trip = case("ccf-staggered").barriers["trip"]
    assert trip.revised == trip.time.average.revised == approx(mean_over(4380, both_down))
    # The Markov chain, which divides the rate and not the probability.
    assert trip.revised == approx(6.33e-4, rel=5e-3)


def test_the_members_of_a_group_share_one_draw():
    spread = case("ccf-uncertainty", samples=100_000).outcomes["fire"].uncertainty
    assert (spread.mean, spread.p95, spread.exceedance) == approx((1e-4, 3.75e-4, 0.116), rel=0.02)


def test_improving_one_member_does_not_credit_the_other():
    result = case("ccf-unequal", measures=True)
    measure = result.measures["better-A"]
    assert (result.baseline.total, measure.total) == approx((0.01, 0.01), rel=2e-3)
    assert (measure.exceeded, measure.rank) == ({"fire": True}, None)


def test_a_stored_prior_that_trees_leave_out_is_warned_of():
    result = case("experience-prior")
    assert [found.value for found in result.experience.values()] == approx([5e-3, 1e-3])
    assert "leave out the prior. The posterior mean is 5.50×10⁻³" in said(result, "one-seen")


def test_high_demand_is_warned_of():
    result = case("high-demand")
    assert all("high demand, at 50 a year" in said(result, key) for key in ("S", "S2", "trip", "yearly"))


def test_a_long_test_interval_beside_a_repairable_part_gives_the_band_of_the_figure():
    trip = case("horizon-long").barriers["trip"]
    assert (trip.revised, trip.sil.revised, trip.sil_from_mission) == (approx(4.26e-2, rel=1e-3), 1, False)


def test_an_unused_event_changes_no_band():
    trip = case("horizon-unrelated").barriers["trip"]
    assert (
        trip.revised
        == trip.time.average.revised
        == approx(mean_over(5840, lambda t: np.expm1(-1.05e-5 * t) ** 2))
    )
    assert trip.sil.revised == 2


def test_testing_less_often_is_no_remedy():
    result = case("instant-measure", measures=True)
    found = {key: (one.total, one.exceeded["fire"], one.rank) for key, one in result.measures.items()}
    assert result.baseline.total == approx(0.1 * 5e-6 * (1095 + 8), rel=0.01)
    assert found == {
        "test-monthly": (approx(0.1 * 5e-6 * (365 + 8), rel=0.01), False, 1),
        "test-less-often": (approx(0.1 * 5e-6 * (4320 + 8), rel=0.02), True, None),
    }


def test_a_tested_component_written_as_an_expression_is_averaged():
    fire = case("periodic-expression").outcomes["fire"]
    assert (fire.revised, fire.exceeded.revised) == (approx(0.1 * 5e-6 * (2160 + 8), rel=0.01), True)


def test_one_mission_behind_two_barriers_gives_no_verdict():
    result = case("mission-twice")
    assert (result.outcomes["fire"].exceeded.revised, result.outcomes["fire"].not_shown.revised) == (
        None,
        "dependence",
    )
    assert "H1, H2 all rest on mission “M”" in said(result, "S")


@pytest.mark.parametrize(("tolerable", "exceeded"), [(8e-5, True), (9e-3, None), (9.2e-3, False)])
def test_a_dependence_withholds_the_verdict_only_where_it_could_matter(tolerable, exceeded):
    text = (Path(__file__).parent / "cases/mission-twice.yaml").read_text().replace("1e-3", str(tolerable))
    assert calculate(read_study(text.encode())).outcomes["fire"].exceeded.revised is exceeded


def test_a_mitigating_barrier_counts_for_the_outcome_that_it_guards():
    result = case("mitigation", importance=True, cut_sets=True, measures=True)
    bleve, measure = result.outcomes["bleve"], result.measures["second-pump"]
    assert [(one.events, one.scenario, one.revised) for one in bleve.cut_sets.most_probable] == [
        (["V", "pump"], "S", approx(1e-4))
    ]
    assert bleve.importance["pump"].fussell_vesely == approx(1)
    assert (measure.outcomes["bleve"], measure.removed, measure.rank) == (approx(1e-5), 0, 1)
    assert (result.baseline.risk, measure.risk) == approx((10 + 9e-4 / 1e-2, 1 + 9.9e-4 / 1e-2))
    assert "no common-cause group" in said(result, "second-pump")


def test_a_range_is_drawn_log_uniformly():
    spread = case("range", samples=1000).outcomes["fire"].uncertainty
    assert (spread.exceedance, spread.without_law) == (
        approx(math.log(10 / 1.1) / math.log(100), abs=0.002),
        1,
    )


def test_a_rifs_name_does_not_tie_its_draws_to_anothers():
    spread = case("stream-collision", samples=100_000).barriers["operator"].uncertainty
    assert (spread.mean, spread.without_law) == (approx(1.5 / 1001 * 2.275, rel=0.01), 0)


def test_a_parameter_keeps_its_unit():
    result = case("units")
    assert (result.outcomes["fire"].revised, result.outcomes["fire"].exceeded.revised) == (
        approx(8.76e-4),
        True,
    )
    assert result.events["W"].revised == approx(1 + math.expm1(-0.02) / 0.02)


def test_a_yearly_frequency_is_converted_for_a_net():
    low, high = case("units-net", histories=2_000_000).events["lost"].interval.revised
    assert low < -math.expm1(-0.1 / 876) < high < 1.4e-4


@pytest.mark.parametrize(
    ("name", "right", "cut_sets"),
    [
        ("two-nets", 0.02, [["pump"]]),
        ("net-ccf", 0.001 + 0.999 * 0.009**2, [["valves[V1, V2]"], ["V1", "V2"]]),
        ("net-ccf-tree", 0.001 + 0.999 * 0.009**2, [["valves[V1, V2]"], ["V1", "V2"]]),
        ("net-zero", 0.005**2, [["plan-fails"]]),
    ],
)
def test_a_plans_failures_are_those_of_the_trees(name, right, cut_sets):
    result = case(name, histories=1000, cut_sets=True)
    fire = result.outcomes["fire"]
    assert (fire.revised, fire.exceeded.revised, result.problems) == (approx(right), True, [])
    assert fire.interval.revised[0] <= right <= fire.interval.revised[1]
    assert [one.events for one in fire.cut_sets.most_probable] == cut_sets


def test_the_pump_of_two_plans_is_a_shared_event():
    assert case("two-nets", histories=1000).scenarios["S"].shared_by == {"pump": ["a", "b"]}


def test_the_noise_of_simulation_is_no_uncertainty():
    spread = case("net-noise", samples=2000).outcomes["fire"].uncertainty
    assert (spread.p5, spread.p50, spread.p95) == approx((9.1e-5, 1e-4, 1.09e-4), rel=1e-3)
    assert spread.exceedance == 0


def test_a_plans_generic_figure_holds_no_rif():
    fire = case("net-generic").outcomes["fire"]
    assert (fire.generic, fire.revised) == approx((0.01, 0.1))
    assert (fire.exceeded.generic, fire.exceeded.revised) == (False, True)
