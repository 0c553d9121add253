"""One sheet of a study's workbook: a title, a remark, and tables in one style."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from app.formats.spreadsheets.writing import HEADING, WRAPPED, Value, lines_of, sheet_name, write_cell
from app.language.messages import Message
from app.language.numbers import MISSING

SCIENTIFIC, DECIMAL, PERCENT, PLAIN = "0.00E+00", "0.000", "0.0%", "General"
NOTHING = f'"{MISSING}"'
ENTRY, FIXED = {"bg_color": "#FFF8DC"}, {"bg_color": "#E4E7EB"}
_RULED = {**WRAPPED, "border": 1, "border_color": "#C5CCD6"}
_LINE, _TALLEST = 15, 409


@dataclass(frozen=True)
class Column:
    heading: Message | str
    width: int
    number_format: str = ""
    bold: bool = False


@dataclass(frozen=True)
class Entry:
    """A cell that formulas read, for the reviewer to change."""

    value: Value


@dataclass(frozen=True)
class Fixed:
    """A number that formulas read, but that Parapet worked out."""

    value: Value


@dataclass(frozen=True)
class Formula:
    """`value` is shown by programs that do not calculate. No user's text goes into `text`."""

    text: str
    value: Value


Content = Value | Entry | Fixed | Formula


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[tuple[tuple[str, object], ...], Any] = {}

    def style(self, properties: Mapping[str, object]) -> Any:
        if (key := tuple(properties.items())) not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]


class Sheet:
    def __init__(self, book: Book, title: str, remark: str = "", *, name: str = "") -> None:
        self.book = book
        self.cells = book.workbook.add_worksheet(sheet_name(name or title, book.workbook.sheetnames))
        self.columns: Mapping[str, Column] = {}
        self._places: dict[str, int] = {}
        self._styles: dict[tuple[bool, str, type], Any] = {}
        # The next free row.
        self.row = 3
        self.cells.set_row(0, 24)
        write_cell(self.cells, 0, 0, title, book.style({"bold": True, "font_size": 15}))
        write_cell(self.cells, 1, 0, remark, book.style({"font_color": "#4A5563"}))
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.set_paper(9)
        self.cells.set_margins(0.4, 0.4, 0.5, 0.7)
        self.cells.fit_to_pages(1, 0)
        self.cells.set_footer("&L&A&R&P / &N")

    def lay_out(self, columns: Mapping[str, Column]) -> None:
        self.columns, self._places = columns, {name: place for place, name in enumerate(columns)}
        for place, column in enumerate(columns.values()):
            self.cells.set_column(place, place, column.width)

    def head(self, columns: Mapping[str, Column], *, frozen: bool = True) -> None:
        self.lay_out(columns)
        for place, column in enumerate(columns.values()):
            style = self.book.style({**HEADING, "align": "center" if column.number_format else "left"})
            write_cell(self.cells, self.row, place, str(column.heading), style)
        lines = max(lines_of(str(column.heading), column.width - 1) for column in columns.values())
        self.cells.set_row(self.row, _LINE * lines + 4)
        if frozen:
            self.cells.freeze_panes(self.row + 1, 1)
            self.cells.repeat_rows(self.row)
        self.row += 1

    def place(self, name: str) -> int:
        return self._places[name]

    def at(self, name: str, row: int) -> str:
        return str(xl_rowcol_to_cell(row, self._places[name]))

    def from_afar(self, cells: str) -> str:
        """As another sheet refers to them."""
        return "'{}'!{}".format(self.cells.name.replace("'", "''"), cells)

    def add(self, shared: Mapping[str, Content], rows: Sequence[Mapping[str, Content]] = ({},)) -> None:
        """The `shared` cells are merged down beside the rows. A row is final once the next is begun."""
        last = self.row + len(rows) - 1
        heights = [self._lines(row) for row in rows]
        spare = max(0, self._lines(shared) - sum(heights)) / len(rows)
        for number, (row, lines) in enumerate(zip(rows, heights, strict=True), self.row):
            self.cells.set_row(number, min(_LINE * (lines + spare) + 3, _TALLEST))
            for name in self.columns:
                self._write(
                    name,
                    number,
                    shared.get(name, row.get(name)),
                    is_covered=name in shared and number > self.row,
                )
        if last > self.row:
            # Not by `merge_range`, which writes in the later rows too soon.
            self.cells.merge += [[self.row, place, last, place] for place in map(self.place, shared)]
        self.row = last + 1

    def offer(self, name: str, first: int, choices: Iterable[str]) -> None:
        if self.row > first:
            rule = {"validate": "list", "source": list(choices)}
            self.cells.data_validation(first, self.place(name), self.row - 1, self.place(name), rule)

    def _lines(self, row: Mapping[str, Content]) -> int:
        texts = ((text, self.columns[name].width) for name, text in row.items() if isinstance(text, str))
        return max((lines_of(text, width) for text, width in texts), default=1)

    def _write(self, name: str, row: int, content: Content, *, is_covered: bool) -> None:
        column, place = self.columns[name], self._places[name]
        if (style := self._styles.get(key := (column.bold, column.number_format, type(content)))) is None:
            properties = {
                **_RULED,
                **{Entry: ENTRY, Fixed: FIXED}.get(type(content), {}),
                "bold": column.bold,
            }
            if column.number_format:
                properties |= {"num_format": column.number_format, "align": "center"}
            style = self._styles[key] = self.book.style(properties)
        content = None if is_covered else content
        if isinstance(content, Formula):
            shown = MISSING if content.value is None else content.value
            self.cells.write_formula(row, place, content.text, style, shown)
        else:
            value = content.value if isinstance(content, Entry | Fixed) else content
            write_cell(self.cells, row, place, value, style)
