"""Figures far outside their usual range, which a wrong unit or decimal mark often explains."""

from collections.abc import Iterator

from app.document.fields import HOURS_IN_A_YEAR
from app.formats.worksheets.reading import Statements
from app.language.messages import Message
from app.language.numbers import format_short

_PER_YEAR = (1e-10, 1e4, Message("{value} per year is an unusual frequency. Check it and its unit."))
_CHANCE = (1e-9, 1, Message("{value} is an unusually small probability. Check it and its unit."))
_RANGES = {
    "test_interval": (
        24,
        30 * HOURS_IN_A_YEAR,
        Message("A proof test every {value} hours is unusual. Check it and its unit."),
    ),
    "failure_rate": (
        1e-11,
        1e-2,
        Message("{value} per hour is an unusual failure rate. Check it and its unit."),
    ),
    "repair_rate": (
        1 / HOURS_IN_A_YEAR,
        12,
        Message("A repair that takes {value} hours is unusual. Check it and its unit."),
    ),
    "weibull_scale": (100, 1e9, Message("A life of {value} hours is unusual. Check it and its unit.")),
    "total_frequency": _PER_YEAR,
    "error_probability": _CHANCE,
    "limit_factor": (1, 1000, Message("{value} is an unusually wide limit factor. Check it.")),
}


def doubt_about(name: str, number: float | None, is_frequency: bool) -> Message | None:
    low, high, doubt = _RANGES.get(name) or (_PER_YEAR if is_frequency else _CHANCE)
    if not number or low <= number <= high:
        return None
    return Message(doubt.template, value=format_short(1 / number if name == "repair_rate" else number))


def unusual(facts: Statements, is_frequency: bool) -> Iterator[Message]:
    for name in (*_RANGES, "value", "site_value"):
        if doubt := doubt_about(name, facts.value(name), is_frequency):
            yield facts[name].refusal(doubt).flaws[0].as_message()
