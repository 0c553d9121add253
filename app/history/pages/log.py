"""The list of a study's edits, and where a number comes from."""

from fastapi import Request, Response

from app.document.kinds import KINDS
from app.history import log, revisions
from app.history.addresses import OrNow
from app.history.tracing import trace
from app.platform.errors import NotFoundError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import element_in
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}")

_PER_PAGE = 25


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
        log.undo(opened, form.whole_number("version"))
        return redirect(addresses(opened).page("history"))
    return _history(request, opened, form)


@router.get("/trace")
def trace_page(request: Request, opened: Viewing, kind: str, id: str, revision: OrNow = None) -> Response:
    if kind not in KINDS:
        raise NotFoundError
    shown = revisions.snapshot(opened, revision)
    origin = trace(shown, element_in(shown.study, KINDS[kind], id))
    return study_page(
        request, opened, "history/trace.html", step="trace", origin=origin, revision=shown.revision
    )
