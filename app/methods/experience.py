"""Error rates from counts of errors and of the occasions for them."""

from app.methods.distributions import Law

CONFIDENCE = 0.9
JEFFREYS = (0.5, 0.5)


def exact_limits(errors: int, demands: float) -> tuple[float, float]:
    """Two-sided. Clopper and Pearson, Biometrika 26(4), 1934; `demands` need not be whole."""
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(errors, demands - errors + 1, tail) if errors else 0.0
    high = betaincinv(errors + 1, demands - errors, 1 - tail) if errors < demands else 1.0
    return float(low), float(high)


def posterior(errors: int, demands: float, prior: tuple[float, float] = JEFFREYS) -> Law:
    return Law("beta", (prior[0] + errors, prior[1] + demands - errors))
