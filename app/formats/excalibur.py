"""EXCALIBUR's files: the experts' quantiles (`.dtt`) and the true values (`.rls`)."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.formats.text import decode
from app.language.errors import Fault, FieldError, InputError, refusal
from app.language.folding import folded
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.elicitation.classical import Panel

MOST_EXPERTS = 500
MOST_ITEMS = 1000
MOST_LEVELS = 20

_HEADER = re.compile(r"NQ= *([0-9]{1,3}) +QU=([0-9. ]+)", re.IGNORECASE)
# Ids may hold spaces and digits, so the fixed columns decide; a file typed by hand may have lost them.
_FIXED = re.compile(r"[ 0-9]{4}[0-9] (.{8}) [ 0-9]{3}[0-9] (.{14}) (UNI|LOG) (.*)", re.IGNORECASE)
_FREE = re.compile(r"[0-9]+ (.{1,60}?) [0-9]+ (.{1,60}?) (UNI|LOG) (.*)", re.IGNORECASE)
_TRUTH = re.compile(r"[0-9]+ (.{1,60}?) (\S+) (UNI|LOG)(?: (.*))?", re.IGNORECASE)


@dataclass(frozen=True)
class Elicitation:
    experts: list[str]
    items: list[str]
    descriptions: list[str]
    panel: Panel


@dataclass
class _Item:
    logarithmic: bool
    description: str = ""
    truth: float = np.nan


def read_excalibur(dtt: bytes, rls: bytes | None) -> Elicitation:
    lines = _lines(dtt)
    levels = _levels(next(lines, (1, ""))[1])
    items: dict[str, _Item] = {}
    experts: dict[str, dict[str, list[float]]] = {}
    for number, line in lines:
        match = _FIXED.fullmatch(line) or _FREE.fullmatch(_tidy(line))
        if match is None:
            cause = Message("Expected a numbered expert, a numbered item, UNI or LOG, and the quantiles.")
            raise InputError(Fault(cause, subject=Message("Line {line}", line=number)))
        expert, name, scale, rest = map(_tidy, match.groups())
        with _at(Message("Line {line}, expert {expert}, item {item}", line=number, expert=expert, item=name)):
            item = items.setdefault(name, _Item(scale.upper() == "LOG"))
            answers = experts.setdefault(expert, {})
            if len(experts) > MOST_EXPERTS or len(items) > MOST_ITEMS:
                limits = {"experts": MOST_EXPERTS, "items": MOST_ITEMS}
                raise FieldError(Message("The limit is {experts} experts and {items} items.", **limits))
            if name in answers:
                raise FieldError(Message("This expert has already answered this item."))
            words = rest.split()
            answers[name] = _quantiles(words[: len(levels)], len(levels), item, scale)
            item.description = item.description or " ".join(words[len(levels) :])
    if not experts:
        raise refusal(Message("The file holds no answers."))
    if rls is not None:
        _read_truths(rls, items)
    nothing = [np.nan] * len(levels)
    panel = Panel(
        levels,
        np.array([[answers.get(name, nothing) for name in items] for answers in experts.values()]),
        np.array([item.logarithmic for item in items.values()]),
        np.array([item.truth for item in items.values()]),
    )
    return Elicitation(list(experts), list(items), [item.description for item in items.values()], panel)


def _tidy(text: str) -> str:
    return " ".join(text.split())


def _lines(content: bytes) -> Iterator[tuple[int, str]]:
    lines = enumerate(io.StringIO(decode(content)), 1)
    return ((number, line.removesuffix("\n")) for number, line in lines if line.strip())


@contextmanager
def _at(place: Message) -> Iterator[None]:
    try:
        yield
    except FieldError as error:
        raise InputError(Fault(error.message, subject=place)) from None


def _levels(line: str) -> tuple[float, ...]:
    match = _HEADER.search(_tidy(line))
    if match is None:
        raise refusal(Message("This is not an EXCALIBUR .dtt file: its first line has no NQ= and QU=."))
    with _at(Message("The first line")):
        levels = tuple(parse_number(word) / 100 for word in match[2].split())
        rising = all(low < high for low, high in pairwise((0, *levels, 1)))
        if not rising or not 0 < len(levels) == int(match[1]) <= MOST_LEVELS:
            cause = Message("QU= must list NQ rising percentages, {most} at most.", most=MOST_LEVELS)
            raise FieldError(cause)
    return levels


def _value(word: str, item: _Item, scale: str) -> float:
    value = parse_number(word)
    if -1000 <= value <= -990:  # EXCALIBUR's marks for "no value"
        return np.nan
    if item.logarithmic != (scale.upper() == "LOG"):
        raise FieldError(Message("This item is UNI on one line and LOG on another."))
    if item.logarithmic and value <= 0:
        raise FieldError(
            Message("{value} cannot be on a logarithmic scale: it is not above zero.", value=word)
        )
    return value


def _quantiles(words: list[str], count: int, item: _Item, scale: str) -> list[float]:
    values = [_value(word, item, scale) for word in words]
    if len(values) < count or 0 < np.isnan(values).sum() < count:
        raise FieldError(Message("Give all {count} quantiles, or mark them all as missing.", count=count))
    if any(low > high for low, high in pairwise(values)):
        shown = " ".join(f"{value:g}" for value in values)
        raise FieldError(Message("The quantiles {values} are not in rising order.", values=shown))
    return values


def _read_truths(rls: bytes, items: dict[str, _Item]) -> None:
    by_folded = {folded(name): item for name, item in items.items()}
    seen = set()
    for number, line in _lines(rls):
        match = _TRUTH.fullmatch(_tidy(line))
        if match is None:
            cause = Message("Expected a numbered item, its true value, and UNI or LOG.")
            raise InputError(Fault(cause, subject=Message("Line {line} of the .rls file", line=number)))
        name, word, scale, description = match.groups()
        with _at(Message("Line {line} of the .rls file, item {item}", line=number, item=name)):
            item = items.get(name) or by_folded.get(folded(name))
            if item is None:
                raise FieldError(Message("The .dtt file has no such item."))
            if id(item) in seen:
                raise FieldError(Message("This item already has a true value."))
            seen.add(id(item))
            item.truth = _value(word, item, scale)
            item.description = item.description or description or ""
