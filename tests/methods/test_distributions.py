import math

import numpy as np
import pytest
from scipy import stats

from app.methods.distributions import FAMILIES, Law

SIGMA = math.log(3) / 1.645
PEERS = {
    "exp": ((0.2,), stats.expon(scale=5)),
    "unif": ((2, 7), stats.uniform(2, 5)),
    "nlog": ((1e-3, 3), stats.lognorm(SIGMA, scale=1e-3 * math.exp(-(SIGMA**2) / 2))),
    "weibull": ((900, 1.7), stats.weibull_min(1.7, scale=900)),
    "norm": ((4, 0.3), stats.norm(4, 0.3)),
    "tri": ((1, 2, 6), stats.triang(0.2, 1, 5)),
    "beta": ((0.5, 300), stats.beta(0.5, 300)),
    "gamma": ((2.5, 4), stats.gamma(2.5, scale=4)),
}


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"drc"}))
def test_mean_and_quantiles_agree_with_scipy(family):
    parameters, peer = PEERS[family]
    u = np.array([1e-12, 0.05, 0.2, 0.5, 0.95, 1 - 1e-9])
    assert Law(family, parameters).mean == pytest.approx(peer.mean(), rel=1e-12, abs=0)
    np.testing.assert_allclose(Law(family, parameters).quantile(u), peer.ppf(u), rtol=1e-9)


@pytest.mark.parametrize(
    "law",
    [Law("drc", (2,)), Law("nlog", (2, 1)), Law("norm", (2, 0)), Law("tri", (2, 2, 2)), Law("unif", (2, 2))],
)
def test_a_law_with_no_spread_gives_its_value(law):
    assert law.mean == 2
    assert law.quantile(np.array([0, 0.3, 1])).tolist() == [2, 2, 2]
