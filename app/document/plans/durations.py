"""Durations as people type them: `10 min`, `1,5 h`, `1h30`, `5 to 10 min`, `tri(5, 8, 15) min`."""

import re
from contextlib import suppress
from dataclasses import dataclass

from app.document.expressions import parse_delay
from app.document.fields import HOURS_IN_A_YEAR, LARGEST_NUMBER, shortened
from app.document.laws import parse_law
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.expressions import Call, Constant, Expression

HOUR = 3600
_SPELLINGS = {
    1: "s sec secs second seconds seconde secondes",
    60: "m mn min mins minute minutes",
    HOUR: "h hr hrs hour hours heure heures",
    24 * HOUR: "d day days j jour jours",
    168 * HOUR: "wk week weeks semaine semaines",
    HOURS_IN_A_YEAR // 12 * HOUR: "month months mois",
    HOURS_IN_A_YEAR * HOUR: "y yr year years an ans année années",
}
_SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
_TERM = re.compile(r"\s*([0-9.,][0-9.,\s]*(?:e[-+]?[0-9]+)?)\s*([a-z]*)(?:\.(?![0-9]))?\s*")
_RANGE = re.compile(r"(.+?)(?:\s(?:to|à|a)\s|(?<![0-9]e)[-–—−])(.+)")
# A speed or a flow is no rate: it has its time divided out by another parameter.
_RATE = re.compile(
    r"(?:1|fois|(?:failure|event|call|panne|défaillance|appel)s?)?"
    r"\s*(?:/|per |par )(.+)|(\w+?)\s?(?:\^?-1|⁻¹)",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*[\s)])([A-Za-z]+)\.?")


@dataclass(frozen=True)
class Time:
    """`expression` counts units of so many `seconds`, which is None where no unit was given."""

    expression: Expression
    seconds: int | None
    unit: str = ""  # as typed after an expression


def seconds_in(unit: str) -> int | None:
    return _SECONDS.get(unit.strip().lower().removesuffix("."))


def clock_of(unit: str) -> int | None:
    """The seconds in a unit of time, or in the one that a rate is counted by."""
    rate = _RATE.fullmatch(unit.strip())
    return seconds_in(rate[1] or rate[2] if rate else unit)


def in_hours(expression: Expression, seconds: int) -> Expression:
    if seconds == HOUR:
        return expression
    if seconds > HOUR:
        return Call("mul", (expression, Constant(seconds / HOUR)))
    return Call("div", (expression, Constant(HOUR / seconds)))


def _terms(text: str) -> list[tuple[float, int | None]] | None:
    """Each number with its unit, if the text is nothing else."""
    terms, start = [], 0
    while start < len(text):
        if (term := _TERM.match(text, start)) is None:
            return None
        if (unit := term[2]) and unit not in _SECONDS:
            return None
        terms.append((term[1], _SECONDS.get(unit)))
        start = term.end()
    return [(parse_number(number), seconds) for number, seconds in terms] or None


def _hours(terms: list[tuple[float, int | None]], unit: int | None = None) -> float | None:
    """Units must go from large to small. A last bare number takes the next one down, as in 1h30."""
    total, above = 0.0, None
    for number, seconds in terms:
        if above is None:
            seconds = seconds or unit
        elif seconds is None and above in (HOUR, 60) and number < 60:
            seconds = above // 60
        if seconds is None or (above is not None and seconds >= above):
            return None
        total, above = total + number * seconds, seconds
    if total > LARGEST_NUMBER:
        raise FieldError(Message("This number is too large. The limit is 1e15."))
    # Without the last digit that a change of unit leaves, so that 6 min and 0.1 h are the same time.
    return float(f"{total / HOUR:.15g}")


def _plain(text: str) -> Expression | None:
    """A fixed time or a range, in hours."""
    if terms := _terms(text):
        return None if (hours := _hours(terms)) is None else Constant(hours)
    if (ends := _RANGE.fullmatch(text)) and (first := _terms(ends[1])) and (last := _terms(ends[2])):
        low, high = _hours(first, last[0][1]), _hours(last)
        if low is not None and high is not None:
            if low > high:
                raise FieldError(Message("The high end is below the low end."))
            return Call("unif", (Constant(low), Constant(high)))
    return None


def _calculated(text: str) -> Expression:
    with suppress(FieldError):
        return Constant(parse_number(text))
    if ";" not in text:
        return parse_delay(text)
    law = parse_law(text)
    return Call("exp_law" if law.family == "exp" else law.family, tuple(map(Constant, law.parameters)))


def parse_time(value: float | str) -> Time:
    if not isinstance(value, str):
        return Time(Constant(value), HOUR)
    text = " ".join(value.split())
    if (plain := _plain(text.lower())) is not None:
        return Time(plain, HOUR)
    with suppress(FieldError):
        return Time(_calculated(text), None)
    parts = _WITH_UNIT.fullmatch(text)
    body, unit = parts.groups() if parts and seconds_in(parts[2]) else (text, "")
    try:
        return Time(_calculated(body), seconds_in(unit), unit)
    except FieldError:
        if "(" in text:
            raise
    raise FieldError(
        Message(
            "“{text}” is not a duration. Write it like 10 min, 1.5 h, 5 to 10 min or tri(5, 8, 15) min.",
            text=shortened(text),
        )
    )
