"""A file's tables, each with its subject and its columns by their roles."""

from dataclasses import dataclass, field, replace

from app.document.units import parse_unit
from app.formats.spreadsheets.arrangement import Arrangement, check_width, likeliest_depth
from app.formats.spreadsheets.layout import Column
from app.formats.spreadsheets.table import Cell, Columns, Row, Table
from app.formats.worksheets.finding import DASHES, SUBJECTS, Found, is_enough, name_of, tables_on, text_of
from app.formats.worksheets.guessing import TEXTS, guess_columns
from app.formats.worksheets.headings import QUANTITIES, Subject, unit_in
from app.formats.worksheets.vocabulary import COLUMN_ROLES, SHARE_HEADINGS
from app.language.errors import refusal
from app.language.messages import Message

REPEATABLE = (*TEXTS, "node", "deviation", "unit")
_FIGURES = {*QUANTITIES, *SHARE_HEADINGS, "weight"}
_STUDY_WIDE = ("factor", "score", "study_score", *SHARE_HEADINGS)
_NO_TABLE = Message(
    "No table was found. It needs a column Event or Tag beside Frequency, Probability, Failure rate "
    "or RIF; or, for a HAZOP, Deviation beside Causes."
)


@dataclass(frozen=True)
class Block:
    """`parts` has the columns after the first of a text that is spread over several."""

    subject: Subject
    columns: Columns
    parts: dict[str, list[str]] = field(default_factory=dict)

    def unit(self, name: str) -> str:
        return unit_in(self.columns.text(self.columns.header, name))

    def text(self, row: Row, name: str) -> str:
        texts = (self.columns.text(row, part) for part in (name, *self.parts.get(name, ())))
        return " – ".join(text for text in texts if text not in DASHES)

    def is_written(self, row: Row, name: str) -> bool:
        """Whether the row has a cell of its own there: neither blank nor merged with the one above."""
        return any(
            self.columns.cell(row, part) != "" and self.columns.places[part] not in row.carried
            for part in (name, *self.parts.get(name, ()))
        )


def blocks_in(tables: list[Table], arrangement: Arrangement, subheadings: bool | None) -> list[Block]:
    found = _tables(tables, arrangement, subheadings)
    alike: dict[tuple[Cell, ...], list[Row]] = {}
    for one in found:
        alike.setdefault(one.header.headings, []).extend(one.rows)
    assigned = []
    for one in found:
        check_width(len(one.header.cells))
        subject = one.subject or max(SUBJECTS, key=lambda s: len({name_of(c, s) for c in one.header.cells}))
        rows = alike.pop(one.header.headings, None)
        guesses = [] if rows is None else guess_columns(subject, one.header, rows)
        assigned.append(arrangement.assign(one.table, one.header, rows or [], guesses))
    arrangement.check_choices_are_used()
    if not any(one.subject for one in found) and not any(arrangement.choices.columns):
        advice = Message("Or say what each column holds.")
        raise refusal(Message("{cause} {advice}", cause=_NO_TABLE, advice=advice), "columns")
    arrangement.ask()
    blocks = (_block(one, columns, arrangement) for one, columns in zip(found, assigned, strict=True))
    return [block for block in blocks if block]


def _tables(tables: list[Table], arrangement: Arrangement, subheadings: bool | None) -> list[Found]:
    """Of tables whose headings are unknown, only the largest is offered, with any that are headed alike."""
    arrangement.check_header_row(tables)
    found = [
        one for table in tables for one in tables_on(table, arrangement.chosen_depth(table), subheadings)
    ]
    if not found:
        found = [one for table in tables for one in tables_on(table, likeliest_depth(table), subheadings)]
    if unknown := [one for one in found if one.subject is None]:
        largest = max(unknown, key=lambda one: len(one.rows)).header.headings
        has_known = len(unknown) < len(found) and len(tables) > 1
        for one in unknown:
            if has_known or one.header.headings != largest:
                found = [other for other in found if other is not one]
                for row in one.table.rows:
                    row.leave_out(Message("The sheet has no table that is read."))
    return found


def _block(found: Found, columns: list[Column], arrangement: Arrangement) -> Block | None:
    table, header = found.table, found.header
    if not (names := {str(column.role) for column in columns} - {"ignore"}):
        for row in found.rows:
            row.leave_out(Message("All its columns are left out."))
        return None
    subject = next((one for one in SUBJECTS if names <= COLUMN_ROLES[one].keys()), None)
    if subject is None:
        raise table.refusal(header, Message("Some columns are a HAZOP's and others are about events."))
    if not is_enough(names, subject):
        raise table.refusal(header, _NO_TABLE)
    if subject == "events":
        _drop_unused(columns, names)
    places: dict[str, int] = {}
    parts: dict[str, list[str]] = {}
    for place, column in enumerate(columns):
        name = _unit_of(found, columns, place) if column.role == "unit" else str(column.role)
        if name in places:
            parts.setdefault(name, []).append(name := f"{name} {place}")
        if name != "ignore":
            places[name] = place
    part = replace(table, rows=[*found.titles, header, *found.rows])
    return Block(
        subject, arrangement.columns(part, len(found.titles), places, _FIGURES & places.keys()), parts
    )


def _drop_unused(columns: list[Column], names: set[str]) -> None:
    if names & {"tag", "event"}:
        # Beside a RIF, a remark is about that RIF.
        unused = {"study_score", *(("note", "source") if "factor" in names else ())}
        unused |= {"event"} if {"tag", "name"} <= names else set()
    else:
        unused = names - {*_STUDY_WIDE}
    for column in columns:
        if column.role in unused:
            column.role, column.reason = "ignore", str(Message("It has no use beside the other columns."))


def _unit_of(found: Found, columns: list[Column], place: int) -> str:
    if place and (before := columns[place - 1].role) in QUANTITIES:
        return f"{before} unit"
    if any((unit := parse_unit(text_of(row.at(place)))) and unit.dimension for row in found.rows):
        cause = Message("Put this column just after the numbers whose unit it gives.")
        raise found.table.refusal(found.header, cause, text_of(found.header.at(place)))
    columns[place].role, columns[place].reason = (
        "ignore",
        str(Message("It has no use beside the other columns.")),
    )
    return "ignore"
