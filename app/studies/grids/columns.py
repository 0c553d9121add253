"""What a grid declares of its columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from app.document.fields import shortened
from app.language.errors import refusal
from app.language.folding import folded
from app.language.messages import Message, _
from app.language.numbers import format_number, format_typed
from app.studies.grids.cells import Cell

Words = Message | str
Style = Literal["tag", "line", "prose", "number", "figure", "link"]


def as_text(value: object) -> str:
    return "" if value is None else format_typed(value) if isinstance(value, float) else str(value)


def figure_text(value: float | None, is_incomplete: object = False) -> str:
    """A figure is never shown without the word that it may be too low."""
    return f"{format_number(value)} {_('Incomplete')}" if is_incomplete else format_number(value)


@dataclass(frozen=True)
class Column:
    """Unless it says otherwise, it shows the row's field `key`, and sets that to the text as it is typed.

    A `figure` or a `link` cannot be typed in.
    """

    key: str
    heading: Words
    style: Style = "line"
    # In rem. Columns of text share out what room is left.
    width: float = 8
    show: Callable[[Any], str] | None = None
    read: Callable[[Cell], Any] | None = None
    # Shown faintly while the cell is empty.
    hint: Callable[[Any], str] | None = None
    unit: Words = ""
    # A heading over this column and its neighbours of the same group.
    group: Words = ""
    # Offered as you type; with `recalls`, after what other rows say.
    offers: Sequence[Words] = ()
    recalls: bool = False
    # A new row starts with the value of the row above.
    is_carried: bool = False
    # It is a field above the table, about what the focused row says in this other column. That goes for
    # `{0}` in its heading; while there is nothing, `unit` is the heading.
    above: str = ""
    # Where a link leads, with `{0}` for its text, and the button that stands there while it has none.
    address: str = ""
    action: Words = ""

    @property
    def is_typed(self) -> bool:
        return self.style not in ("figure", "link")

    def text_of(self, row: Any) -> str:
        return self.show(row) if self.show else as_text(getattr(row, self.key))

    def value_of(self, cell: Cell) -> Any:
        if self.read:
            return self.read(cell)
        if self.style == "number":
            return cell.number()
        return (cell.text if self.style == "prose" else cell.line()) or None

    def data(self) -> dict[str, Any]:
        given = {one.name: getattr(self, one.name) for one in fields(self)}
        return {name: value for name, value in given.items() if value and not callable(value)}


@dataclass(frozen=True)
class Family:
    """Columns that the user adds by name. Each of `columns` gives the key `KEY<tab>NAME`."""

    label: Words
    columns: Sequence[Column]
    # Names, with the words by which they are offered.
    offers: Mapping[str, str]

    def data(self) -> dict[str, Any]:
        columns = [column.data() for column in self.columns]
        return {"label": self.label, "columns": columns, "offers": list(self.offers.items())}


def choice(key: str, heading: Words, choices: Mapping[Any, Message], width: float = 8) -> Column:
    """One of some words, of which enough of the start will do."""

    def read(cell: Cell) -> Any:
        typed = folded(cell.text)
        words = {value: folded(str(word)) for value, word in choices.items()}
        found = [value for value, word in words.items() if typed in (value, word)]
        found = found or [value for value, word in words.items() if word.startswith(typed)]
        if typed and len(found) != 1:
            listed = ", ".join(map(str, choices.values()))
            raise refusal(
                Message("“{text}” is not one of: {choices}.", text=shortened(cell.text), choices=listed)
            )
        return found[0] if typed else None

    def show(row: Any) -> str:
        return str(choices.get(getattr(row, key), ""))

    return Column(key, heading, width=width, show=show, read=read, offers=list(choices.values()))


TAG = Column("id", Message("Tag"), "tag", 8)
NAME = Column("name", Message("Name"), width=14)
NOTE = Column("note", Message("Note"), "prose", 10)
