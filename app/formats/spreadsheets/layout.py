"""What a user may say about any table that is imported, and the account of how it was read."""

from typing import Literal

from pydantic import BaseModel, Field

from app.document.fields import Count, Line
from app.formats.encodings import Encoding
from app.formats.spreadsheets.table import Fate


class TableChoices(BaseModel):
    """What is left out is worked out from the file, or else asked for."""

    sheet: Line | None = None
    every_sheet: bool = Field(False, description="Read all the sheets that fit, and do not ask which.")
    header_row: Count | None = None
    columns: tuple[Line, ...] = Field(
        (),
        description="Each column's role, in the layout's order, or else `HEADING=role`. "
        "A blank keeps the guess, and `ignore` leaves the column out.",
    )
    encoding: Encoding | None = Field(None, description="Of a CSV file: `cp850`, `windows-1251`…")
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, where a column leaves `8.760` in doubt."
    )


class Column(BaseModel):
    heading: str
    role: str | None = Field(description="None until the user says.")
    samples: list[str]
    letter: str = ""
    sheet: str = Field("", description="The first sheet that has these headings.")
    header_row: int = 0
    could_be: str = Field("", description="The role that is in doubt.")
    reason: str = Field("", description="Why it is left out.")


class Rows(BaseModel):
    """Rows that follow each other and share a fate. Blank rows are passed over."""

    file: str
    sheet: str
    first: int
    last: int
    fate: Fate
    into: int | None = Field(description="The row that these are merged into.")
    reason: str


class Match(BaseModel):
    """A new tag that may stand for one of the study's events."""

    tag: str
    name: str
    events: list[str]


class Layout(BaseModel):
    sheets: list[str]
    sheet: str = Field(description="The first that is read.")
    header_row: int = Field(description="0 if no table was found.")
    columns: list[Column] = Field(description="Table after table. Those with the same headings count once.")
    encoding: str = Field("", description="Blank for a workbook.")
    rows: list[Rows] = Field([], description="Every row of the file, once nothing is left to ask.")
    matches: list[Match] = []


class Examined(BaseModel):
    layout: Layout
    refusal: str | None = Field(description="The question that is left, or what is wrong.")
