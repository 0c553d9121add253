import math

import numpy as np
import pytest
from scipy import linalg, stats

from app.document.expressions import parse_expression
from app.methods.expressions import evaluate

pytestmark = pytest.mark.filterwarnings("error")


def value(text, time=0.0, draw=None, **names):
    return evaluate(parse_expression(text), names, time, draw)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 8 / 4 / 2", 6),
        ("10 - (4 - 1) - 2", 5),
        ("-2^2 + 2^3^2 + 2**-1", 508.5),
        ("1 < 2 & 2 <= 2 & 3 != 4 & !(1 >= 2)", 1),
        ("vrai ou faux et faux", 1),
        ("non 1 == 2", 1),
        ("true + true + (true & 2) + (0 | 3)", 4),
        ("@(2)(1, 0, 5) + @(3)(1, 0, 5)", 1),
        ("if 0 then 1 else si 2 alors 3 sinon 4", 3),
        ("ite(1, 2, 1 / 0)", 2),
        ("mod(7, 4) + min(3, 1, 2) + max(1, 5) + mean(1, 2, 6) + floor(1.5) + ceil(1.5)", 15),
        ("ln(e_power(2)) + log10(1e3) + cos(pi())", 4),
        ("exponential(1e-20, 10)", 1e-19),
        ("glm(0.1, 0.002, 0.008, 100)", 0.2 - 0.1 * math.exp(-1)),
        ("glm(0.1, 0, 0, 100)", 0.1),
        ("weibull_failure(100, 2, 50, 250) + weibull_failure(100, 2, 50, 20)", 1 - math.exp(-4)),
        ("periodic_test(0.01, 100, 30, 140)", 1 - math.exp(-0.1)),
        ("periodic_test(1, 0.1, 0, 0.1 + 0.2)", 1 - math.exp(-0.1)),
        ("exp_law(4) + nlog(2, 3) + lognormal(0, 2)", 2.25 + math.exp(2)),
        ("histogram(0, 1, 3, 5, 1)", 1.125),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        *("1 / 0", "1 / (1 / 0)", "log(0)", "sqrt(-1)", "(-8)^0.5", "mod(1, 0)", "e_power(1e4)", "missing"),
        *("x > 1", "x^0", "!x", "0 & x", "ite(x, 1, 1)", "@(1)(1, x)", "nlog(1, x)", "unif(2, 1)"),
        *("exponential(-1, 1)", "glm(2, 1, 1, 1)", "periodic_test(1, 0, 0, 1)", "histogram(1, 0, 1)"),
    ],
)
def test_what_is_undefined_is_nan(text):
    assert math.isnan(value(text, x=math.nan))


def test_samples_and_times_broadcast():
    result = value("time() / x", time=np.array([2.0, 4.0]), x=np.array([[2.0], [0.0]]))
    np.testing.assert_array_equal(result, [[1, 2], [np.nan, np.nan]])


def test_each_law_draws_once_whichever_way_a_choice_goes():
    draws = iter(np.array([[0.1], [0.2], [0.7]]))
    assert value("ite(0, unif(0, 1), unif(0, 1) - unif(0, 1))", draw=draws.__next__) == pytest.approx([-0.5])


def test_quantiles_of_the_open_psa_laws():
    u = np.array([0, 0.3, 0.5, 0.9])
    np.testing.assert_allclose(
        value("lognormal(1, 2)", draw=lambda: u), stats.lognorm(2, scale=math.e).ppf(u)
    )
    *_, median, high = value("lognormal(1, 5, 0.9)", draw=lambda: u)
    assert high / median == pytest.approx(5)
    np.testing.assert_allclose(value("histogram(0, 1, 3, 2, 0, 6, 1)", draw=lambda: u), [0, 0.4, 2 / 3, 4.4])


@pytest.mark.parametrize("repair", [0.05, 0.002, 0.0])
def test_a_tested_component_with_repair_follows_its_markov_chain(repair):
    # The states: working, failed unseen, in repair.
    rates = np.array([[-0.002, 0.002, 0], [0, 0, 0], [repair, 0, -repair]])
    state = np.array([1.0, 0, 0])
    for hours in (30, 100, 100, 100):
        working, failed, in_repair = state @ linalg.expm(rates * hours)
        state = np.array([working, 0, failed + in_repair])
    expected = 1 - (state @ linalg.expm(rates * 15))[0]
    assert value("periodic_test(0.002, mu, 100, 30, 345)", mu=repair) == pytest.approx(expected, rel=1e-10)
