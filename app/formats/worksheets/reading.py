"""What is gathered while a file is read: what its cells state, and what to tell the user."""

import math
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from app.document.element import Element
from app.document.fields import Line, shortened
from app.formats.spreadsheets.layout import TableChoices
from app.formats.spreadsheets.table import Row
from app.formats.spreadsheets.writing import printable
from app.formats.worksheets.blocks import Block
from app.language.errors import InputError, refusal
from app.language.folding import folded
from app.language.messages import Message


class Choices(TableChoices):
    """Each counts only where the file itself does not say."""

    role: Literal["frequency", "probability"] | None = Field(None, description="What new events' values are.")
    rate_unit: Literal["per hour", "per million hours", "per billion hours", "per year"] | None = None
    time_unit: Literal["hours", "days", "months", "years"] | None = None
    subheadings: bool | None = Field(None, description="Whether the row under the headings is part of them.")
    events: tuple[Line, ...] = Field(
        (),
        description="For a new tag that is like an event: `TAG=EVENT` if it is that one, `TAG=TAG` if new.",
    )
    alike: Literal["same", "new"] | None = Field(None, description="The answer for all other such tags.")


class Remarks:
    def __init__(self) -> None:
        self.warnings: list[Message] = []
        self.ignored: list[Message] = []

    def ignore_row(self, block: Block, row: Row, reason: Message | None = None) -> None:
        row.leave_out(reason or Message("It is left out by choice."))
        text = shortened(
            " · ".join(
                f"{c:g}" if isinstance(c, float) else c
                for c in row.cells
                if isinstance(c, str | float) and c != ""
            )
        )
        place = block.columns.refusal(row, Message("“{text}”", text=text))
        self.ignored.append(place.flaws[0].as_message())


@dataclass(frozen=True)
class Statement:
    value: Any
    block: Block
    row: Row
    column: str = ""

    def refusal(self, cause: Message) -> InputError:
        return self.block.columns.refusal(self.row, cause, self.column)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Gives this row as the place of an element's flaw."""
        try:
            yield
        except InputError as error:
            raise self.refusal(error.flaws[0].as_message()) from None


class Statements(dict[str, Statement]):
    """What a file says of one thing. It may repeat itself, and may not contradict itself."""

    def state(self, key: str, value: Any, block: Block, row: Row, column: str = "") -> None:
        if value is None or value == "":
            return
        statement = Statement(value, block, row, column or key)
        if not same((first := self.setdefault(key, statement)).value, value):
            columns = first.block.columns
            cause = Message(
                "This contradicts “{text}” under “{heading}” in row {row}.",
                text=shortened(columns.text(first.row, first.column)),
                heading=columns.text(columns.header, first.column),
                row=first.row.number,
            )
            if first.row.sheet != row.sheet:
                advice = Message("That row is on the sheet “{name}”.", name=first.row.sheet)
                cause = Message("{cause} {advice}", cause=cause, advice=advice)
                raise refusal(statement.refusal(cause).flaws[0].as_message(), "sheet")
            raise statement.refusal(cause)

    def value(self, key: str) -> Any:
        return self[key].value if key in self else None


def same(one: object, other: object) -> bool:
    """But for what a spreadsheet does to a value: its last digits, its control characters, outer spaces."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-13)
    if isinstance(one, str) and isinstance(other, str):
        return one == other or _words(one) == _words(other)
    if isinstance(one, dict) and isinstance(other, dict):
        return all(same(one.get(key, 0.0), other.get(key, 0.0)) for key in one | other)
    return one == other


def _words(text: str) -> list[str]:
    return unicodedata.normalize("NFC", printable(text)).split()


def differing(data: dict[str, Any], stated: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in stated.items() if value is not None and not same(data.get(key), value)
    }


class Finder:
    """Finds an id by itself, or else by a tag or a name in any case and without accents."""

    def __init__(self, elements: Iterable[Element]) -> None:
        self._ids: set[str] = set()
        self._tags: dict[str, set[str]] = {}
        self._names: dict[str, set[str]] = {}
        for element in elements:
            self.learn(element.id, element.name)

    def learn(self, element_id: str, name: str = "") -> None:
        self._ids.add(element_id)
        self._tags.setdefault(self._key(element_id), set()).add(element_id)
        if name:
            self._names.setdefault(self._key(name), set()).add(element_id)

    @staticmethod
    def _key(text: str) -> str:
        # A spreadsheet program saves the tag 007 as 7.
        return text.lstrip("0") if text.isdigit() else folded(text)

    def find(self, said: Statement, *, by_name: bool = True) -> str | None:
        if (text := " ".join(said.value.split())) in self._ids:
            return text
        found = self._tags.get(self._key(text)) or (self._names.get(self._key(text)) if by_name else None)
        if found and len(found) > 1:
            cause = Message(
                "“{text}” could be any of {ids}. Write its tag.",
                text=shortened(text),
                ids=", ".join(sorted(found)[:10]),
            )
            raise said.refusal(cause)
        return next(iter(found)) if found else None
