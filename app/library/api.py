"""The library through the API."""

from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from pydantic import BaseModel, Field

from app.accounts.access import SignedIn
from app.document.fields import Id
from app.document.human.missions import Mission
from app.document.kinds import kind_of
from app.library import copies, extracts, missions, service, updates
from app.library.models import Entry
from app.platform.web import Db
from app.platform.web.api import Page, Paging, api_router
from app.studies.access import Editing, Viewing

router = api_router("Library")

Shelf = Literal["factors", "data", "barriers", "missions"]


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
    is_outdated: bool = Field(description="The library has a later version that the study has not declined.")


class Preview(BaseModel):
    fragment: dict[str, Any]
    digest: str


class Named(BaseModel):
    kind: str
    id: str


def _detail(entry: Entry) -> EntryDetail:
    fields = {name: getattr(entry, name) for name in EntryDetail.model_fields}
    return EntryDetail.model_validate(fields | {"author": entry.author and entry.author.name})


@router.get("/library")
def list_entries(
    db: Db, _user: SignedIn, paging: Paging, search: str = "", shelf: Shelf | None = None
) -> Page[EntrySummary]:
    """What ships with Parapet is listed in the language of `Accept-Language`."""
    found, rest = paging.of_query(db, service.entries(search, shelf or ""), Entry.number)
    return Page(items=[_detail(entry) for entry in found], next=rest)


@router.get("/library/{entry_id}")
def read_entry(db: Db, _user: SignedIn, entry_id: UUID) -> EntryDetail:
    return _detail(service.entry_with(db, entry_id))


@router.put("/library/{entry_id}")
def change_entry(db: Db, user: SignedIn, entry_id: UUID, change: missions.Relabelling) -> EntryDetail:
    """For its author or an administrator. To change its contents, save an element that `replaces` it."""
    entry = service.entry_to_change(db, entry_id, user, seen=change.version)
    missions.change_entry(db, entry, change)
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
            is_outdated=copy.is_outdated,
        )
        for element, copy in found
    ]
    return Page(items=items, next=rest)


@router.get("/studies/{study_id}/library/preview")
def preview_publication(
    opened: Editing, kind: extracts.Publishable, element: Id, scores: bool = False, notes: bool = False
) -> Preview:
    """Exactly what publishing this RIF, event or barrier would put in the library."""
    selection = extracts.Selection(kind=kind, element=element, scores=scores, notes=notes)
    elements = extracts.extract(opened.document, selection)
    fragment = service.fragment_of(elements[0].label, elements)
    return Preview(fragment=fragment.data(), digest=extracts.digest_of(elements))


@router.post("/studies/{study_id}/library/publications", status_code=201)
def publish_to_library(opened: Editing, publishing: extracts.Publishing) -> EntryDetail:
    """A RIF, an event's failure data, or a barrier with its tree."""
    return _detail(extracts.publish(opened, publishing))


@router.post("/studies/{study_id}/library/takings", status_code=201)
def bring_from_library(opened: Editing, bringing: copies.Bringing) -> Named:
    """A RIF, failure data or a barrier. A 409 lists every id that clashes and is not resolved."""
    element = copies.bring(opened, bringing)
    return Named(kind=kind_of(element).key, id=element.id)


@router.get("/studies/{study_id}/library/update")
def read_library_update(opened: Viewing, kind: str, element: Id) -> updates.Update:
    """What has changed in the entry that this element was taken from."""
    return updates.pending(opened, updates.copy_of(opened, kind, element)).update


@router.post("/studies/{study_id}/library/update", status_code=204)
def decide_on_library_update(opened: Editing, decision: updates.Decision) -> None:
    updates.decide(opened, decision)
