"""The threads of a study, or of one of its elements."""

from fastapi import Request, Response

from app.document.kinds import KINDS
from app.document.parsing import parse
from app.history import discussing
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of_query
from app.platform.web.templating import redirect
from app.studies.access import OpenStudy, Viewing
from app.studies.editing import element_in
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}/comments")


def _comments(
    request: Request, opened: OpenStudy, form: Form, kind: str, tag: str, page: int = 1
) -> Response:
    element = element_in(opened.document, KINDS[kind], tag) if kind in KINDS else None
    threads = sheet_of_query(
        opened.session, discussing.threads_of(opened, kind if element else None, tag), page
    )
    return study_page(
        request,
        opened,
        "history/comments.html",
        step="history",
        form=form,
        element=element,
        threads=threads,
        may_resolve=discussing.may_resolve,
        query={"kind": kind, "id": tag} if element else {},
    )


@router.get("")
def comments_page(request: Request, opened: Viewing, kind: str = "", id: str = "", page: int = 1) -> Response:
    return _comments(request, opened, Form(), kind, id, page)


@router.post("")
def discuss(request: Request, opened: Viewing, form: Posted, kind: str = "", id: str = "") -> Response:
    thread = form.whole_number("thread")
    with form.catching(opened.session):
        if form["do"] in ("resolve", "reopen"):
            discussing.resolve(opened, thread, resolved=form["do"] == "resolve")
        elif form["thread"]:
            discussing.reply(opened, thread, parse(discussing.Remark, {"text": form[f"reply{thread}"]}))
        else:
            about = {"kind": kind or None, "element": id or None}
            discussing.start(opened, parse(discussing.NewThread, about | {"text": form["text"]}))
        return redirect(addresses(opened).page("comments", kind=kind, id=id))
    return _comments(request, opened, form, kind, id)
