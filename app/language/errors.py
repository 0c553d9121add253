"""Refusals of bad input, worded for the person who gave it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from app.language.messages import Message

FieldPath = tuple[str | int, ...]

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def dotted(path: FieldPath) -> str:
    return ".".join(map(str, path))


@dataclass(frozen=True)
class Flaw:
    """What is wrong (`cause`), in which element (`subject`) and in which of its fields (`path`)."""

    cause: Message
    path: FieldPath = ()
    subject: Message | None = None
    element: str | None = None

    def __str__(self) -> str:
        return self.worded({})

    def worded(self, field_words: Mapping[str, Message]) -> str:
        """A file names its fields by their keys; a form has words for them."""
        # People count list items from 1.
        field = " › ".join(
            str(step + 1 if isinstance(step, int) else field_words.get(step, step)) for step in self.path
        )
        place = ", ".join(str(part) for part in (self.subject, field) if part)
        text = str(Message("{place}: {cause}", place=place, cause=self.cause) if place else self.cause)
        # Quoted input must neither break the line nor steer a terminal.
        return _CONTROL.sub(" ", text)

    def as_message(self) -> Message:
        """For keeping, and translating later."""
        if not self.path and self.subject:
            return Message("{place}: {cause}", place=self.subject, cause=self.cause)
        return Message("{text}", text=self) if self.path else self.cause


class InputError(Exception):
    """Input that is refused whole. It reads as its first flaw; a form shows them all."""

    def __init__(self, *flaws: Flaw) -> None:
        super().__init__(*flaws)
        self.flaws = flaws

    @property
    def faults(self) -> tuple[Flaw, ...]:
        """Their name in version 0.1.0."""
        return self.flaws

    def __str__(self) -> str:
        return str(self.flaws[0])


def refusal(cause: Message, *path: str | int) -> InputError:
    return InputError(Flaw(cause, path))


class FieldError(ValueError):
    """Raised inside a pydantic validator; `path` continues from the value being validated."""

    def __init__(self, message: Message, *path: str | int) -> None:
        super().__init__(message, *path)
        self.message = message
        self.path = path

    def __str__(self) -> str:
        return str(self.message)
