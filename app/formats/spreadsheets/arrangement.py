"""Where a file's tables are and what their columns hold: as chosen, as guessed, or else asked about."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, islice

from xlsxwriter.utility import xl_col_to_name

from app.document.fields import shortened
from app.formats.encodings import ENCODINGS
from app.formats.spreadsheets.layout import Column, Layout, Rows, TableChoices
from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.table import Cell, Columns, Row, Table, cell_text, columns_under
from app.language.errors import Flaw, InputError, refusal
from app.language.folding import folded
from app.language.messages import Message

MOST_COLUMNS = 4000
IGNORE = {"ignore": Message("Leave it out")}
_MOST_NAMED = 8
_MOST_QUESTIONS = 10


@dataclass(frozen=True)
class Guess:
    """What a column seems to hold. With no role it might be anything. Those of a `group` share their role."""

    role: str | None
    is_sure: bool = True
    group: str = ""
    reason: Message | None = None


UNKNOWN = Guess("ignore", reason=Message("Its heading is not one that is read."))
EMPTY = Guess("ignore", reason=Message("It is empty."))


def shown(cell: Cell) -> str:
    return " ".join(cell_text(cell).split())[:100] if isinstance(cell, str | float) else "#"


def filled(rows: Sequence[Row], place: int) -> Iterator[Cell]:
    return (row.cells[place] for row in rows if place < len(row.cells) and row.cells[place] != "")


def listed(names: Sequence[str]) -> str:
    return ", ".join(f"“{shortened(name)}”" for name in names[:_MOST_NAMED]) + "…" * (
        len(names) > _MOST_NAMED
    )


def leave_out(table: Table, reason: Message) -> None:
    for row in table.rows:
        row.leave_out(reason)


class Arrangement:
    """Fills in its `layout` as it goes, so that a question comes with what is needed to answer it."""

    def __init__(
        self, choices: TableChoices, roles: Mapping[str, Message], repeatable: Collection[str] = ()
    ) -> None:
        self.choices, self.roles, self.repeatable = choices, {**roles, **IGNORE}, {*repeatable, "ignore"}
        self.layout = Layout(sheets=[], sheet="", header_row=0, columns=[])
        self.notes: list[Message] = []
        self.tables: list[Table] = []
        self._files: list[tuple[str, Table]] = []
        self._assigned: dict[tuple[Cell, ...], list[Column]] = {}
        self._questions: list[Flaw] = []
        named = (choice.rpartition("=") for choice in choices.columns if "=" in choice)
        self._by_heading = {folded(heading): role for heading, _equals, role in named}
        self._by_place = ["" if "=" in choice else choice for choice in choices.columns]

    def open(self, content: bytes, file: str = "") -> list[Table]:
        return self.among(read_tables(content, self.choices.encoding), file)

    def among(self, tables: list[Table], file: str = "") -> list[Table]:
        """The chosen sheet, or else those that are not hidden."""
        self.tables = tables
        self._files += [(file, table) for table in tables]
        self.layout.sheets += [table.name for table in tables if table.name not in self.layout.sheets]
        self.layout.encoding = encoding = tables[0].encoding or self.layout.encoding
        if tables[0].encoding in ("cp850", "mac-roman") and not self.choices.encoding:
            self.notes.append(Message("The file's encoding is taken to be {name}.", name=ENCODINGS[encoding]))
        if (chosen := self.choices.sheet) is not None and chosen not in (table.name for table in tables):
            raise refusal(Message("The file has no sheet “{name}”.", name=chosen), "sheet")
        wanted = []
        for table in tables:
            if table.name == chosen or (chosen is None and not table.hidden):
                wanted.append(table)
            else:
                leave_out(
                    table, Message("Another sheet is chosen.") if chosen else Message("The sheet is hidden.")
                )
        if not wanted:
            raise refusal(Message("Every sheet is hidden. Choose the one to read."), "sheet")
        return wanted

    def chosen_depth(self, table: Table) -> int | None:
        """Where the chosen row of headings is among the table's rows, if it is there."""
        number = self.choices.header_row
        return next((depth for depth, row in enumerate(table.rows) if row.number == number), None)

    def check_header_row(self, tables: Sequence[Table]) -> None:
        if self.choices.header_row and all(self.chosen_depth(table) is None for table in tables):
            raise refusal(Message("Row {row} is empty.", row=self.choices.header_row), "header_row")

    def ask_which_sheet(self, names: Sequence[str]) -> None:
        if len(names) > 1 and not self.choices.every_sheet:
            cause = Message(
                "The sheets {names} could each be the one to read. Choose one, or read them all.",
                names=listed(names),
            )
            raise refusal(cause, "sheet")

    def assign(
        self, table: Table, header: Row, rows: Sequence[Row], guesses: Sequence[Guess]
    ) -> list[Column]:
        """Each column with its role. Tables that have the same headings have the same roles."""
        if (key := header.headings) in self._assigned:
            return self._assigned[key]
        if not self.layout.columns:
            self.layout.sheet, self.layout.header_row = table.name, header.number
        start = len(self.layout.columns)
        check_width(start + len(guesses))
        columns, claims = [], dict[str | None, list[int]]()
        for place, guess in enumerate(guesses):
            heading = shown(header.at(place))
            role = self._chosen(start + place, heading)
            column = Column(
                heading=heading,
                role=role or guess.role,
                samples=list(map(shown, islice(filled(rows, place), 3))),
                letter=xl_col_to_name(place),
                sheet=table.name,
                header_row=header.number,
            )
            if column.role == "ignore":
                column.reason = str(Message("It is left out by choice.") if role else guess.reason or "")
            columns.append(column)
            claims.setdefault(column.role, []).append(place)
        self.layout.columns += columns
        for claimed, places in claims.items():
            if claimed != "ignore":
                self._settle(claimed, {start + place: guesses[place] for place in places})
        self._assigned[key] = columns
        return columns

    def _chosen(self, index: int, heading: str) -> str:
        role = "".join(self._by_place[index : index + 1]) or self._by_heading.get(folded(heading), "")
        if role and role not in self.roles:
            cause = Message(
                "“{text}” is not a role. The roles are: {names}.", text=role, names=", ".join(self.roles)
            )
            self._questions.append(Flaw(cause, ("columns", index)))
            return ""
        return role

    def _settle(self, role: str | None, claims: dict[int, Guess]) -> None:
        """Among the columns that claim one role."""
        columns = self.layout.columns
        if role is None:
            for index in claims:
                self._ask_about([index])
            return
        chosen = [index for index in claims if self._chosen(index, columns[index].heading)]
        if len(chosen) > 1 and role not in self.repeatable:
            first, second = (title_of(columns[index]) for index in chosen[:2])
            cause = Message(
                "The columns “{first}” and “{second}” mean the same. Leave one out.",
                first=first,
                second=second,
            )
            self._questions.append(Flaw(cause, ("columns", chosen[1])))
        # Choosing among rivals drops the others. Adding a column to a role that several may have does not.
        if role in self.repeatable and all(claims[i].role != role or claims[i].group for i in chosen):
            claims, chosen = {index: one for index, one in claims.items() if index not in chosen}, []
        if not claims:
            return
        kept = chosen or [index for index in claims if columns[index].samples] or [min(claims)]
        groups = {claims[index].group for index in kept}
        for index in claims.keys() - kept:
            if not (claims[index].group and claims[index].group in groups):
                columns[index].role = "ignore"
                columns[index].reason = str(
                    Message("Another column has its role.") if chosen else EMPTY.reason
                )
        is_alone = len(kept) == 1 or (len(groups) == 1 and "" not in groups)
        if not chosen and not (is_alone and all(claims[index].is_sure for index in kept)):
            for index in kept:
                columns[index].role, columns[index].could_be = None, role
            self._ask_about(kept, claims[kept[0]].reason)

    def _ask_about(self, indexes: list[int], advice: Message | None = None) -> None:
        columns = [self.layout.columns[index] for index in indexes]
        if len(columns) == 1:
            cause = Message(
                "Say what the column “{heading}” holds, or leave it out.", heading=title_of(columns[0])
            )
        else:
            cause = Message(
                "The columns {names} could each be “{role}”. Choose which is.",
                names=listed(list(map(title_of, columns))),
                role=self.roles[columns[0].could_be],
            )
        if advice:
            cause = Message("{cause} {advice}", cause=cause, advice=advice)
        self._questions.append(Flaw(cause, ("columns", indexes[0])))

    def ask(self) -> None:
        """Raises what the columns leave in doubt."""
        if self._questions:
            raise InputError(*list({flaw.path: flaw for flaw in self._questions}.values())[:_MOST_QUESTIONS])

    def check_choices_are_used(self) -> None:
        columns = self.layout.columns
        if any(self._by_place[len(columns) :]):
            cause = Message(
                "There are {roles} roles for {columns} columns.",
                roles=len(self._by_place),
                columns=len(columns),
            )
            raise refusal(cause, "columns")
        if unused := self._by_heading.keys() - {folded(column.heading) for column in columns}:
            raise refusal(Message("No column is headed “{heading}”.", heading=min(unused)), "columns")

    def columns(
        self, table: Table, depth: int, places: Mapping[str, int], figures: Collection[str]
    ) -> Columns:
        """`figures` names the columns of numbers, which tell how the table writes them."""
        mark = {"point": ".", "comma": ",", None: ""}[self.choices.decimal]
        return replace(columns_under(table, depth, places), figures=figures, decimal=mark, notes=self.notes)

    def account_for_rows(self) -> None:
        worded = cache(str)
        for file, table in self._files:
            for (fate, into, reason), alike in groupby(
                table.rows, lambda row: (row.fate, row.into, worded(row.reason or ""))
            ):
                numbers = [row.number for row in alike]
                span = {"file": file, "sheet": table.name, "first": numbers[0], "last": numbers[-1]}
                self.layout.rows.append(
                    Rows.model_validate(span | {"fate": fate, "into": into, "reason": reason})
                )


def likeliest_depth(table: Table) -> int:
    """For headings that are unknown: the first row that starts about as many cells with a letter as any."""
    words = [
        sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row.cells) for row in table.rows[:30]
    ]
    return next(depth for depth, count in enumerate(words) if count >= 0.7 * max(words))


def title_of(column: Column) -> str:
    return column.heading or column.letter


def check_width(count: int) -> None:
    if count > MOST_COLUMNS:
        raise refusal(
            Message(
                "The file has {count} columns, and the limit is {limit}.", count=count, limit=MOST_COLUMNS
            )
        )
