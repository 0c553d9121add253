"""The library through the API."""

from datetime import datetime
from typing import Any
from uuid import UUID

from pydantic import BaseModel, Field

from app.accounts.access import SignedIn
from app.document.kinds import kind_of
from app.document.missions import Mission
from app.library import missions, service
from app.library.models import Entry
from app.platform.api import Page, Paging, api_router
from app.platform.web import Db
from app.studies.access import Editing, Viewing

router = api_router("Library")


class EntrySummary(BaseModel):
    id: UUID
    kind: str = Field(description="The list of a study that its main element belongs in.")
    title: str
    description: str
    credit: str
    version: int
    author: str | None = Field(description="Null for an entry that ships with Parapet.")
    updated_at: datetime


class EntryDetail(EntrySummary):
    element: str = Field(description="The main element's id.")
    fragment: dict[str, Any] = Field(description="A study document with that element and all it rests on.")


class CopyDetail(BaseModel):
    kind: str
    element: str
    entry: UUID
    version: int = Field(description="The version that was taken.")
    latest_version: int


def _detail(entry: Entry) -> EntryDetail:
    fields = {name: getattr(entry, name) for name in EntryDetail.model_fields}
    return EntryDetail.model_validate(fields | {"author": entry.author and entry.author.name})


@router.get("/library")
def list_entries(db: Db, _user: SignedIn, paging: Paging) -> Page[EntrySummary]:
    found, rest = paging.of_query(db, service.entries(), Entry.number)
    return Page(items=[_detail(entry) for entry in found], next=rest)


@router.get("/library/{entry_id}")
def read_entry(db: Db, _user: SignedIn, entry_id: UUID) -> EntryDetail:
    return _detail(service.entry_with(db, entry_id))


@router.put("/library/{entry_id}")
def change_entry(db: Db, user: SignedIn, entry_id: UUID, change: missions.Relabelling) -> EntryDetail:
    """For its author or an administrator. To change its stories, save a mission that `replaces` it."""
    entry = service.entry_to_change(db, entry_id, user, seen=change.version)
    missions.change_mission(db, entry, change)
    return _detail(entry)


@router.delete("/library/{entry_id}", status_code=204)
def delete_entry(db: Db, user: SignedIn, entry_id: UUID, version: int | None = None) -> None:
    """Studies keep what they took from it."""
    db.delete(service.entry_to_change(db, entry_id, user, seen=version))


@router.post("/studies/{study_id}/library/entries", status_code=201)
def save_to_library(opened: Editing, saving: missions.Saving) -> EntryDetail:
    """Everyone who is signed in can then read the mission, with the numbers that it borrows."""
    return _detail(missions.save_mission(opened, saving))


@router.post("/studies/{study_id}/library/copies", status_code=201, response_model_exclude_defaults=True)
def take_from_library(opened: Editing, taking: missions.Taking) -> Mission:
    return missions.take_mission(opened, taking)


@router.get("/studies/{study_id}/library/copies")
def list_library_copies(opened: Viewing, paging: Paging) -> Page[CopyDetail]:
    found, rest = paging.of_list(service.copies_in(opened))
    items = [
        CopyDetail(
            kind=kind_of(element).key,
            element=element.id,
            entry=copy.entry_id,
            version=copy.version,
            latest_version=copy.entry.version,
        )
        for element, copy in found
    ]
    return Page(items=items, next=rest)
