import math
import random

import pytest

from app.language.errors import FieldError
from app.language.messages import speaking
from app.language.numbers import format_change, format_number, format_short, format_typed, parse_number

TYPED = {
    1e-3: [
        "1e-3",
        "1E-03",
        "0,001",
        ".001",
        " 0.001\t",
        "10^-3",
        "10⁻³",
        "0,1 %",
        "1e−3",
        "\u200e0.001\u200b",
    ],
    1.5e-3: ["1,5E-3", "1.5 e-3", "1,5×10⁻³", "1.5 x 10^-3", "1,5·10-3", "1.5*10**-3", "1,500e-3", "1.5e‑3"],
    8760: ["8760", "8 760", "8\u00a0760", "8\u202f760", "8’760", "8,760.0", "8.760,0", "+8760", "８７６０"],
    1e6: ["1,000,000", "1.000.000", "1e+6", "10⁶"],
    1: ["10² %", "100%", "1.", "1.000"],
    -0.5: ["-0,5", "−0.5"],
}


@pytest.mark.parametrize("value", TYPED)
def test_numbers_are_read_as_people_type_them(value):
    assert {text: parse_number(text) for text in TYPED[value]} == dict.fromkeys(TYPED[value], value)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "inf",
        "1e",
        "1.2.3",
        "1 5",
        "10-3",
        "3.10-7",
        "1/3",
        "0x10",
        "1_000",
        "0.1²",
        "1²5",
        "10₂",
        "1①",
        "1" * 65,
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(FieldError, match="is not a number"):
        parse_number(text)


def test_a_comma_that_could_mark_thousands_is_refused_with_both_readings():
    with pytest.raises(FieldError, match=r"8760 or 8\.76\."):
        parse_number("8,760")


@pytest.mark.parametrize("text", ["1e-999", "1e999"])
def test_a_number_never_becomes_zero_or_infinity(text):
    with pytest.raises(FieldError, match="too large or too small"):
        parse_number(text)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (None, "—"),
        (math.nan, "—"),
        (math.inf, "∞"),
        (0, "0"),
        (0.210625, "0.211"),
        (0.09996, "0.100"),
        (7.798635e-5, "7.80×10⁻⁵"),
        (8764, "8760"),
        (9999, "1.00×10⁴"),
    ],
)
def test_three_significant_digits(value, shown):
    assert format_number(value) == shown


def test_short_numbers_drop_their_zeros():
    assert [format_short(value) for value in (6, 0.55, 1 / 3, 999_999)] == ["6", "0.55", "0.333", "1.00×10⁶"]


def test_a_change_is_a_factor():
    pairs = [(1, 4.917), (4.2, 2), (0.3, 0.1 + 0.2), (0, 0), (0, 1), (None, 1)]
    assert [format_change(*pair) for pair in pairs] == ["×4.92", "÷2.1", "=", "=", "—", "—"]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_what_a_form_shows_reads_back_as_the_same_number(language):
    rng = random.Random(1)
    values = [
        float(f"{rng.uniform(-10, 10):.{rng.randint(0, 16)}f}e{rng.randint(-12, 12)}") for _ in range(500)
    ]
    with speaking(language):
        for value in [0, 1.234, -1.234, 5e-324, 1e15, *values]:
            assert parse_number(format_typed(value)) == value
            assert parse_number(format_number(value)) == pytest.approx(value, rel=5.1e-3)
