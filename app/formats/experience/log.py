"""An incident log, with one dated row for each error, counted into a data set's periods."""

from collections import Counter
from datetime import date
from functools import cache
from typing import Any

from app.document.human.experience import DataSet, Period
from app.formats.experience.columns import Sheet
from app.formats.spreadsheets.table import Cell, Row, heading_key
from app.language.dates import format_date
from app.language.errors import refusal
from app.language.folding import folded
from app.language.messages import Message
from app.language.numbers import format_whole

ROLES = {
    "date": Message("The day of the error"),
    "errors": Message("How many errors"),
    "name": Message("The period's name"),
    "label": Message("A context label"),
    "ignore": Message("Leave it out"),
}
_MOST_NAMED = 10
_MANY_AT_ONCE = 1000


def count_log(sheet: Sheet, data: DataSet) -> dict[str, Any]:
    """The data set's fields that change. The log takes the place of every period's errors."""
    if not (dated := sheet.having("date")):
        raise refusal(Message("Choose the column that holds the day of each error."))
    if not data.periods or not all(period.start and period.end for period in data.periods):
        raise refusal(Message("A log is counted into periods. First give each period a start and an end."))
    telling, counted = sheet.having("name", "label"), sheet.having("errors")
    contexts = [_context(sheet, data, period, telling) for period in data.periods]

    @cache
    def open_on(day: date) -> list[int]:
        return [n for n, p in enumerate(data.periods) if p.start and p.end and p.start <= day < p.end]

    @cache
    def fitting(day: date, context: tuple[str, ...]) -> list[int]:
        told = list(map(folded, context))
        return [
            number
            for number in open_on(day)
            if all(not a or not b or a == b for a, b in zip(told, contexts[number], strict=True))
        ]

    by_day: list[Counter[date]] = [Counter() for _ in data.periods]
    outside, rows = [], sheet.data_rows()
    in_no_period = Message("It is in no period.")
    for row in rows:
        if (day := sheet.day(row, dated[0])) is None:
            raise sheet.columns.refusal(row, Message("The date is missing."), dated[0])
        errors = _errors(sheet, row, counted[0]) if counted else 1
        match fitting(day, tuple(sheet.columns.text(row, place) for place in telling)):
            case []:
                outside.append(row.number)
                row.leave_out(in_no_period)
            case [number]:
                by_day[number][day] += errors
            case [one, other, *_]:
                cause = Message(
                    "{day} is in both “{first}” and “{second}”. "
                    "Tell them apart by a column with the period's name or one of its labels.",
                    day=format_date(day),
                    first=data.periods[one].title(one),
                    second=data.periods[other].title(other),
                )
                raise sheet.columns.refusal(row, cause)
    _account_for(sheet, len(rows), outside)
    _point_out_copies(sheet, rows)
    periods = [_with_log(sheet, n, period, +by_day[n]) for n, period in enumerate(data.periods)]
    return {"periods": periods, "errors": None}


def _context(sheet: Sheet, data: DataSet, period: Period, places: list[str]) -> list[str]:
    """What these columns must say for a row to be in the period."""
    labels = {heading_key(name): period.labels.get(name, "") for name in data.label_names}
    context = []
    for place in places:
        if place in sheet.having("name"):
            context.append(folded(period.name))
        elif (key := heading_key(sheet.heading(place))) in labels:
            context.append(folded(labels[key]))
        else:
            cause = Message("The periods have no label “{name}”.", name=sheet.heading(place))
            raise refusal(cause, "columns", int(place))
    return context


def _errors(sheet: Sheet, row: Row, place: str) -> int:
    count = sheet.number(row, place)
    if count is None or count < 0 or not count.is_integer():
        raise sheet.columns.refusal(row, Message("A whole number, zero or more, is needed here."), place)
    if count >= _MANY_AT_ONCE:
        cause = Message(
            "Row {row} alone counts {count} errors. Check it.", row=row.number, count=format_whole(count)
        )
        sheet.notes.append(cause)
    return int(count)


def _account_for(sheet: Sheet, total: int, outside: list[int]) -> None:
    counted = format_whole(total - len(outside))
    sheet.notes.insert(
        0, Message("Rows counted: {count} of {total}.", count=counted, total=format_whole(total))
    )
    if outside:
        cause = Message(
            "Rows in no period: {count} (row {rows}). A period's end day is not in it.",
            count=format_whole(len(outside)),
            rows=", ".join(map(str, outside[:_MOST_NAMED])) + "…" * (len(outside) > _MOST_NAMED),
        )
        if not sheet.choices.skip_outside:
            raise refusal(
                Message("{cause} Add their periods, or choose to leave them out.", cause=cause),
                "skip_outside",
            )
        sheet.notes.insert(1, cause)


def _point_out_copies(sheet: Sheet, rows: list[Row]) -> None:
    """Two errors may share a day, but hardly a reference and a description too."""
    first: dict[tuple[Cell, ...], Row] = {}
    for row in rows if len(sheet.layout.columns) > 2 else ():
        if (original := first.setdefault(tuple(row.cells), row)) is not row:
            cause = Message("It is a copy of row {row}. Every copy is counted.", row=original.number)
            sheet.notes.append(sheet.columns.refusal(row, cause).flaws[0].as_message())
            return


def _with_log(sheet: Sheet, number: int, period: Period, by_day: Counter[date]) -> dict[str, Any]:
    errors, name = by_day.total(), period.title(number)
    if period.occasions is not None and errors > period.occasions:
        raise refusal(
            Message("The log has more errors ({count}) than “{name}” has demands.", count=errors, name=name)
        )
    if period.errors not in (None, errors):
        cause = Message(
            "The errors of “{name}” go from {old} to {new}.", name=name, old=period.errors, new=errors
        )
        sheet.notes.append(cause)
    elif period.errors is None and not errors:
        sheet.notes.append(Message("“{name}” gets no error. Check that the log covers it.", name=name))
    return period.data() | {"errors": errors, "errors_by_day": dict(sorted(by_day.items()))}
