"""A data set's periods."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, cast

from app.document.fields import shortened
from app.document.human.experience import FIELD_NAMES, DataSet, Period
from app.document.kinds import EXPERIENCE
from app.document.parsing import parse
from app.formats.experience import read_experience
from app.formats.experience.columns import Choices, is_date, is_total, role_of
from app.formats.experience.periods import HEADINGS, doubt_about
from app.formats.spreadsheets.table import Row
from app.formats.worksheets.finding import is_number
from app.language.errors import refusal
from app.language.messages import Message
from app.language.numbers import format_whole
from app.platform.web.templating import with_query
from app.studies.editing import Edit, element_in
from app.studies.grids.cells import Cell
from app.studies.grids.columns import Column, Family, as_text
from app.studies.grids.grid import Data, Grid

_NAMED = {
    "multipliers": Column("multipliers", Message("Multiplier"), "number", 7),
    "labels": Column("labels", Message("Label"), width=7, recalls=True),
}


def _read_name(cell: Cell) -> str:
    if cell.is_pasted and is_total(cell.text):
        raise refusal(Message("A total would be counted twice. If this is a period, type its name."))
    return cell.line()


class PeriodGrid(Grid[Period]):
    has_changing_keys = imports = True
    advice = Message(
        "Give each period its dates and its occasions per day, or else its demands; and the errors seen. "
        "Or paste them from a spreadsheet."
    )

    @cached_property
    def data_set(self) -> DataSet:
        return cast(DataSet, element_in(self.study, EXPERIENCE, self.owner_id))

    @property
    def title(self) -> Message:
        return Message("Periods of {id}", id=self.data_set.id)

    @property
    def plain_address(self) -> str:
        return with_query("experience/grid" if self.opened.can_edit else "experience/view", id=self.owner_id)

    def declared(self) -> list[Column]:
        data = self.data_set
        is_tied = data.change or any(period.changed_on for period in data.periods)
        dates = ["start", "end", *(["changed_on"] if is_tied else [])]
        counts = [key for key in FIELD_NAMES if key not in ("name", "start", "end", "changed_on", "per_day")]
        columns = [
            Column("name", FIELD_NAMES["name"], width=10, read=_read_name),
            *(Column(key, FIELD_NAMES[key], "tag", 7, read=Cell.day) for key in dates),
            Column("per_day", FIELD_NAMES["per_day"], "number", 6),
            *(self.added_column("multipliers", name) for name in data.multiplier_names),
            *(
                Column(
                    key,
                    FIELD_NAMES[key],
                    "number",
                    6,
                    read=partial(Cell.number, expected="whole" if key == "errors" else "large"),
                )
                for key in counts
            ),
            *(self.added_column("labels", name) for name in data.label_names),
            Column(
                "occasions", Message("Demands counted"), "figure", 7, lambda row: format_whole(row.occasions)
            ),
        ]
        return list(filter(None, columns))

    def families(self) -> list[Family]:
        return [
            Family(Message("Add a multiplier"), [_NAMED["multipliers"]], {}),
            Family(Message("Add a label"), [_NAMED["labels"]], {}),
        ]

    def added_column(self, prefix: str, name: str) -> Column | None:
        def show(period: Period) -> str:
            return as_text(getattr(period, prefix).get(name))

        return (
            replace(_NAMED[prefix], key=f"{prefix}\t{name}", group=name, show=show)
            if prefix in _NAMED
            else None
        )

    def listed(self) -> dict[str, Period]:
        """A period has no id, so it goes by what it says."""
        rows, seen = {}, Counter[str]()
        for period in self.data_set.periods:
            seen[key := hashlib.blake2s(period.model_dump_json().encode(), digest_size=8).hexdigest()] += 1
            rows[f"{key}.{seen[key]}"] = period
        return rows

    def place_of(self, row: Period) -> str:
        title = row.name or as_text(row.start)
        return f"{EXPERIENCE.key}:{self.owner_id} › {shortened(title)}" if title else ""

    def context_of(self, row: Period) -> object:
        return None

    def build(self, old: Period | None, values: Data) -> Period:
        data: dict[str, Any] = {field: {} for field in _NAMED} | (old.data() if old else {})
        for key, value in values.items():
            field, _tab, name = key.partition("\t")
            if not name:
                data[field] = value
            elif value is None:
                data[field].pop(name, None)
            else:
                data[field][name] = value
        period = parse(Period, data)
        self.notes += filter(None, [doubt_about(period)])
        return period

    def store(
        self, edit: Edit, rows: Sequence[tuple[Period | None, Period]], removed: Sequence[Period]
    ) -> None:
        data = self.data_set
        if data.errors is not None and len(rows) != len(data.periods):
            self.notes.append(
                Message(
                    "Check that the total of errors, {count}, covers just these periods.", count=data.errors
                )
            )
        edit.alter(data, periods=[new for _old, new in rows])

    def take_table(self, edit: Edit, content: bytes, first_rows: list[Row]) -> bool:
        if not any(map(_are_headings, first_rows)):
            return False
        reading = read_experience(content, "periods", self.data_set, Choices())
        edit.replace(self.data_set, data := reading.accepted())
        summary = Message(
            "The table was read by its headings. Added: {added}. Changed: {changed}.",
            added=len(data.periods) - len(self.data_set.periods),
            changed=0,
        )
        self.notes += [summary, *reading.notes]
        return True


def _are_headings(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell != ""]
    roles = {role_of(cell, HEADINGS) for cell in cells} - {None, "label"}
    return len(roles) > (len(cells) > 1) and not any(is_number(cell) or is_date(cell) for cell in cells)
