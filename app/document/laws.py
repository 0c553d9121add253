"""A law as the study file writes it: `nlog(1e-3, 3)`."""

import re
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator

from app.document.fields import LARGEST_NUMBER, Line, shortened
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.distributions import FAMILIES, Law

_CALL = re.compile(r"\s*([A-Za-z]+)\s*\((.*)\)\s*")


@lru_cache(maxsize=4096)
def parse_law(text: str) -> Law:
    call = _CALL.fullmatch(text)
    if call is None or (name := call[1].lower()) not in FAMILIES:
        raise FieldError(
            Message(
                "“{text}” is not a law. Write one like nlog(1e-3, 3), using one of: {laws}.",
                text=shortened(text),
                laws=", ".join(FAMILIES),
            )
        )
    family = FAMILIES[name]
    # Semicolons between the parameters leave commas free to be decimal marks.
    parameters = tuple(map(parse_number, call[2].split(";" if ";" in call[2] else ",")))
    if len(parameters) != len(family.parameters):
        raise FieldError(
            Message(
                "Write this law as {form}. With decimal commas, put semicolons between the numbers.",
                form=f"{name}({', '.join(family.parameters)})",
            )
        )
    if not family.admits(*parameters) or max(map(abs, parameters)) > LARGEST_NUMBER:
        raise FieldError(Message("The law {law} needs {condition}.", law=name, condition=family.condition))
    return Law(name, parameters)


def _readable(text: str) -> str:
    parse_law(text)
    return text


LawText = Annotated[Line, AfterValidator(_readable)]
