"""The grid in which a data set's periods are typed, a hundred at a time."""

from dataclasses import dataclass
from typing import Any

from app.document.human.experience import FIELD_NAMES, MOST_COLUMNS, DataSet, Period
from app.document.parsing import parse
from app.language.errors import Flaw, InputError, refusal
from app.language.messages import Message
from app.platform.web.forms import Form

ROWS = 100
_NAMED = ("multipliers", "labels")


@dataclass(frozen=True)
class Grid:
    """Named columns go by number in the form, since a name may hold any character."""

    form: Form

    @classmethod
    def of(cls, data: DataSet, first: int, version: int) -> "Grid":
        names = {"multipliers": data.multiplier_names, "labels": data.label_names}
        shown = data.periods[first : first + ROWS]
        rows = [
            period.model_dump(mode="json", include=set(FIELD_NAMES))
            | {kind: [getattr(period, kind).get(name) for name in names[kind]] for kind in _NAMED}
            | {"was": first + place}
            for place, period in enumerate(shown)
        ]
        form = Form.of(names | {"was": names, "periods": rows, "errors": data.errors, "version": version})
        grid = cls(form)
        grid.add("periods", 1 if shown else 3)
        return grid

    def add(self, kind: str, count: int = 1) -> None:
        after = max(self.form.rows(kind), default=-1) + 1
        for place in range(after, min(after + count, 2 * ROWS if kind == "periods" else MOST_COLUMNS)):
            self.form[f"periods.{place}.name" if kind == "periods" else f"{kind}.{place}"] = ""

    def read(self, data: DataSet, first: int) -> dict[str, Any]:
        """The data set's fields that change."""
        names = {kind: self._names(kind) for kind in _NAMED}
        typed, flaws = [], []
        for row in self.form.rows("periods"):
            if not self.form[f"periods.{row}.remove"] and (fields := self._fields(row, names)):
                was = self.form.whole_number(f"periods.{row}.was")
                if 0 <= was < len(data.periods) and not self.form["forget"]:
                    fields["errors_by_day"] = data.periods[was].errors_by_day
                try:
                    typed.append(parse(Period, fields).data())
                except InputError as error:
                    flaws += [_in_cell(flaw, row, first, names) for flaw in error.flaws]
        if flaws:
            raise InputError(*flaws)
        others = [self._renamed(period, names) for period in data.periods]
        periods = others[:first] + typed + others[first + ROWS :]
        return {"periods": periods, "errors": self.form["errors"].strip() or None}

    def _names(self, kind: str) -> dict[int, str]:
        names: dict[int, str] = {}
        for column in self.form.rows(kind)[:MOST_COLUMNS]:
            name = self.form[f"{kind}.{column}"].strip()
            if name in names.values():
                raise refusal(Message("Two columns have this name."), kind, column)
            if name:
                names[column] = name
            elif any(
                self.form[f"periods.{row}.{kind}.{column}"].strip() for row in self.form.rows("periods")
            ):
                raise refusal(Message("Name this column, or empty its cells."), kind, column)
        return names

    def _fields(self, row: int, names: dict[str, dict[int, str]]) -> dict[str, Any]:
        def cell(name: str) -> str:
            return self.form[f"periods.{row}.{name}"].strip()

        fields: dict[str, Any] = {name: cell(name) for name in FIELD_NAMES}
        for kind in _NAMED:
            fields[kind] = {name: text for n, name in names[kind].items() if (text := cell(f"{kind}.{n}"))}
        return {name: value for name, value in fields.items() if value}

    def _renamed(self, period: Period, names: dict[str, dict[int, str]]) -> dict[str, Any]:
        """A period on another page of the grid follows its columns' new names."""
        data = period.data()
        for kind in _NAMED:
            new = {self.form[f"was.{kind}.{column}"]: name for column, name in names[kind].items()}
            data[kind] = {new.get(name, name): value for name, value in data.get(kind, {}).items()}
        return data


def _in_cell(flaw: Flaw, row: int, first: int, names: dict[str, dict[int, str]]) -> Flaw:
    path = flaw.path
    if len(path) == 2 and path[0] in _NAMED:
        path = (path[0], next((n for n, name in names[str(path[0])].items() if name == path[1]), 0))
    cause = Message("Row {row}: {cause}", row=first + row + 1, cause=flaw.cause)
    return Flaw(cause, ("periods", row, *path))
