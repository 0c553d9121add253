"""Revisions, their review, and comparing them."""

from typing import Annotated

from fastapi import Query, Request, Response

from app.document.parsing import parse
from app.formats.models import write_model
from app.history import revisions
from app.history.addresses import Number
from app.history.comparing import contrast
from app.history.models import Revision
from app.platform.errors import ForbiddenError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of_query
from app.platform.web.templating import download, redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.pages.frame import addresses, study_page
from app.studies.service import members_of

router = page_router("/studies/{study_id}")

# 0 is the study as it is now.
Chosen = Annotated[int, Query(ge=0, lt=2**31)]


def _names(opened: OpenStudy) -> dict[int, str]:
    rows = opened.session.execute(
        revisions.revisions_of(opened).with_only_columns(Revision.number, Revision.name)
    )
    return {number: f"{number} · {name}" for number, name in rows}


def _list(request: Request, opened: OpenStudy, form: Form, page: int = 1) -> Response:
    listed = sheet_of_query(opened.session, revisions.revisions_of(opened), page)
    return study_page(request, opened, "history/revisions.html", step="history", form=form, revisions=listed)


@router.get("/revisions")
def revisions_page(request: Request, opened: Viewing, page: int = 1) -> Response:
    return _list(request, opened, Form(), page)


@router.post("/revisions")
def new_revision(request: Request, opened: Editing, form: Posted) -> Response:
    with form.catching(opened.session):
        revision = revisions.freeze(opened, parse(revisions.NewRevision, form.data("name", "note")))
        return redirect(addresses(opened).page(f"revisions/{revision.number}"))
    return _list(request, opened, form)


def _revision(request: Request, opened: OpenStudy, number: int, form: Form) -> Response:
    shown = revisions.snapshot(opened, number)
    revision = shown.revision
    assert revision is not None
    return study_page(
        request,
        opened,
        "history/revision.html",
        step="history",
        form=form,
        shown=shown,
        revision=revision,
        recheck=revisions.recheck_of(opened, shown),
        run=revisions.run_of(opened, revision),
        may_review=revisions.may_review(opened, revision),
        reviewers={m.user.email: m.user.name for m in members_of(opened) if m.user_id != revision.author_id},
    )


@router.get("/revisions/{number}")
def revision_page(request: Request, opened: Viewing, number: Number) -> Response:
    return _revision(request, opened, number, Form())


@router.post("/revisions/{number}")
def review(request: Request, opened: Viewing, number: Number, form: Posted) -> Response:
    with form.catching(opened.session):
        if form["do"] in ("approve", "return"):
            decide = revisions.approve if form["do"] == "approve" else revisions.send_back
            revision = decide(opened, number, parse(revisions.Review, form.data("note")))
        elif not opened.can_edit:
            raise ForbiddenError
        elif form["do"] == "submit":
            revision = revisions.submit(
                opened, number, parse(revisions.Submission, form.data("reviewer", "note"))
            )
        else:
            revision = (revisions.restore if form["do"] == "restore" else revisions.calculate_again)(
                opened, number
            )
        return redirect(addresses(opened).page(f"revisions/{revision.number}"))
    return _revision(request, opened, number, form)


@router.get("/revisions/{number}/download")
def download_revision(opened: Viewing, number: Number) -> Response:
    study = revisions.snapshot(opened, number).study
    return download(write_model(study, "yaml"), f"{study.title} {number}", "yaml", "application/yaml")


@router.get("/compare")
def compare_page(
    request: Request, opened: Viewing, earlier: Chosen | None = None, later: Chosen = 0
) -> Response:
    names = _names(opened)
    earlier = next(iter(names), 0) if earlier is None else earlier
    both = revisions.snapshot(opened, earlier), revisions.snapshot(opened, later)
    return study_page(
        request,
        opened,
        "history/compare.html",
        step="history",
        form=Form.of({"earlier": earlier, "later": later}),
        names=names,
        contrast=contrast(opened, *both),
        is_calculated=all(one.result.version for one in both),
    )
