"""The library's pages, and those that carry a mission between it and a study."""

from typing import Any
from uuid import UUID

from fastapi import Request, Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.accounts.access import SignedIn
from app.document.changes.draft import free_id
from app.document.element import Element
from app.document.kinds import MISSIONS
from app.document.parsing import parse
from app.document.study import Study
from app.language.messages import Message
from app.library import missions, service
from app.library.listing import listed
from app.library.models import SHELVES, Entry
from app.library.standalone import typed_terms
from app.platform.errors import ConflictError
from app.platform.web import Db
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of_query
from app.platform.web.templating import redirect, render
from app.studies.access import Editing, OpenStudy, has_role, readable_by
from app.studies.editing import StaleError, element_in
from app.studies.models import Role, StudyRecord
from app.studies.pages.frame import STEPS, addresses, study_page
from app.studies.pages.human.missions import mission_view
from app.studies.pages.human.story_forms import read_picked
from app.studies.storage import versions_of

router = page_router()

LABEL = ("title", "description", "credit")
_MOST_OFFERED = 50


def step_for(kind: str) -> str:
    return STEPS.get(kind, "data")


def contents_view(fragment: Study, main: Element) -> dict[str, Any]:
    return {"main": main, "contents": listed(fragment, main)}


def _browsing(session: Session, search: str, shelf: str, page: int) -> dict[str, Any]:
    entries = sheet_of_query(session, service.entries(search, shelf), page)
    return {
        "entries": entries,
        "search": search,
        "shelf": shelf if shelf in SHELVES else "",
        "SHELVES": SHELVES,
    }


def _view(entry: Entry) -> dict[str, Any]:
    if entry.kind != MISSIONS.key:
        return contents_view(entry.study, entry.main) | {"entry": entry}
    return mission_view(entry.study, missions.mission_of(entry)) | {"entry": entry}


def _values(form: Form) -> dict[str, Any]:
    """Each row names its parameter, since the entry may have changed since the page was drawn."""
    rows = (f"values.{row}" for row in form.rows("values"))
    return {form[f"{row}.id"]: value for row in rows if (value := read_picked(form, f"{row}.value"))}


def _realigned(form: Form, entry: Entry) -> Form:
    """What was typed, in the rows of the entry as it is now."""
    rows = {one.id: row for row, one in enumerate(getattr(entry.main, "parameters", ()))}
    values = {"version": str(entry.version)}
    for name, value in form.values.items():
        if not name.startswith("values."):
            values.setdefault(name, value)
            continue
        row, _dot, rest = name.removeprefix("values.").partition(".")
        if (key := form[f"values.{row}.id"]) in rows:
            values[f"values.{rows[key]}.{rest}"] = value
    form.values = values
    return form


@router.get("/library")
def library_page(
    request: Request, db: Db, _user: SignedIn, page: int = 1, search: str = "", shelf: str = ""
) -> Response:
    return render(request, "library/list.html", **_browsing(db, search, shelf, page))


@router.get("/library/{entry_id}")
def entry_page(request: Request, db: Db, user: SignedIn, entry_id: UUID) -> Response:
    entry = service.entry_with(db, entry_id)
    is_open_to_edits = readable_by(user), has_role(user, Role.EDITOR), StudyRecord.archived_at.is_(None)
    editable = select(StudyRecord).where(*is_open_to_edits).order_by(StudyRecord.updated_at.desc())
    shown: dict[str, Any] = {
        "studies": db.scalars(editable.limit(_MOST_OFFERED)).all(),
        "is_mine": entry.may_be_changed_by(user),
    }
    return render(request, "library/entry.html", **_view(entry) | shown)


@router.get("/library/{entry_id}/edit")
def edit_entry_page(request: Request, db: Db, user: SignedIn, entry_id: UUID) -> Response:
    entry = service.entry_to_change(db, entry_id, user)
    form = Form.of(service.label_of(entry).data() | {"version": entry.version})
    return render(request, "library/edit.html", form=form, is_stale=False, **_view(entry))


@router.post("/library/{entry_id}/edit")
def edit_entry(request: Request, db: Db, user: SignedIn, entry_id: UUID, form: Posted) -> Response:
    with form.catching(db):
        entry = service.entry_to_change(db, entry_id, user, seen=form.whole_number("version"))
        if form["do"] == "delete":
            db.delete(entry)
            return redirect("/library")
        data = form.data(*LABEL, "version") | {"parameters": _values(form)}
        missions.change_entry(db, entry, parse(missions.Relabelling, data))
        return redirect(f"/library/{entry_id}")
    entry = service.entry_with(db, entry_id)
    if form["do"] == "delete":
        form.values |= service.label_of(entry).data()
    shown = _view(entry) | {"is_stale": isinstance(form.error, StaleError)}
    return render(request, "library/edit.html", form=_realigned(form, entry), **shown)


@router.get("/studies/{study_id}/library")
def choose_entry_page(
    request: Request, opened: Editing, page: int = 1, search: str = "", shelf: str = "", event: str = ""
) -> Response:
    shown = _browsing(opened.session, search, shelf, page)
    shown |= {"copies": service.copies_in(opened), "target": opened.document.event.get(event)}
    return study_page(request, opened, "library/choose.html", step=step_for(shelf), **shown)


@router.get("/studies/{study_id}/library/take")
def take_page(request: Request, opened: Editing, entry: UUID) -> Response:
    found = service.entry_with(opened.session, entry)
    tag = free_id(opened.document, MISSIONS, missions.mission_of(found).id)
    form = Form.of({"id": tag, "name": found.main.name, "version": found.version})
    return study_page(request, opened, "library/take.html", step="missions", form=form, **_view(found))


@router.post("/studies/{study_id}/library/take")
def take(request: Request, opened: Editing, entry: UUID, form: Posted) -> Response:
    with form.catching(opened.session):
        data = form.data("id", "name", "version") | {"entry": entry, "parameters": _values(form)}
        return redirect(addresses(opened).view(missions.take_mission(opened, parse(missions.Taking, data))))
    missions.mission_of(found := service.entry_with(opened.session, entry))
    form = _realigned(form, found)
    return study_page(request, opened, "library/take.html", step="missions", form=form, **_view(found))


def _save_page(request: Request, opened: OpenStudy, mission_id: str, form: Form) -> Response:
    element_in(opened.document, MISSIONS, mission_id)
    mission, user = opened.document.mission[mission_id], opened.user
    form.values.setdefault("title", mission.label)
    form["seen"] = str(opened.record.version)
    shown: dict[str, Any] = {
        "mission": mission,
        "typed": typed_terms(mission),
        "replaceable": service.replaceable(opened.session, user, MISSIONS.key),
    }
    return study_page(request, opened, "library/save.html", step="missions", form=form, **shown)


@router.get("/studies/{study_id}/library/save")
def save_page(request: Request, opened: Editing, mission: str) -> Response:
    return _save_page(request, opened, mission, Form())


@router.post("/studies/{study_id}/library/save")
def save(request: Request, opened: Editing, mission: str, form: Posted) -> Response:
    with form.catching(opened.session):
        version = versions_of(opened.session, opened.record, MISSIONS, [mission])[mission]
        if version > form.whole_number("seen"):
            raise ConflictError(Message("The mission has changed meanwhile. Check the tags and save again."))
        places = (
            (name.split("\t"), tag) for name, tag in form.items if name.startswith("tag\t") and tag.strip()
        )
        namings = [dict(zip(("story", "term"), place[1:], strict=False), id=tag) for place, tag in places]
        replaces, _tab, seen = form["replaces"].partition("\t")
        data = {
            "mission": mission,
            "parameters": namings,
            "replaces": replaces or None,
            "version": seen or None,
        }
        entry = missions.save_mission(opened, parse(missions.Saving, form.data(*LABEL) | data))
        return redirect(f"/library/{entry.id}")
    if isinstance(form.error, StaleError):
        form["replaces"] = form["replaces"].partition("\t")[0] + f"\t{form.error.current['version']}"
    return _save_page(request, opened, mission, form)
