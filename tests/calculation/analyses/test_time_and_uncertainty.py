import math

import pytest
from scipy import integrate, stats

from app.calculation.options import Options
from tests.calculation.analyses.test_analyses import analysed, tree
from tests.support.studies import changed, tank

RATE, YEAR = 2e-6, 8760
TESTED = {"failure_rate": RATE, "test_interval": YEAR}
TIME = Options(time=True)


def mean_of(curve, end, **options):
    return integrate.quad(curve, 0, end, epsabs=0, epsrel=1e-10, limit=200, **options)[0] / end


@pytest.mark.parametrize(
    ("source", "curve"),
    [
        ({"exponential_rate": 1e-4}, lambda t: 1 - math.exp(-1e-4 * t)),
        (
            {"failure_rate": 1e-3, "repair_rate": 0.5, "demand_failure": 0.2},
            lambda t: (1e-3 - (1e-3 - 0.2 * 0.501) * math.exp(-0.501 * t)) / 0.501,
        ),
        (
            {"weibull_scale": 9000, "weibull_shape": 2.5, "weibull_shift": 100},
            stats.weibull_min(2.5, 100, 9000).cdf,
        ),
        ({"expression": "time() / 100000"}, lambda t: t / 1e5),
    ],
)
def test_a_component_stands_at_the_mission_time_and_averages_over_it(source, curve):
    top = analysed(tree({"type": "or"}, {"a": source}, mission_time=5000), TIME).gates["top"]
    assert top.revised == pytest.approx(curve(5000))
    assert top.time.average.revised == pytest.approx(mean_of(curve, 5000, points=[10, 100]), rel=1e-6)


def test_two_parts_tested_together_give_a_third_of_x_squared_not_a_quarter():
    top = analysed(tree({"type": "and"}, {"a": TESTED, "b": TESTED}), Options()).gates["top"]
    x = RATE * YEAR
    assert top.revised == top.time.average.revised == pytest.approx(x**2 / 3, rel=0.02)
    assert top.time.average.revised == pytest.approx(
        mean_of(lambda t: math.expm1(-RATE * t) ** 2, YEAR), rel=1e-9
    )
    assert (top.time.sil.revised, top.time.curve) == (3, None)


def test_staggered_tests_lower_the_average():
    data = tree(
        {"type": "and"}, {"a": TESTED, "b": TESTED | {"first_test": YEAR / 2}}, mission_time=100 * YEAR
    )
    top = analysed(data, TIME).gates["top"]
    assert top.time.average.revised == pytest.approx(5 * (RATE * YEAR) ** 2 / 24, rel=0.02)
    assert len(top.time.curve.times) <= 800


def test_a_long_test_interval_is_averaged_whole_or_warned_of():
    data = tree({"type": "or"}, {"a": TESTED | {"test_interval": 5 * YEAR}})
    top = analysed(data, TIME).gates["top"]
    assert (top.time.horizon, top.time.average.revised) == (5 * YEAR, pytest.approx(top.revised))
    assert "too low" in analysed(data | {"mission_time": YEAR}, TIME).problems[0].message


@pytest.mark.parametrize("fields", [{}, {"limits": {"low": 1e-3, "high": 0.1}}, {"site_value": 0.02}])
def test_the_revised_curve_averages_to_the_revised_value(fields):
    data = changed(
        changed(tank(), "events", "sensor", probability=TESTED, **fields),
        "gates",
        "no-trip",
        inputs=["sensor"],
    )
    result = analysed(data, TIME)
    assert result.barriers["trip"].time.average.revised == pytest.approx(result.events["sensor"].revised)


def sampled(data, **options):
    return analysed(data, Options(**{"samples": 4000} | options))


@pytest.mark.parametrize(("sampling", "tolerance"), [("latin_hypercube", 0.01), ("monte_carlo", 0.08)])
def test_a_law_comes_through_with_its_quantiles_and_its_chance_of_exceeding(sampling, tolerance):
    result = sampled(changed(tank(), "events", "overfill", uncertainty="nlog(0.5, 3)"), sampling=sampling)
    sigma = math.log(3) / 1.645
    law = stats.lognorm(sigma, scale=result.scenarios["S"].revised * math.exp(-(sigma**2) / 2))
    found = result.scenarios["S"].uncertainty
    assert (found.mean, found.p5, found.p50, found.p95) == pytest.approx(
        [law.mean(), *law.ppf([0.05, 0.5, 0.95])], rel=tolerance
    )
    assert (
        found.exceedance
        == result.outcomes["spill"].uncertainty.exceedance
        == pytest.approx(law.sf(0.02), rel=tolerance)
    )
    assert sum(found.histogram.counts) == 4000
    assert result.scenarios["S"].generic_uncertainty.mean == pytest.approx(
        result.scenarios["S"].generic, rel=tolerance
    )


def test_a_shared_parameter_is_drawn_once_and_own_laws_apart():
    shared = {"parameter": "p"}
    data = tree(
        {"type": "and"},
        {"a": shared, "b": shared},
        parameters=[{"id": "p", "value": 0.5, "uncertainty": "unif(0, 1)"}],
    )
    assert sampled(data).gates["top"].uncertainty.mean == pytest.approx(1 / 3, rel=1e-3)
    for event in data["events"]:
        event["uncertainty"] = "unif(0, 1)"
    assert sampled(data).gates["top"].uncertainty.mean == pytest.approx(1 / 4, rel=0.03)


@pytest.mark.parametrize(("own_score", "mean"), [(None, (0.01**2 + 1) / 2), ({"A": 0.5, "F": 0.5}, 0.505**2)])
def test_a_panels_disagreement_is_drawn_once_for_each_judgment(own_score, mean):
    data = tree(
        {"type": "and"}, {"a": 0.1, "b": 0.1}, factors=[{"id": "wear", "score": {"A": 0.5, "F": 0.5}}]
    )
    for event in data["events"]:
        event["influences"] = [{"factor": "wear", "weight": 10, "score": own_score}]
    assert sampled(data).gates["top"].uncertainty.mean == pytest.approx(mean, rel=0.05)


@pytest.mark.parametrize("quantiles", [(1e-3, 1e-2, 0.03), (0, 0.01, 0.05)])
def test_an_estimate_keeps_its_three_quantiles(quantiles):
    found = (
        sampled(tree({"type": "or"}, {"a": dict(zip(("p5", "p50", "p95"), quantiles, strict=True))}))
        .gates["top"]
        .uncertainty
    )
    assert (found.p5, found.p50, found.p95) == pytest.approx(quantiles, rel=0.01, abs=2e-5)


def test_the_seed_decides_the_result_and_certainty_has_no_spread():
    data = changed(tank(), "events", "valve", uncertainty="beta(1, 99)")
    first, again, other = (
        sampled(data, samples=100, seed=seed).scenarios["S"].uncertainty for seed in (5, 5, 6)
    )
    assert first == again != other
    certain = sampled(tank()).scenarios["S"]
    assert (certain.uncertainty.p5, certain.uncertainty.histogram) == (pytest.approx(certain.revised), None)
