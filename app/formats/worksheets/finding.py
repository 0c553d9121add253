"""The tables on a sheet: each under its own headings, which may take two rows."""

import re
from dataclasses import dataclass, field

from app.document.units import parse_unit, plain
from app.formats.spreadsheets.table import Cell, Row, Table, heading_key
from app.formats.worksheets.headings import QUANTITIES, WORKED_OUT, Subject, meaning
from app.formats.worksheets.paraphrases import paraphrased
from app.language.errors import FieldError, refusal
from app.language.messages import Message
from app.language.numbers import parse_number

SUBJECTS: tuple[Subject, ...] = ("hazop", "events")
DASHES = ("", "-", "–", "—", "/")
_KEYS = {"hazop": ("deviation", "guide_word"), "events": ("tag", "event", "factor")}
_LONGEST_HEADING = 120


@dataclass
class Found:
    """`header` has the headings of both rows, if there are two. No `subject` means that they are unknown."""

    subject: Subject | None
    table: Table
    header: Row
    titles: list[Row]
    rows: list[Row] = field(default_factory=list)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) and len(cell) <= _LONGEST_HEADING else ""


def exact_name(cell: Cell, subject: Subject) -> str:
    return found.name if text_of(cell) and (found := meaning(text_of(cell), subject)) else ""


def name_of(cell: Cell, subject: Subject) -> str:
    return (subject == "hazop" and paraphrased(text_of(cell))) or exact_name(cell, subject)


def is_enough(names: set[str], subject: Subject) -> bool:
    """Whether columns with these roles make a table."""
    if subject == "hazop":
        return bool(names & {"deviation", "guide_word"} and names & {"causes", "consequences"})
    if names & {"tag", "event"}:
        return bool(names & {*QUANTITIES, "factor", "name", "weight", "score"})
    return "factor" in names and "weight" not in names and bool(names & {"score", "study_score"})


def _is_header(cells: list[Cell], subject: Subject, is_first: bool = True) -> bool:
    names = {name_of(cell, subject) for cell in cells} - {""}
    # Amid the data, “Level deviation” beside “Common cause” is not enough.
    if not is_first and len(names) < 4:
        names = {exact_name(cell, subject) for cell in cells}
    return is_enough(names, subject)


def is_number(cell: Cell) -> bool:
    try:
        return (
            not isinstance(cell, str)
            or parse_number(cell.replace(",", ".", cell.count(",") == 1)) is not None
        )
    except FieldError:
        return False


def _continues(upper: list[Cell], lower: list[Cell], subject: Subject) -> bool:
    """Whether the lower row holds the units, or known subheadings, of the upper one."""
    pairs = [
        (name_of(above, subject), below)
        for above, below in zip(upper, lower, strict=False)
        if below not in (above, *DASHES)
    ]
    if any(is_number(below) or name in ("tag", "event", "id") for name, below in pairs):
        return False
    # Under a heading for text stands a remark or a subheading. “No” there is a guide word.
    for name, below in pairs:
        if name not in ("", *QUANTITIES) and exact_name(below, subject) in ("", "id") and heading_key(below):
            return False
    return any(exact_name(below, subject) or name in QUANTITIES for name, below in pairs)


def _divides(upper: Row, lower: Row) -> bool | None:
    """Whether the lower row parts a HAZOP's headings into sub-columns. None if it might as well be data."""
    spans: list[list[Cell]] = []
    for place in range(max(len(upper.cells), len(lower.cells))):
        above, below = upper.at(place), lower.at(place)
        if above != "" and (not place or above != upper.at(place - 1)):
            spans.append([])
        if spans and below not in (above, *DASHES) and heading_key(below):
            spans[-1].append(below)
    groups = [tuple(span) for span in spans if len(span) > 1]
    words = [cell for group in groups for cell in group]
    if not groups or any(len(span) == 1 for span in spans):
        return False
    if any(is_number(cell) or not 0 < len(text_of(cell).split()) <= 4 for cell in words):
        return False
    return True if [] in spans or len(set(groups)) < len(groups) else None


def _joined(upper: list[Cell], lower: list[Cell], subject: Subject) -> list[Cell]:
    cells: list[Cell] = []
    group = ""
    for place in range(max(len(upper), len(lower))):
        above, below = (text_of(row[place]) if place < len(row) else "" for row in (upper, lower))
        # A heading merged across columns stands in the first of them.
        group = above or group
        name, is_divided = exact_name(below, subject), subject == "hazop" and name_of(group, subject)
        if below in (above, *DASHES):
            cells.append(above)
            group = ""
        elif WORKED_OUT.search(plain(group)) or exact_name(f"{group} {below}", subject):
            cells.append(f"{group} {below}")
        elif is_divided and name in ("", "id"):
            is_node_number = name_of(f"{group} {below}", subject) == "node_number"
            cells.append(f"{group} {below}" if is_node_number else f"{group} ({below})")
        elif name:
            units = [unit for unit in re.findall(r"\(.*?\)|\[.*?\]", group) if parse_unit(unit)]
            cells.append(" ".join([below, *units]))
        else:
            cells.append(f"{above} ({below})" if above else below)
    return cells


def _has_subheadings(upper: Row, lower: Row, subject: Subject, said: bool | None) -> bool:
    if said is not None:
        return said
    if _continues(upper.cells, lower.cells, subject):
        return True
    if subject != "hazop" or not _is_header(upper.cells, subject):
        return False
    if (divides := _divides(upper, lower)) is None:
        cause = Message(
            "Row {row} could hold subheadings, or be the first row of data. Say which.", row=lower.number
        )
        raise refusal(cause, "subheadings")
    return divides


def _header_at(
    rows: list[Row], index: int, is_first: bool, subheadings: bool | None
) -> tuple[Subject, list[Cell], range] | None:
    """What the table is about, its headings, and the rows that they take."""
    cells = rows[index].cells
    for subject in SUBJECTS:
        if not any(name_of(cell, subject) in _KEYS[subject] for cell in cells):
            continue
        is_header = _is_header(cells, subject, is_first)
        if not (is_first or is_header or any(exact_name(cell, subject) in _KEYS[subject] for cell in cells)):
            continue
        if index + 1 < len(rows) and _has_subheadings(rows[index], rows[index + 1], subject, subheadings):
            joined = _joined(cells, rows[index + 1].cells, subject)
            if _is_header(joined, subject, is_first):
                return subject, joined, range(index, index + 2)
        if is_header:
            upper = rows[index - 1].cells if is_first and index else []
            # A title starts in the first column; a heading over a group of columns does not.
            if upper and upper[0] == "" and _is_header(joined := _joined(upper, cells, subject), subject):
                return subject, joined, range(index - 1, index + 1)
            return subject, cells, range(index, index + 1)
    return None


def tables_on(table: Table, depth: int | None, subheadings: bool | None) -> list[Found]:
    """With a `depth`, the first headings are there, whatever they say."""
    found: list[Found] = []
    rows, index = table.rows, depth or 0
    first: list[Cell] = []
    while index < len(rows):
        row = rows[index]
        header: tuple[Subject | None, list[Cell], range] | None
        header = _header_at(rows, index, not found or row.cells == first, subheadings)
        if header is None and index == depth:
            taken = range(index, min(index + 1 + bool(subheadings), len(rows)))
            header = None, _joined(row.cells, rows[taken[-1]].cells, "events"), taken
        if header is None:
            if found:
                found[-1].rows.append(row)
            index += 1
            continue
        subject, cells, taken = header
        if found and taken.start < index:
            taken, cells = taken[1:], found[0].header.cells
        # The same headings again are those of a new printed page.
        if not found or found[-1].header.cells != cells:
            titles = found[0].titles if found else rows[: taken.start]
            found.append(Found(subject, table, Row(row.number, cells, row.sheet), titles))
            first = first or row.cells
        for one in taken:
            rows[one].take_as("headings")
        index = taken.stop
    return found
