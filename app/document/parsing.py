"""Pydantic's errors, reworded as flaws."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import SchemaValidator

from app.document.fields import shortened
from app.language.errors import FieldError, Flaw, InputError
from app.language.messages import Message

Model = TypeVar("Model", bound=BaseModel)

_MOST_FAULTS = 20
# Values. A flaw takes a kilobyte, so a small file of nothing but flaws could take gigabytes.
_MOST_CHECKED_IN_FULL = 20_000
_NEEDS_MAPPING = Message("Keys with their values are needed here.")
_NEEDS_LIST = Message("A list is needed here.")
_NEEDS_BOOLEAN = Message("“true” or “false” is needed here.")
_CAUSES = {
    "missing": Message("This is required."),
    "model_type": _NEEDS_MAPPING,
    "model_attributes_type": _NEEDS_MAPPING,
    "dict_type": _NEEDS_MAPPING,
    "list_type": _NEEDS_LIST,
    "tuple_type": _NEEDS_LIST,
    "bool_type": _NEEDS_BOOLEAN,
    "bool_parsing": _NEEDS_BOOLEAN,
    "recursion_loop": Message("This is nested too deeply."),
}


def flaws_from(errors: Iterable[Mapping[str, Any]]) -> list[Flaw]:
    return [_flaw(error) for error, _ in zip(errors, range(_MOST_FAULTS), strict=False)]


def _flaw(error: Mapping[str, Any]) -> Flaw:
    # Steps in brackets name a branch of a union, which means nothing to the reader. So does a change's kind.
    steps = error["loc"]
    path = tuple(
        step if isinstance(step, int) else shortened(step)
        for place, step in enumerate(steps)
        if not str(step).startswith(("<", "[")) and not (place > 1 and steps[place - 2] == "changes")
    )
    context = error.get("ctx", {})
    if error["type"].startswith("union_tag") and context["discriminator"].startswith("'"):
        cause = Message(
            "“{text}” is not one of: {choices}.",
            text=shortened(context.get("tag")),
            choices=context.get("expected_tags", "").replace("'", ""),
        )
        return Flaw(
            cause if "tag" in context else _CAUSES["missing"], (*path, context["discriminator"].strip("'"))
        )
    if isinstance(raised := context.get("error"), FieldError):
        return Flaw(raised.message, path + raised.path)
    if error["type"] in ("literal_error", "enum"):
        choices = context["expected"].replace("'", "").replace(" or ", ", ")
        cause = Message("“{text}” is not one of: {choices}.", text=shortened(error["input"]), choices=choices)
    elif error["type"] == "less_than_equal":
        cause = Message("The limit is {limit}.", limit=context["le"])
    elif error["type"] == "greater_than_equal":
        cause = Message("It must be at least {limit}.", limit=context["ge"])
    elif error["type"] == "too_long":
        cause = Message("There are more than {limit} items.", limit=context["max_length"])
    else:
        cause = _CAUSES.get(error["type"]) or Message("This is not valid ({reason}).", reason=error["msg"])
    return Flaw(cause, path)


def _is_large(data: object) -> bool:
    pending, count = [data], 0
    while pending and count <= _MOST_CHECKED_IN_FULL:
        if isinstance(holder := pending.pop(), dict | list):
            count += len(holder)
            pending += holder.values() if isinstance(holder, dict) else holder
    return count > _MOST_CHECKED_IN_FULL


@cache
def _stopping_early(model: type[BaseModel]) -> SchemaValidator:
    """The model's validator, with each list and mapping given up at its first flaw."""

    def copied(schema: Any) -> Any:
        if type(schema) is list:
            return [copied(item) for item in schema]
        if type(schema) is not dict:
            return schema
        stop = {"fail_fast": True} if schema.get("type") in ("list", "tuple", "dict") else {}
        return {key: copied(value) for key, value in schema.items()} | stop

    return SchemaValidator(copied(model.__pydantic_core_schema__), _use_prebuilt=False)


def parse(model: type[Model], data: object) -> Model:
    try:
        if _is_large(data):
            parsed: Model = _stopping_early(model).validate_python(data)
            return parsed
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(*flaws_from(error.errors())) from None
