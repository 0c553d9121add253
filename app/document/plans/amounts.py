"""Stocks and rates as people type them: `3 m³`, `400 L/min`, `2 bottles per hour`."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from app.document.expressions import parse_expression
from app.document.fields import LARGEST_NUMBER, shortened
from app.document.plans.durations import HOUR, seconds_in
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.expressions import Constant, Name

_AMOUNT = re.compile(r"([0-9.,][0-9.,\s]*(?:[eE][-+]?[0-9]+)?)\s*([^\W\d_]+\^?[23²³]?)?")
_RATE = re.compile(r"(.+?)\s?(?:/| per | par )\s?([^\W\d_]+\.?)")
# In litres or kilograms. Any other word is a unit too, which only matches itself.
_SIZES = {
    **dict.fromkeys(("l", "litre", "liter"), ("l", 1)),
    "m3": ("l", 1000),
    **dict.fromkeys(("t", "tonne"), ("kg", 1000)),
}


class Stock(NamedTuple):
    amount: Constant | Name
    unit: str


class Rate(NamedTuple):
    per_hour: float
    unit: str


def _amount(text: str) -> tuple[float, str] | None:
    if (parts := _AMOUNT.fullmatch(text)) is None:
        return None
    if (number := parse_number(parts[1])) > LARGEST_NUMBER:
        raise FieldError(Message("This number is too large. The limit is 1e15."))
    return number, parts[2] or ""


def parse_stock(value: float | str) -> Stock:
    if not isinstance(value, str):
        return Stock(Constant(value), "")
    if found := _amount(" ".join(value.split())):
        return Stock(Constant(found[0]), found[1])
    with suppress(FieldError):
        if isinstance(name := parse_expression(value), Name):
            return Stock(name, "")
    cause = Message("“{text}” is not a stock. Write it like 3000 L or 3 m³.", text=shortened(value))
    raise FieldError(cause)


def parse_rate(value: float | str) -> Rate:
    if not isinstance(value, str):
        return Rate(value, "")
    parts = _RATE.fullmatch(" ".join(value.split()))
    if parts and (seconds := seconds_in(parts[2])) and (found := _amount(parts[1])):
        return Rate(found[0] * HOUR / seconds, found[1])
    cause = Message("“{text}” is not a rate. Write it like 400 L/min or 24 m³/h.", text=shortened(value))
    raise FieldError(cause)


def _size(unit: str) -> tuple[str, int]:
    word = unicodedata.normalize("NFKC", unit).strip().casefold().replace("^", "").removesuffix("s")
    return _SIZES.get(word, (word, 1))


def hourly_use(value: float | str, stock_unit: str) -> float:
    """In the stock's unit, which is also that of a rate that names none."""
    rate = parse_rate(value)
    if not rate.unit:
        return rate.per_hour
    (own, own_size), (wanted, size) = _size(rate.unit), _size(stock_unit)
    if not stock_unit.strip():
        raise FieldError(Message("The rate is in {unit}. Give the stock its unit too.", unit=rate.unit))
    if own != wanted:
        cause = Message(
            "The rate is in {unit}, but the stock is in {other}.", unit=rate.unit, other=stock_unit
        )
        raise FieldError(cause)
    return rate.per_hour * own_size / size
