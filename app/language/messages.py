"""Translatable text. English is the source language; `locale/*.po` hold the others."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = {"en": "English", "fr": "Français"}
LOCALE_FOLDER = Path(__file__).parent / "locale"

# A calculation writes the figures of its messages once, for readers in every language. An id may look
# like a figure too, so they are known by their placeholders.
_FIGURE_NAMES = frozenset({"hours", "p", "time", "total", "value"})
_FIGURE = re.compile(r"-?[0-9]+\.[0-9]+(?:e[+-]?[0-9]+|×10\S+)?")

_language: ContextVar[str] = ContextVar("language", default="en")


def current_language() -> str:
    return _language.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def with_decimal_mark(text: str) -> str:
    return text.replace(".", ",") if current_language() == "fr" else text


def read_translations(path: Path) -> dict[str, str]:
    from babel.messages.pofile import read_po

    with path.open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file, charset="utf-8") if entry.id}


@cache
def _translations(language: str) -> dict[str, str]:
    # Read from the .po file itself, so that there is no compiled copy to go stale.
    return read_translations(LOCALE_FOLDER / f"{language}.po")


def translate(template: str) -> str:
    language = _language.get()
    return template if language == "en" else _translations(language).get(template) or template


def _(template: str, /, **values: object) -> str:
    """The text in the current language, with each `{name}` filled in."""
    return translate(template).format(**values)


class Message:
    """Text that is translated when it is shown: for constants, errors and stored results."""

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        figures = {
            name: with_decimal_mark(one)
            for name, one in self.values.items()
            if name in _FIGURE_NAMES and isinstance(one, str) and _FIGURE.fullmatch(one)
        }
        return translate(self.template).format(**self.values | figures)

    def data(self) -> dict[str, Any]:
        """As plain values, from which it can be translated later."""
        values = {
            name: one.data() if isinstance(one, Message) else str(one) for name, one in self.values.items()
        }
        return {"template": self.template, "values": values}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Message":
        values = {
            name: cls.from_data(one) if isinstance(one, dict) else one for name, one in data["values"].items()
        }
        return cls(data["template"], **values)

    def __repr__(self) -> str:
        return f"Message({self.template!r})"
