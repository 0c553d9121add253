"""The tables on a sheet: each under its own headings, which may take two rows."""

import re
from dataclasses import dataclass, replace

from app.formats.spreadsheets.table import Cell, Columns, Row, Table, columns_under, heading_key
from app.formats.worksheets.headings import QUANTITIES, WORKED_OUT, Subject, meaning
from app.formats.worksheets.units import parse_unit, plain
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import parse_number

_SUBJECTS: tuple[Subject, ...] = ("hazop", "events")
_KEYS = {"hazop": ("deviation", "guide_word"), "events": ("tag", "event", "factor")}
_LONGEST_HEADING = 120
DASHES = ("", "-", "–", "—", "/")


@dataclass(frozen=True)
class Block:
    subject: Subject
    columns: Columns

    def unit(self, name: str) -> str:
        found = meaning(self.columns.text(self.columns.header, name), self.subject)
        return found.unit if found else ""

    def text(self, row: Row, name: str) -> str:
        return "" if (text := self.columns.text(row, name)) in DASHES else text


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) and len(cell) <= _LONGEST_HEADING else ""


def _name(cell: Cell, subject: Subject) -> str:
    return found.name if _text(cell) and (found := meaning(_text(cell), subject)) else ""


def _is_header(cells: list[Cell], subject: Subject) -> bool:
    names = {_name(cell, subject) for cell in cells}
    if subject == "hazop":
        return bool(names & {"deviation", "guide_word"} and names & {"causes", "consequences"})
    if names & {"tag", "event"}:
        return bool(names & {*QUANTITIES, "factor", "name", "weight", "score"})
    return "factor" in names and "weight" not in names and bool(names & {"score", "study_score"})


def _is_number(cell: Cell) -> bool:
    try:
        return not isinstance(cell, str) or parse_number(cell) is not None
    except FieldError:
        return False


def _continues(upper: list[Cell], lower: list[Cell], subject: Subject) -> bool:
    """Whether the lower row holds the units or the subheadings of the upper one."""
    pairs = [
        (above, below) for above, below in zip(upper, lower, strict=False) if below not in (above, *DASHES)
    ]
    if any(_is_number(below) or _name(above, subject) in ("tag", "event", "id") for above, below in pairs):
        return False
    # Under a heading for text stands a remark or a subheading. “No” there is a guide word.
    for above, below in pairs:
        is_for_text = _name(above, subject) not in ("", *QUANTITIES)
        if is_for_text and _name(below, subject) in ("", "id") and heading_key(below):
            return False
    return any(_name(below, subject) or _name(above, subject) in QUANTITIES for above, below in pairs)


def _joined(upper: list[Cell], lower: list[Cell], subject: Subject) -> list[Cell]:
    cells: list[Cell] = []
    group = ""
    for place in range(max(len(upper), len(lower))):
        above, below = (_text(row[place]) if place < len(row) else "" for row in (upper, lower))
        # A heading merged across columns stands in the first of them.
        group = above or group
        if below in (above, *DASHES):
            cells.append(above)
            group = ""
        elif WORKED_OUT.search(plain(group)) or _name(f"{group} {below}", subject):
            cells.append(f"{group} {below}")
        elif _name(below, subject):
            units = [unit for unit in re.findall(r"\(.*?\)|\[.*?\]", group) if parse_unit(unit)]
            cells.append(" ".join([below, *units]))
        else:
            cells.append(f"{above} ({below})" if above else below)
    return cells


def _header_at(rows: list[Row], index: int, is_first: bool) -> tuple[Subject, list[Cell], int] | None:
    """What the table is about, its headings, and how many rows they take from here."""
    cells = rows[index].cells
    for subject in _SUBJECTS:
        if not any(_name(cell, subject) in _KEYS[subject] for cell in cells):
            continue
        if index + 1 < len(rows) and _continues(cells, rows[index + 1].cells, subject):
            joined = _joined(cells, rows[index + 1].cells, subject)
            if _is_header(joined, subject):
                return subject, joined, 2
        if _is_header(cells, subject):
            upper = rows[index - 1].cells if is_first and index else []
            # A title starts in the first column; a heading over a group of columns does not.
            if upper and upper[0] == "" and _is_header(joined := _joined(upper, cells, subject), subject):
                return subject, joined, 1
            return subject, cells, 1
    return None


def _places(table: Table, header: Row, rows: list[Row], subject: Subject) -> dict[str, int]:
    names = [_name(cell, subject) for cell in header.cells]
    places: dict[str, int] = {}
    for place, name in enumerate(names):
        # In French a “note” is a score.
        if heading_key(header.cells[place]) == "note" and "factor" in names and "score" not in names:
            name = "score"
        if name == "unit" and place and names[place - 1] in QUANTITIES:
            name = f"{names[place - 1]} unit"
        elif name == "unit":
            units = (parse_unit(_text(row.cells[place])) for row in rows if place < len(row.cells))
            if any(unit and unit.dimension for unit in units):
                cause = Message("Put this column just after the numbers whose unit it gives.")
                raise table.refusal(header, cause, _text(header.cells[place]))
            continue
        if name in places:
            cause = Message(
                "The columns “{first}” and “{second}” mean the same. Rename or remove one.",
                first=header.cells[places[name]],
                second=header.cells[place],
            )
            raise table.refusal(header, cause)
        if name:
            places[name] = place
    return places


def blocks_of(table: Table) -> list[Block]:
    found: list[tuple[Subject, Row, list[Row]]] = []
    titles: list[Row] = []
    index = 0
    while index < len(table.rows):
        row = table.rows[index]
        if (header := _header_at(table.rows, index, not found)) is None:
            (found[-1][2] if found else titles).append(row)
        # The same headings again are those of a new printed page.
        elif not found or found[-1][1].cells != header[1]:
            found.append((header[0], Row(row.number, header[1]), []))
        index += header[2] if header else 1
    blocks = []
    for subject, head, rows in found:
        part = replace(table, rows=[*titles, head, *rows])
        blocks.append(Block(subject, columns_under(part, len(titles), _places(table, head, rows, subject))))
    return blocks
