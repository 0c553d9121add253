"""Importing operating experience, and the starter rates."""

from typing import Annotated, Any

from fastapi import Query
from pydantic import BaseModel, Field

from app.accounts.access import SignedIn
from app.document.fields import Count, Id
from app.document.human.experience import DataSet
from app.document.human.starter_rates import CREDIT, STARTER_RATES, Extent, Habit
from app.document.kinds import EXPERIENCE
from app.formats.experience import Holding, read_experience
from app.formats.experience.columns import Choices, Layout
from app.platform.processes.uploads import Reader, Reading, read_here
from app.platform.web.api import BINARY, Page, RawBody, api_router
from app.studies.access import Editing, OpenStudy
from app.studies.editing import editing, element_in

router = api_router("Operating experience")

_FILE = {"application/octet-stream": BINARY}
_UPLOAD: dict[str, Any] = {
    "openapi_extra": {"requestBody": {"required": True, "content": _FILE}},
    "response_model_exclude_defaults": True,
}


class Importing(Choices):
    preview: bool = Field(False, description="Save nothing, and answer with any refusal beside the layout.")
    version: Count | None = Field(None, description="Refused if the data set has changed since.")


class Imported(BaseModel):
    layout: Layout | None
    data_set: DataSet | None
    notes: list[str] = Field(description="What was left out, replaced or assumed.")
    refusal: str | None


class Starter(BaseModel):
    id: str
    name: str
    rate: float
    change: Extent | None
    habit: Habit | None
    lasts: str | None
    source: str


def _import(
    opened: OpenStudy, element_id: str, holding: Holding, body: bytes, asked: Importing, read: Reader
) -> Imported:
    element_in(opened.document, EXPERIENCE, element_id)
    seen = asked.version or opened.record.version
    # The reader's process need not load this module.
    choices = Choices(**asked.model_dump(include=set(Choices.model_fields)))
    reading = read(read_experience, body, holding, opened.document.data_set[element_id], choices)
    if not asked.preview:
        with editing(opened) as edit:
            edit.replace(edit.current(EXPERIENCE, element_id, seen=seen), reading.accepted())
    return Imported(
        layout=reading.layout,
        data_set=reading.data,
        notes=list(map(str, reading.notes)),
        refusal=str(reading.refusal) if reading.refusal else None,
    )


@router.post("/studies/{study_id}/experience/{element_id:path}/periods", **_UPLOAD)
def import_periods(
    opened: Editing,
    element_id: Id,
    body: RawBody,
    asked: Annotated[Importing, Query()],
    read: Reading = read_here,
) -> Imported:
    """Add the periods of a CSV file or a workbook, all or none."""
    return _import(opened, element_id, "periods", body, asked, read)


@router.post("/studies/{study_id}/experience/{element_id:path}/log", **_UPLOAD)
def import_log(
    opened: Editing,
    element_id: Id,
    body: RawBody,
    asked: Annotated[Importing, Query()],
    read: Reading = read_here,
) -> Imported:
    """Count an incident log into the periods, in place of the errors that they have."""
    return _import(opened, element_id, "log", body, asked, read)


@router.get("/catalogue/error-rates")
def list_starter_rates(_user: SignedIn) -> Page[Starter]:
    """To use one by analogy, create a data set whose `prior` is `{"starter": id}`."""
    items = [
        Starter(
            id=key,
            name=str(one.name),
            rate=one.rate,
            change=one.change,
            habit=one.habit,
            lasts=str(one.lasts) if one.lasts else None,
            source=str(CREDIT),
        )
        for key, one in STARTER_RATES.items()
    ]
    return Page(items=items, next=None)
