"""The list of a study's edits, and where a number comes from."""

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from app.document.kinds import KINDS
from app.history import log, revisions, undoing
from app.history.addresses import OrNow
from app.history.tracing import trace
from app.language.messages import _
from app.platform.errors import NotFoundError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import element_in
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}")

_PER_PAGE = 25
_MOST_TOLD = 3


def _history(
    request: Request, opened: OpenStudy, form: Form, before: int | None = None, kind: str = "", tag: str = ""
) -> Response:
    element = (KINDS[kind], tag) if kind in KINDS and tag else None
    found = log.entries(opened, before=before, limit=_PER_PAGE, element=element)
    older = found[-1].version if len(found) == _PER_PAGE else None
    return study_page(
        request,
        opened,
        "history/log.html",
        step="history",
        form=form,
        entries=found,
        older=older,
        only=element,
    )


@router.get("/history")
def history_page(
    request: Request, opened: Viewing, before: OrNow = None, kind: str = "", id: str = ""
) -> Response:
    return _history(request, opened, Form(), before, kind, id)


@router.post("/history")
def undo(request: Request, opened: Editing, form: Posted) -> Response:
    with form.catching(opened.session):
        undoing.undo(opened, form.whole_number("version"))
        return redirect(addresses(opened).page("history"))
    return _history(request, opened, form)


def _walk(opened: OpenStudy, form: Form, direction: undoing.Direction) -> Response:
    """For the page's script, which shows the message."""
    passing = {int(one) for one in form.all("passing") if one.isdecimal() and len(one) < 16}
    with form.catching(opened.session):
        undoing.walk(opened, direction, passing)
        return JSONResponse({"message": _told(log.latest(opened, _MOST_TOLD))})
    if not isinstance(form.error, undoing.BlockedError):
        return JSONResponse({"message": str(form.error)}, form.status)
    lines = [_("Nothing was changed."), str(form.error), _("Press again to pass over this change.")]
    return JSONResponse({"message": "\n".join(lines), "blocked": form.error.current["version"]}, form.status)


def _told(entry: log.Entry) -> str:
    lines = [entry.summary or ""]
    for part in entry.parts:
        subject = str(KINDS[part.kind].subject(part.id or "")) if part.kind else _("The study")
        lines.append(" · ".join([subject, *part.words[:_MOST_TOLD]]))
    return "\n".join([*lines, _("And {count} more.", count=entry.more)] if entry.more else lines)


@router.post("/undo")
def undo_own(opened: Editing, form: Posted) -> Response:
    return _walk(opened, form, "undo")


@router.post("/redo")
def redo_own(opened: Editing, form: Posted) -> Response:
    return _walk(opened, form, "redo")


@router.get("/trace")
def trace_page(request: Request, opened: Viewing, kind: str, id: str, revision: OrNow = None) -> Response:
    if kind not in KINDS:
        raise NotFoundError
    shown = revisions.snapshot(opened, revision)
    origin = trace(shown, element_in(shown.study, KINDS[kind], id))
    return study_page(
        request, opened, "history/trace.html", step="trace", origin=origin, revision=shown.revision
    )
