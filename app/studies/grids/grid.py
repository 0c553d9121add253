"""What a grid says of its rows: where they are, how one is made from its cells, and how they are stored."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, cast

from sqlalchemy import func, select

from app.calculation.memo import Memo
from app.calculation.result import Result
from app.document.element import Element
from app.document.fields import Part, shortened
from app.document.kinds import Kind
from app.document.validation import parse_element
from app.formats.spreadsheets.table import Row as PastedRow
from app.formats.worksheets.finding import exact_name, is_number
from app.formats.worksheets.headings import QUANTITIES, Subject
from app.formats.worksheets.importing import read_worksheets
from app.language.errors import Flaw, InputError, refusal
from app.language.messages import Message
from app.runs.service import Figures, figures_for
from app.studies.access import OpenStudy
from app.studies.editing import Edit
from app.studies.grids.columns import Column, Family, Words
from app.studies.storage.tables import elements

Data = dict[str, Any]
R = TypeVar("R", bound=Part)
E = TypeVar("E", bound=Element)

_keys: Memo[dict[str, str]] = Memo(8)


class WaitingError(InputError):
    """The cell is not wrong, but cannot be stored before another is filled in."""


def waiting(cause: Message, column: str) -> WaitingError:
    return WaitingError(Flaw(cause, (column,)))


class Link(NamedTuple):
    """From the row that has the focus, whose id goes for `{0}` in an address under the study's."""

    label: Message
    address: str
    counts_comments: bool = False
    is_for_editors: bool = False


class Grid(ABC, Generic[R]):
    """Of the study as it stands when the grid is made. `owner_id` names the element whose parts it lists."""

    # Whether a row's key follows its content, so that the page must recognise a row that has changed.
    has_changing_keys: ClassVar[bool] = False
    # Whether it reads a pasted table by its headings.
    imports: ClassVar[bool] = False
    # Where typing starts on each row: past the tag, if that is usually left to be numbered.
    first_column: ClassVar[int] = 0
    # What an empty grid says.
    advice: ClassVar[Message]

    def __init__(self, opened: OpenStudy, owner_id: str = "") -> None:
        self.opened, self.owner_id, self.study = opened, owner_id, opened.document
        # With the time, since a transaction that is rolled back leaves its version to another.
        self.state = opened.record.id, opened.record.version, opened.record.updated_at
        # What to tell whoever has typed, beside the cells that are refused.
        self.notes: list[Message] = []

    @property
    @abstractmethod
    def title(self) -> Words: ...

    @property
    @abstractmethod
    def plain_address(self) -> str:
        """Under the study's: the page that does the same with tables and forms."""

    @abstractmethod
    def declared(self) -> list[Column]: ...

    @abstractmethod
    def listed(self) -> dict[str, R]:
        """In order. A key does not start with a plus sign, and is not a number, which a script would sort."""

    @abstractmethod
    def build(self, old: R | None, values: Data) -> R:
        """The row with what its columns have read, by their keys. A flaw's path names the column."""

    @abstractmethod
    def store(self, edit: Edit, rows: Sequence[tuple[R | None, R]], removed: Sequence[R]) -> None:
        """`rows` are all that remain, in order, each as it was and as it is to be."""

    @abstractmethod
    def place_of(self, row: R) -> str:
        """`KIND:ID`, by which colleagues and comments are shown on the row."""

    def context_of(self, row: R) -> object:
        """All that its cells show besides the row. While this stays equal, they are not written again."""
        return object()

    def links(self) -> list[Link]:
        return []

    def families(self) -> list[Family]:
        return []

    def added_column(self, prefix: str, name: str) -> Column | None:
        """One of a family's."""
        return None

    def complete(self, rows: dict[str, dict[str, str]], pasted: set[str]) -> None:
        """Add to the texts that were typed what follows from them. `pasted` has the new rows that were."""

    def act(self, edit: Edit, row: R) -> None:
        """What the button in a row does."""

    def take_table(self, edit: Edit, content: bytes, first_rows: list[PastedRow]) -> bool:
        """Import what was pasted, if it has headings."""
        return False

    @cached_property
    def columns(self) -> dict[str, Column]:
        return {column.key: column for column in self.declared()}

    @cached_property
    def rows(self) -> dict[str, R]:
        return self.listed()

    @cached_property
    def figures(self) -> Figures:
        return figures_for(self.opened.session, self.opened.record.id, self.study.hash)

    @cached_property
    def result(self) -> Result:
        return self.figures.result

    def column(self, key: str) -> Column | None:
        prefix, _tab, name = key.partition("\t")
        return self.columns.get(key) or (self.added_column(prefix, name) if name else None)

    def columns_of(self, row: R) -> Sequence[Column]:
        """Those in which the row may have something."""
        return list(self.columns.values())

    def typed_texts(self, row: R) -> dict[str, str]:
        return {one.key: text for one in self.columns_of(row) if one.is_typed and (text := one.text_of(row))}


class TaggedGrid(Grid[E]):
    """Its rows have ids. One that is given none takes the next number."""

    stem: ClassVar[str]

    @abstractmethod
    def parse(self, data: Data) -> E: ...

    def ids_in_use(self) -> set[str]:
        return {row.id for row in self.rows.values()}

    def fields(self, old: E | None, values: Data) -> Data:
        """The fields that the values change."""
        return values

    def build(self, old: E | None, values: Data) -> E:
        start = old.data() if old else {"id": None if values.get("id") else self._free_id()}
        new = self.parse(start | self.fields(old, values))
        if old is None or new.id != old.id:
            if new.id in self._taken:
                raise refusal(Message("The tag “{id}” is taken.", id=shortened(new.id)), "id")
            self._taken.add(new.id)
        return new

    @cached_property
    def _taken(self) -> set[str]:
        return self.ids_in_use()

    @cached_property
    def _numbers(self) -> Iterator[int]:
        numbered = re.compile(f"{self.stem}([0-9]{{1,9}})").fullmatch
        return count(max((int(match[1]) for key in self._taken if (match := numbered(key))), default=0) + 1)

    def _free_id(self) -> str:
        return next(key for number in self._numbers if (key := f"{self.stem}{number}") not in self._taken)


class ElementGrid(TaggedGrid[E]):
    """All the elements of a kind."""

    kind: ClassVar[Kind]
    # What the importer takes a table for, if it is pasted here.
    subject: ClassVar[Subject | None] = None

    def listed(self) -> dict[str, E]:
        keys = _keys.get((self.state, self.kind.key), self._read_keys)
        # An edit may have been committed since the document was read. The page is then told to ask again.
        return {keys.get(one.id) or f"was {one.id}": cast(E, one) for one in self.study.of_kind(self.kind)}

    def _read_keys(self) -> dict[str, str]:
        """The database's, which outlast a renaming."""
        ours = elements.c.study_id == self.opened.record.id, elements.c.kind == self.kind.key
        found = self.opened.session.scalar(
            select(func.json_object_agg(elements.c.tag, elements.c.id)).where(*ours)
        )
        return {tag: f"row {key}" for tag, key in (found or {}).items()}

    def ids_in_use(self) -> set[str]:
        return {key for namespace, key in self.study.index if namespace == self.kind.namespace}

    def parse(self, data: Data) -> E:
        return cast(E, parse_element(self.kind, data))

    def place_of(self, row: E) -> str:
        return f"{self.kind.key}:{row.id}"

    def links(self) -> list[Link]:
        form = Link(Message("Form"), f"{self.kind.key}/edit?id={{0}}&back={{back}}", is_for_editors=True)
        comments = Link(Message("Comment"), f"comments?kind={self.kind.key}&id={{0}}", counts_comments=True)
        return [form] if self.opened.record.example else [form, comments]

    def store(self, edit: Edit, rows: Sequence[tuple[E | None, E]], removed: Sequence[E]) -> None:
        if removed:
            edit.remove_all(self.kind, removed)
        if added := [new for old, new in rows if old is None]:
            edit.add(*added)
        if changed := [(old, new) for old, new in rows if old is not None and old is not new]:
            edit.replace_all(changed)
        edit.arrange(self.kind, [new.id for _old, new in rows])

    def take_table(self, edit: Edit, content: bytes, first_rows: list[PastedRow]) -> bool:
        if self.subject is None or not any(_are_headings(row, self.subject) for row in first_rows):
            return False
        found = read_worksheets(content, edit.study)
        found.apply_to(edit)
        added = sum(change.before is None for change in found.changes)
        summary = Message(
            "The table was read by its headings. Added: {added}. Changed: {changed}.",
            added=added,
            changed=len(found.changes) - added,
        )
        left_out = (Message("Not read: {what}", what=one) for one in found.ignored)
        self.notes += [summary, *found.warnings, *left_out]
        return True


def _are_headings(row: PastedRow, subject: Subject) -> bool:
    """One that names a quantity is enough, since the unit that it gives must not be passed over."""
    cells = [cell for cell in row.cells if cell != ""]
    # “TI 3216” is a tag, not a test interval, and “No” is also a guide word.
    words = (cell for cell in cells if not re.fullmatch(r"\w+ \d+\w*", str(cell)))
    names = {exact_name(cell, subject) for cell in words} - {"", "id"}
    return (len(names) > 1 or bool(names & QUANTITIES)) and not any(map(is_number, cells))
