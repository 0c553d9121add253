"""A file of periods or an incident log, read into a data set: whole, or not at all."""

from dataclasses import dataclass, field
from typing import Literal

from app.document.changes.draft import altered
from app.document.human.experience import DataSet
from app.formats.experience import log as log
from app.formats.experience import log_columns as log_columns
from app.formats.experience import periods as periods
from app.formats.experience.columns import Choices, Layout, Sheet
from app.formats.spreadsheets.arrangement import Arrangement
from app.language.errors import InputError
from app.language.messages import Message

Holding = Literal["periods", "log"]

ROLES = {"periods": periods.ROLES, "log": log.ROLES}
_READERS = {
    "periods": (periods.HEADINGS, periods.guess_periods, periods.read_periods),
    "log": (log_columns.HEADINGS, log_columns.guess_log, log.count_log),
}


@dataclass
class Reading:
    """The data set as it would be, or else the refusal. The layout comes with either, to be put right."""

    layout: Layout | None = None
    data: DataSet | None = None
    refusal: InputError | None = None
    notes: list[Message] = field(default_factory=list)

    def accepted(self) -> DataSet:
        if self.refusal is not None:
            raise self.refusal
        assert self.data is not None
        return self.data


def read_experience(content: bytes, holding: Holding, data: DataSet, choices: Choices) -> Reading:
    headings, guess, read = _READERS[holding]
    arrangement = Arrangement(choices, ROLES[holding], repeatable=("multiplier", "label"))
    reading = Reading()
    try:
        sheet = Sheet.arranged(arrangement, content, choices, headings, lambda one: guess(one, data, choices))
        sheet.check_names()
        reading.data = altered(data, **read(sheet, data))
        reading.notes = sheet.notes
        arrangement.account_for_rows()
    except InputError as error:
        reading.refusal = error
    reading.layout = arrangement.layout if arrangement.tables else None
    return reading
