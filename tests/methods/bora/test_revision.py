import pytest

from app.methods.bora.revision import LETTERS, Ladder


def only(letter):
    return [float(letter == other) for other in LETTERS]


def test_a_factor_of_ten_gives_the_usual_q_values():
    assert Ladder.from_factor(1, 10).rungs == pytest.approx((0.1, 0.55, 1, 4, 7, 10))


def test_limits_from_a_factor_stop_at_the_ceiling():
    assert Ladder.from_factor(0.4, 10, ceiling=1).rungs == pytest.approx((0.04, 0.22, 0.4, 0.6, 0.8, 1))


def test_weights_are_scaled_to_sum_to_one():
    scores = [only("B"), only("A"), only("D")]
    assert Ladder(0.01, 0.1, 1).revise([2, 6, 8], scores) == pytest.approx(0.210625)
    assert Ladder(0.01, 0.1, 1).revise([0.125, 0.375, 0.5], scores) == pytest.approx(0.210625)


def test_a_panel_split_between_b_and_d_is_not_a_c():
    assert Ladder.from_factor(1, 10).value([0, 0.5, 0, 0.5, 0, 0]) == pytest.approx(2.275)


def test_rounded_thirds_count_as_thirds():
    assert Ladder.from_factor(1, 10).value([0, 0, 0.33, 0.33, 0.33, 0]) == pytest.approx(4)


def test_no_factors_leave_the_generic_value():
    assert Ladder(0.01, 0.1, 1).revise([], []) == 0.1


def test_rounding_never_carries_a_probability_past_one():
    for count in range(1, 30):
        assert Ladder(0.1, 0.7, 1).revise([0.1 * n + 0.1 for n in range(count)], [only("F")] * count) <= 1
