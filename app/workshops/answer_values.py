"""An answer's value: checking it, and putting it in words."""

from itertools import pairwise
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.document.bora.factors import Letter, Score
from app.document.bora.trees import Limits
from app.document.fields import NonNegative, Number, Positive, Probability
from app.document.parsing import flaws_from
from app.document.sources import QUANTILES_OUT_OF_ORDER
from app.language.errors import FieldError, InputError, refusal
from app.language.messages import Message, _
from app.language.numbers import format_number, format_short
from app.platform.web.templating import format_score
from app.workshops.models import QuestionKind, Workshop
from app.workshops.questions import Asked

# A letter or a panel's shares, a weight, `low` and `high`, or quantiles such as `p5`.
Value = Any

_LETTER: TypeAdapter[Any] = TypeAdapter(Letter)
_SCORE: TypeAdapter[Any] = TypeAdapter(Score)
_WEIGHT: TypeAdapter[Any] = TypeAdapter(Positive)
_NUMBERS: TypeAdapter[Any] = TypeAdapter(dict[str, Number])
_FREQUENCIES: TypeAdapter[Any] = TypeAdapter(dict[str, NonNegative])
_PROBABILITIES: TypeAdapter[Any] = TypeAdapter(dict[str, Probability])


def quantile_names(workshop: Workshop) -> list[str]:
    return [f"p{100 * level:g}" for level in workshop.levels]


def checked_value(workshop: Workshop, asked: Asked, value: object, *, is_consensus: bool = False) -> Value:
    """None, `?` and “cannot judge” all mean that the expert cannot judge."""
    if value is None or (isinstance(value, str) and value.strip().lower() in ("?", "cannot judge")):
        return None
    if asked.kind == "score":
        return _read(_SCORE if is_consensus else _LETTER, value)
    if asked.kind == "weight":
        if not 2 <= (weight := _read(_WEIGHT, value)) <= 10:
            raise refusal(Message("A weight lies between 2 and 10."), "value")
        return weight
    numbers = _numbers(asked, ["low", "high"] if asked.kind == "limits" else quantile_names(workshop), value)
    if asked.kind == "limits":
        try:
            Limits.model_construct(None, **numbers).check_enclosing(asked.subject.generic or 0)
        except FieldError as error:
            raise refusal(error.message, "value", error.path[-1]) from None
    for (_below, lower), (name, higher) in pairwise(numbers.items()):
        if higher < lower:
            raise refusal(QUANTILES_OUT_OF_ORDER, "value", name)
    return numbers


def _numbers(asked: Asked, names: list[str], value: object) -> dict[str, float]:
    if isinstance(value, list) and len(value) == len(names):
        value = dict(zip(names, value, strict=True))
    if not isinstance(value, dict) or not value.keys() <= set(names):
        raise refusal(Message("Give these numbers: {names}.", names=", ".join(names)), "value")
    for name in names:
        if value.get(name) is None:
            raise refusal(Message("Give all the numbers, or answer that you cannot judge."), "value", name)
    subject = asked.subject
    adapter = _NUMBERS if subject.prompt else _PROBABILITIES if subject.is_probability else _FREQUENCIES
    numbers: dict[str, float] = _read(adapter, {name: value[name] for name in names})
    # A zero has no logarithm, and one expert's must not change the scale that all are pooled on.
    if asked.takes_quantiles and subject.logarithmic and min(numbers.values()) <= 0:
        cause = Message("Give a small number in place of zero, such as 1e-9: the scale is logarithmic.")
        raise refusal(cause, "value", min(numbers, key=numbers.__getitem__))
    return numbers


def _read(adapter: TypeAdapter[Any], value: object) -> Value:
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        within = [problem | {"loc": ("value", *problem["loc"])} for problem in error.errors()]
        raise InputError(*flaws_from(within)) from None


def in_words(kind: QuestionKind, value: Value) -> str:
    if value is None:
        return _("Cannot judge")
    if kind == "score":
        return format_score(value)
    return format_short(value) if kind == "weight" else " · ".join(map(format_number, value.values()))
