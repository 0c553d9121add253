"""EXCALIBUR's files: the experts' quantiles (`.dtt`) and the true values (`.rls`)."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from app.formats.encodings import decode_as
from app.language.errors import FieldError, Flaw, InputError, refusal
from app.language.folding import folded
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.elicitation.classical import Panel

MOST_EXPERTS = 500
MOST_ITEMS = 1000
MOST_LEVELS = 20

_HEADER = re.compile(r"NQ= *([0-9]{1,3}) +QU=([0-9. ]+)", re.IGNORECASE)
# Ids may hold spaces and digits, so the fixed columns decide; a file typed by hand may have lost them.
_FIXED = re.compile(r"([ 0-9]{4}[0-9]) (.{8}) ([ 0-9]{3}[0-9]) (.{14}) (UNI|LOG)([ -].*)", re.IGNORECASE)
_FREE = re.compile(r"([0-9]+) (.{1,60}?) ([0-9]+) (.{1,60}?) (UNI|LOG) (.*)", re.IGNORECASE)
_FIXED_TRUTH = re.compile(r"([ 0-9]{4}[0-9]) (.{14})( +\S+|-\S+) +(UNI|LOG)( .*|)", re.IGNORECASE)
_FREE_TRUTH = re.compile(r"([0-9]+) (.{1,60}?) ([-+.,0-9]\S*) (UNI|LOG)( .*|)", re.IGNORECASE)
# A minus sign may take the only space between two figures.
_ABUTTING = re.compile(r"(?<=[Ee][-+][0-9]{2})([0-9]{0,2})(?=-[0-9])")


@dataclass(frozen=True)
class Elicitation:
    experts: list[str]
    items: list[str]
    descriptions: list[str]
    panel: Panel
    warnings: list[Message] = field(default_factory=list)


@dataclass
class _Item:
    logarithmic: bool
    description: str = ""
    truth: float = np.nan


class _Names:
    """The columns cut long names short, so two may be told apart only by their numbers."""

    def __init__(self) -> None:
        self.numbers: dict[str, list[str]] = {}

    def of(self, name: str, number: str, *, may_be_another: bool) -> str:
        numbers = self.numbers.setdefault(name, [number])
        if number not in numbers and may_be_another:
            numbers.append(number)
        return f"{name} ({number})" if number in numbers[1:] else name


def read_excalibur(dtt: bytes, rls: bytes | None, encoding: str | None = None) -> Elicitation:
    lines = _lines(dtt, encoding)
    levels = _levels(next(lines, (1, ""))[1])
    items: dict[str, _Item] = {}
    experts: dict[str, dict[str, list[float]]] = {}
    expert_names, item_names, warnings = _Names(), _Names(), []
    for number, line in lines:
        match = (fixed := _FIXED.fullmatch(line)) or _FREE.fullmatch(_tidy(line))
        if match is None:
            cause = Message("Expected a numbered expert, a numbered item, UNI or LOG, and the quantiles.")
            raise InputError(Flaw(cause, subject=Message("Line {line}", line=number)))
        expert_number, expert, item_number, name, scale, rest = map(_tidy, match.groups())
        expert = expert_names.of(expert, expert_number, may_be_another=bool(fixed))
        answers = experts.setdefault(expert, {})
        name = item_names.of(name, item_number, may_be_another=bool(fixed) and name in answers)
        place = Message("Line {line}, expert {expert}, item {item}", line=number, expert=expert, item=name)
        with _at(place):
            item = items.setdefault(name, _Item(scale.upper() == "LOG"))
            if len(experts) > MOST_EXPERTS or len(items) > MOST_ITEMS:
                raise FieldError(_too_many(len(experts), len(items)))
            if name in answers:
                raise FieldError(Message("This expert has already answered this item."))
            words = _ABUTTING.sub(r"\1 ", rest).split()
            answers[name] = _quantiles(words[: len(levels)], len(levels), item, scale)
            item.description = item.description or " ".join(words[len(levels) :])
        if 0 < np.isnan(answers[name]).sum() < len(levels):
            answers[name] = [np.nan] * len(levels)
            cause = Message("Some quantiles are missing, so this counts as no answer.")
            warnings.append(Flaw(cause, subject=place).as_message())
    if not experts:
        raise refusal(Message("The file holds no answers."))
    if rls is not None:
        _read_truths(_lines(rls, encoding), items, item_names)
    nothing = [np.nan] * len(levels)
    panel = Panel(
        levels,
        np.array([[answers.get(name, nothing) for name in items] for answers in experts.values()]),
        np.array([item.logarithmic for item in items.values()]),
        np.array([item.truth for item in items.values()]),
    )
    descriptions = [item.description for item in items.values()]
    return Elicitation(list(experts), list(items), descriptions, panel, warnings)


def _too_many(experts: int, items: int) -> Message:
    return Message(
        "This line makes {count} experts and {number} items. "
        "The limit is {experts} experts and {items} items.",
        count=experts,
        number=items,
        experts=MOST_EXPERTS,
        items=MOST_ITEMS,
    )


def _tidy(text: str) -> str:
    return " ".join(text.split())


def _lines(content: bytes, encoding: str | None) -> Iterator[tuple[int, str]]:
    lines = enumerate(io.StringIO(decode_as(content, encoding)[0]), 1)
    return ((number, line.removesuffix("\n")) for number, line in lines if line.strip())


@contextmanager
def _at(place: Message) -> Iterator[None]:
    try:
        yield
    except FieldError as error:
        raise InputError(Flaw(error.message, subject=place)) from None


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
    if len(values) < count:
        raise FieldError(Message("Give all {count} quantiles, or mark them all as missing.", count=count))
    if any(low > high for low, high in pairwise(values)):
        shown = " ".join(f"{value:g}" for value in values)
        raise FieldError(Message("The quantiles {values} are not in rising order.", values=shown))
    return values


def _read_truths(lines: Iterator[tuple[int, str]], items: dict[str, _Item], names: _Names) -> None:
    by_folded = {folded(name): item for name, item in items.items()}
    seen = set()
    for number, line in lines:
        match = _FIXED_TRUTH.fullmatch(line) or _FREE_TRUTH.fullmatch(_tidy(line))
        if match is None:
            cause = Message("Expected a numbered item, its true value, and UNI or LOG.")
            raise InputError(Flaw(cause, subject=Message("Line {line} of the .rls file", line=number)))
        item_number, name, word, scale, description = map(_tidy, match.groups())
        with _at(Message("Line {line} of the .rls file, item {item}", line=number, item=name)):
            if len(numbers := names.numbers.get(name, [])) > 1:
                if item_number not in numbers:
                    raise FieldError(
                        Message("The .dtt file has several items of this name, and none of this number.")
                    )
                name = names.of(name, item_number, may_be_another=False)
            item = items.get(name) or by_folded.get(folded(name))
            if item is None:
                raise FieldError(Message("The .dtt file has no such item."))
            if id(item) in seen:
                raise FieldError(Message("This item already has a true value."))
            seen.add(id(item))
            item.truth = _value(word, item, scale)
            item.description = item.description or description
