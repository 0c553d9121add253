from decimal import Decimal, localcontext

import pytest

from app.methods.bora.components import mean_unavailability, sil_band


@pytest.mark.parametrize("x", [1e-15, 1e-8, 9.99e-4, 1e-3, 5.256e-3, 1, 50])
def test_mean_unavailability_agrees_with_sixty_digit_arithmetic(x):
    with localcontext(prec=60):
        exact = float(1 - (1 - (-Decimal(x)).exp()) / Decimal(x))
    assert mean_unavailability(x, 1) == pytest.approx(exact, rel=1e-12, abs=0)


def test_mean_unavailability_runs_from_zero_to_one():
    assert (mean_unavailability(0, 8760), mean_unavailability(1e15, 1e15)) == (0, 1)


@pytest.mark.parametrize(
    ("probability", "band"),
    [
        (1, 0),
        (0.1, 0),
        (0.099, 1),
        (0.01, 1),
        (1 - 0.9, 0),
        (9e-3, 2),
        (1e-3, 2),
        (1e-4, 3),
        (9e-5, 4),
        (0, 4),
    ],
)
def test_a_band_includes_its_lower_boundary(probability, band):
    assert sil_band(probability) == band
