"""A file of periods or an incident log, read into a data set: whole, or not at all."""

from dataclasses import dataclass, field
from typing import Literal

from app.document.draft import altered
from app.document.experience import DataSet
from app.formats import experience_log as log
from app.formats import experience_periods as periods
from app.formats.experience_columns import Choices, Layout, Sheet
from app.formats.spreadsheets.reading import read_tables
from app.language.errors import InputError
from app.language.messages import Message

Holding = Literal["periods", "log"]

ROLES = {"periods": periods.ROLES, "log": log.ROLES}
_READERS = {
    "periods": (periods.HEADINGS, periods.guess_periods, periods.read_periods),
    "log": (log.HEADINGS, log.guess_log, log.count_log),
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
    reading = Reading()
    try:
        sheet = Sheet.of(read_tables(content), headings, choices)
        guess(sheet, data)
        reading.layout = sheet.layout
        reading.data = altered(data, **read(sheet, data))
        reading.notes = sheet.notes
    except InputError as error:
        reading.refusal = error
    return reading
