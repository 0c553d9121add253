"""The pages that carry RIFs, failure data and barriers between a study and the library, and their updates."""

from typing import Any
from uuid import UUID

from fastapi import Request, Response

from app.document.changes.differences import in_words
from app.document.changes.draft import free_id
from app.document.kinds import KINDS, kind_of
from app.document.parsing import parse
from app.document.sources import TestedComponent
from app.language.errors import InputError
from app.language.messages import Message
from app.library import copies, extracts, service, updates
from app.library.fitting import Fit, Resolution
from app.library.pages import LABEL, contents_view, step_for
from app.platform.errors import ConflictError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect, render
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import StaleError
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}/library")


def _selection(kind: str, element: str, form: Form) -> dict[str, Any]:
    return {"kind": kind, "element": element, "scores": bool(form["scores"]), "notes": bool(form["notes"])}


def _publish_page(request: Request, opened: OpenStudy, kind: str, element: str, form: Form) -> Response:
    elements = extracts.extract(opened.document, parse(extracts.Selection, _selection(kind, element, form)))
    form.values.setdefault("title", elements[0].label)
    form["digest"] = extracts.digest_of(elements)
    shown = contents_view(service.fragment_of(elements[0].label, elements), elements[0])
    shown["replaceable"] = service.replaceable(opened.session, opened.user, kind)
    return study_page(request, opened, "library/publish.html", step=step_for(kind), form=form, **shown)


@router.get("/publish")
def publish_page(request: Request, opened: Editing, kind: str, id: str) -> Response:
    return _publish_page(request, opened, kind, id, Form())


@router.post("/publish")
def publish(request: Request, opened: Editing, kind: str, id: str, form: Posted) -> Response:
    if form["do"] != "preview":
        replaces, _tab, seen = form["replaces"].partition("\t")
        with form.catching(opened.session):
            data = _selection(kind, id, form) | form.data(*LABEL)
            data |= {"digest": form["digest"], "replaces": replaces or None, "version": seen or None}
            return redirect(f"/library/{extracts.publish(opened, parse(extracts.Publishing, data)).id}")
        if isinstance(form.error, StaleError):
            form["replaces"] = f"{replaces}\t{form.error.current['version']}"
    return _publish_page(request, opened, kind, id, form)


def _resolutions(form: Form) -> list[Resolution]:
    """A clash's fields are named after its element, since the rows may change between two showings."""
    chosen = []
    for name, how in form.values.items():
        if name.startswith("clash\t"):
            kind, _tab, tag = (place := name.removeprefix("clash\t")).partition("\t")
            way = {"share": True} if how == "share" else {"rename": form[f"rename\t{place}"]}
            chosen.append(parse(Resolution, {"kind": kind, "id": tag} | way))
    return chosen


def _clash_rows(opened: OpenStudy, found: Fit, form: Form) -> list[dict[str, Any]]:
    rows, study = [], opened.document
    for theirs, ours in found.clashes:
        kind = kind_of(theirs)
        place = f"{kind.key}\t{theirs.id}"
        is_alike = type(theirs) is type(ours)
        words = in_words(study, ours, theirs.model_copy(update={"note": ours.note})) if is_alike else []
        # Whether two like components are one and the same, only the analyst knows.
        if is_alike and not words and kind.key in ("factors", "parameters", "experience"):
            form.values.setdefault(f"clash\t{place}", "share")
        form.values.setdefault(f"rename\t{place}", free_id(study, kind, theirs.id))
        rows.append({"theirs": theirs, "ours": ours, "place": place, "words": words, "is_alike": is_alike})
    return rows


def _bring_page(request: Request, opened: OpenStudy, entry_id: UUID, event: str, form: Form) -> Response:
    study, entry = opened.document, service.entry_with(opened.session, entry_id)
    target = study.event.get(event) if entry.shelf == "data" else None
    if target and isinstance(target.source, TestedComponent):
        form.values = Form.of({"test_interval": target.source.test_interval}).values | form.values
    form["version"], form["event"] = str(entry.version), target.id if target else ""
    shown: dict[str, Any] = contents_view(entry.study, entry.main) | {"entry": entry, "target": target}
    shown["other_time"] = copies.other_mission_time(study, entry)
    shown["clashes"] = _clash_rows(opened, copies.fitted(study, entry, event=target), form)
    return study_page(request, opened, "library/bring.html", step=step_for(entry.kind), form=form, **shown)


@router.get("/bring")
def bring_page(request: Request, opened: Editing, entry: UUID, event: str = "") -> Response:
    return _bring_page(request, opened, entry, event, Form())


@router.post("/bring")
def bring(request: Request, opened: Editing, entry: UUID, form: Posted) -> Response:
    with form.catching(opened.session):
        data = form.data("version", "event", "test_interval", "accept_mission_time") | {
            "entry": entry,
            "clashes": _resolutions(form),
        }
        return redirect(addresses(opened).view(copies.bring(opened, parse(copies.Bringing, data))))
    return _bring_page(request, opened, entry, form["event"], form)


@router.get("/notice")
def notice(request: Request, opened: Viewing, kind: str = "", id: str = "") -> Response:
    """Loaded into a study's pages, which know nothing of the library."""
    about = opened.document.find(KINDS[kind], id) if kind in KINDS else None
    found = updates.outdated(opened, about)
    return render(request, "library/notice.html", copies=found, url=addresses(opened))


def _update_page(request: Request, opened: OpenStudy, kind: str, element: str, form: Form) -> Response:
    copy = updates.copy_of(opened, kind, element)
    form["version"], form["seen"] = str(copy.entry.version), str(opened.record.version)
    shown: dict[str, Any] = {"copy": copy, "main": opened.document.find(KINDS[kind], element)}
    shown["other_time"] = copies.other_mission_time(opened.document, copy.entry)
    try:
        pending = updates.pending(opened, copy)
        shown |= {"update": pending.update, "clashes": _clash_rows(opened, pending.found, form)}
    except InputError as error:
        shown["obstacle"] = str(error)
    return study_page(request, opened, "library/update.html", step=step_for(kind), form=form, **shown)


@router.get("/update")
def update_page(request: Request, opened: Viewing, kind: str, id: str) -> Response:
    return _update_page(request, opened, kind, id, Form())


@router.post("/update")
def decide(request: Request, opened: Editing, kind: str, id: str, form: Posted) -> Response:
    with form.catching(opened.session):
        if (take := form["do"] == "take") and form.whole_number("seen") != opened.record.version:
            raise ConflictError(Message("The study has changed meanwhile. Check the changes again."))
        data = {"kind": kind, "element": id, "take": take, "clashes": _resolutions(form) if take else ()}
        element = updates.decide(opened, parse(updates.Decision, data | form.data("version")))
        return redirect(addresses(opened).view(element))
    return _update_page(request, opened, kind, id, form)
