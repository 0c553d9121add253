"""Dates as people type them, in English and in French, and as we show them."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Literal

from app.language.errors import FieldError
from app.language.folding import folded
from app.language.messages import Message, current_language
from app.language.numbers import MISSING

Order = Literal["day-first", "month-first"]
YEARS = range(1900, 2200)

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
)
_TIME = re.compile(
    r"(?:t|,? (?:a |at )?)[0-9]{1,2}(?::[0-9]{2}|h(?:[0-9]{2})?)(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r" ?(?:[ap]m|z|utc|[+-][0-9]{2}(?::?[0-9]{2})?)?$"
)
_WEEKDAY = re.compile(r"^(?:[a-z]{3,6}day|[a-z]{3,6}di|dimanche|mon|tue|wed|thu|fri|sat|sun),? ")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2}) ?[-/.] ?([0-9]{1,2}) ?[-/.] ?([0-9]{4}|[0-9]{2})")
_DAY, _MONTH = r"(?P<day>[0-9]{1,2})(?:er|st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})\.?"
_YEAR = r",?[-/ ](?P<year>[0-9]{4}|[0-9]{2})"
_SPELLED = (re.compile(f"{_DAY}[-/ ]{_MONTH}{_YEAR}"), re.compile(f"{_MONTH}[-/ ]{_DAY}{_YEAR}"))


class AmbiguousDateError(FieldError):
    """Its day and its month cannot be told apart."""


def _without_time(text: str) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", folded(text[:64])))


def orders_shown(texts: Iterable[str]) -> set[Order]:
    """What the dates that can be read in only one way say of the others."""
    orders: set[Order] = set()
    for text in texts:
        if not _YEAR_FIRST.match(text) and (match := _YEAR_LAST.fullmatch(_without_time(text))):
            first, second = int(match[1]), int(match[2])
            if min(first, second) <= 12 < max(first, second) <= 31:
                orders.add("day-first" if first > 12 else "month-first")
    return orders


def parse_date(text: str, order: Order | None = None) -> date:
    """Read `2009-10-01`, `30/12/09` or `1er oct. 2009`. A time of day is dropped."""
    clean = _without_time(text)
    try:
        if match := _YEAR_FIRST.fullmatch(clean):
            return _date(match[1], int(match[2]), int(match[3]))
        if match := _YEAR_LAST.fullmatch(clean):
            first, second = int(match[1]), int(match[2])
            if order is None and first != second and max(first, second) <= 12:
                cause = Message(
                    "“{text}” could mean {day_first} or {month_first}. Write it like {example}.",
                    text=text[:64],
                    day_first=format_date(_date(match[3], second, first)),
                    month_first=format_date(_date(match[3], first, second)),
                    example=_date(match[3], second, first).isoformat(),
                )
                raise AmbiguousDateError(cause)
            is_day_first = order == "day-first" if order else first > 12
            return _date(match[3], second, first) if is_day_first else _date(match[3], first, second)
        if match := _SPELLED[0].fullmatch(clean) or _SPELLED[1].fullmatch(clean):
            return _date(match["year"], _month(match["month"]), int(match["day"]))
    except AmbiguousDateError:
        raise
    except ValueError:
        pass
    raise FieldError(Message("“{text}” is not a date. Write it like 2009-12-30.", text=text[:64]))


def _month(word: str) -> int:
    # Unpacking refuses “jui”, which starts two months.
    (month,) = {
        number
        for names in _MONTH_NAMES
        for number, name in enumerate(names.split(), 1)
        if name.startswith(word)
    }
    return month


def _date(written_year: str, month: int, day: int) -> date:
    year = int(written_year)
    if len(written_year) == 2:
        year += 2000 if year < 69 else 1900  # as POSIX does
    if year not in YEARS:
        raise ValueError(year)
    return date(year, month, day)


def format_date(day: date | None) -> str:
    """With the month in letters, so that it reads in one way only."""
    from babel import dates

    return MISSING if day is None else dates.format_date(day, "d MMM y", locale=current_language())
