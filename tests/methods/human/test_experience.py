import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from app.methods.human.experience import exact_limits, pooling_p_value, strength_for


@pytest.mark.parametrize(("errors", "demands"), [(0, 50), (3, 40), (7, 7), (24, 216_474)])
def test_limits_agree_with_scipy(errors, demands):
    expected = stats.binomtest(errors, demands).proportion_ci(0.9)
    assert exact_limits(errors, demands) == pytest.approx(tuple(expected), rel=1e-6)


@pytest.mark.parametrize(("errors", "demands"), [((4, 0, 1), (1000, 3000, 2000)), ((5, 1, 2), (6, 8, 5))])
def test_few_errors_are_tested_as_by_enumeration(errors, demands):
    total = sum(errors)
    expected = np.array(demands) * total / sum(demands)
    exact = sum(
        math.prod(map(math.comb, demands, deal)) / math.comb(sum(demands), total)
        for deal in product(range(total + 1), repeat=3)
        if sum(deal) == total and sum(np.square(deal) / expected) >= sum(np.square(errors) / expected) - 1e-9
    )
    counts = list(zip(errors, demands, strict=True))
    assert pooling_p_value(counts) == pytest.approx(exact, abs=4 * math.sqrt(exact / 9999))
    assert pooling_p_value(counts) == pooling_p_value(counts[::-1])


def test_many_errors_are_tested_by_chi_square():
    expected = stats.chi2_contingency([[30, 970], [50, 950], [20, 480]]).pvalue
    assert pooling_p_value([(30, 1000), (50, 1000), (20, 500)]) == pytest.approx(expected)


def test_equal_rates_seldom_warn():
    random, demands = np.random.default_rng(1), [100.5, 2000.5, 30_000.5]
    found = [
        pooling_p_value(zip(random.poisson(np.array(demands) * 1e-4), demands, strict=True))
        for _ in range(500)
    ]
    assert np.mean(np.array(found) < 0.05) < 0.06


@pytest.mark.parametrize(("mean", "factor"), [(1e-9, 30), (1e-4, 10), (0.1, 3), (0.5, 1.5)])
def test_a_prior_has_the_error_factor_asked_for(mean, factor):
    strength = strength_for(mean, factor)
    law = stats.beta(mean * strength, (1 - mean) * strength)
    assert law.ppf(0.95) / law.median() == pytest.approx(factor)
