"""History, revisions, comparisons and traces."""

from datetime import datetime
from typing import Any

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field

from app.accounts.naming import without_address
from app.document.fields import Count, Id, Part
from app.document.kinds import KINDS
from app.history import log, revisions, undoing
from app.history.addresses import Number, OrNow
from app.history.comparing import Contrast, contrast
from app.history.models import Action, Revision, State
from app.history.tracing import Origin, trace
from app.platform.errors import NotFoundError
from app.platform.web import API_PREFIX
from app.platform.web.api import Page, Paging, api_router
from app.studies.access import Editing, Viewing
from app.studies.editing import element_in

router = api_router("History")


class Step(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    action: Action
    signed: str
    at: datetime
    note: str


class RevisionSummary(BaseModel):
    number: int
    name: str
    note: str
    state: State
    is_imported: bool = Field(description="Its figures and review come from a file, not this server.")
    version: int
    author: str = Field(description="An email address; a name if you read the study only as everyone may.")
    reviewer: str | None
    created_at: datetime
    approved_at: datetime | None
    document_hash: str
    hash: str | None = Field(description="Of its document, result and evidence. Null until it is calculated.")
    steps: list[Step]

    @classmethod
    def of(cls, revision: Revision, *, for_guest: bool = False) -> "RevisionSummary":
        fields = {name: getattr(revision, name) for name in RevisionSummary.model_fields}
        people = {
            role: user and (user.name if revision.is_imported or for_guest else user.email)
            for role, user in (("author", revision.author), ("reviewer", revision.reviewer))
        }
        summary = RevisionSummary.model_validate(fields | people, from_attributes=True)
        if for_guest:
            summary.author = without_address(summary.author)
            summary.reviewer = summary.reviewer and without_address(summary.reviewer)
            for step in summary.steps:
                step.signed = without_address(step.signed)
        return summary


class RevisionDetail(RevisionSummary):
    """Its contents exactly as they were frozen, from which to check its hash."""

    document: dict[str, Any]
    result: dict[str, Any] | None
    evidence: list[Any]


class Walking(Part):
    passing: tuple[Count, ...] = Field((), max_length=1000, description="Changes to pass over, by number.")


@router.get("/studies/{study_id}/history")
def list_history(opened: Viewing, paging: Paging) -> Page[log.Entry]:
    """Every edit, newest first, with each element before and after."""
    found = log.entries(opened, before=int(paging.cursor or 0), limit=paging.limit, most=None)
    return Page(items=found, next=str(found[-1].version) if len(found) == paging.limit else None)


@router.post("/studies/{study_id}/history/{version}/undo", status_code=204)
def undo_change(opened: Editing, version: Number) -> None:
    """409 if one of the fields that it changed has changed again since."""
    undoing.undo(opened, version)


@router.post("/studies/{study_id}/undo")
def undo_own_change(opened: Editing, how: Walking | None = None) -> log.Entry:
    """Take back your latest change that is not undone. Each call goes one further back.

    409 if there is none, or if a later change stands in its way: `current.version` is then its number.
    """
    undoing.walk(opened, "undo", how.passing if how else ())
    return log.latest(opened)


@router.post("/studies/{study_id}/redo")
def redo_own_change(opened: Editing, how: Walking | None = None) -> log.Entry:
    """Make again what you last undid, unless you have made another change since. 409 as for an undo."""
    undoing.walk(opened, "redo", how.passing if how else ())
    return log.latest(opened)


@router.get("/studies/{study_id}/revisions")
def list_revisions(opened: Viewing, paging: Paging) -> Page[RevisionSummary]:
    found, rest = paging.of_query(opened.session, revisions.revisions_of(opened), Revision.number)
    sealed = (one if one.hash else revisions.revision_in(opened, one.number) for one in found)
    return Page(items=[RevisionSummary.of(one, for_guest=opened.is_guest) for one in sealed], next=rest)


@router.post("/studies/{study_id}/revisions", status_code=201)
def create_revision(opened: Editing, new: revisions.NewRevision, response: Response) -> RevisionSummary:
    """Freeze the study as it is. Its results follow from a run."""
    revision = revisions.freeze(opened, new)
    response.headers["Location"] = f"{API_PREFIX}/studies/{opened.record.id}/revisions/{revision.number}"
    return RevisionSummary.of(revision)


@router.get("/studies/{study_id}/revisions/{number}")
def read_revision(opened: Viewing, number: Number) -> RevisionDetail:
    revision = revisions.revision_in(opened, number)
    contents = {"document": revision.document, "result": revision.result, "evidence": revision.evidence}
    summary = RevisionSummary.of(revision, for_guest=opened.is_guest)
    return RevisionDetail.model_validate(dict(summary) | contents)


@router.post("/studies/{study_id}/revisions/{number}/calculate")
def calculate_revision(opened: Editing, number: Number) -> RevisionSummary:
    """If its run failed or was cancelled."""
    return RevisionSummary.of(revisions.calculate_again(opened, number))


@router.post("/studies/{study_id}/revisions/{number}/submit")
def submit_revision(
    opened: Editing, number: Number, submission: revisions.Submission | None = None
) -> RevisionSummary:
    return RevisionSummary.of(revisions.submit(opened, number, submission or revisions.Submission()))


@router.post("/studies/{study_id}/revisions/{number}/approve")
def approve_revision(
    opened: Viewing, number: Number, review: revisions.Review | None = None
) -> RevisionSummary:
    """By its reviewer. It can never change afterwards."""
    approved = revisions.approve(opened, number, review or revisions.Review())
    return RevisionSummary.of(approved, for_guest=opened.is_guest)


@router.post("/studies/{study_id}/revisions/{number}/return")
def return_revision(opened: Viewing, number: Number, review: revisions.Review) -> RevisionSummary:
    """Back to draft, with a note that says why."""
    return RevisionSummary.of(revisions.send_back(opened, number, review), for_guest=opened.is_guest)


@router.post("/studies/{study_id}/revisions/{number}/restore", status_code=201)
def restore_revision(opened: Editing, number: Number) -> RevisionSummary:
    """Give the study this revision's contents, and freeze them as a new draft."""
    return RevisionSummary.of(revisions.restore(opened, number))


@router.get("/studies/{study_id}/comparison")
def compare_revisions(opened: Viewing, earlier: OrNow = None, later: OrNow = None) -> Contrast:
    return contrast(opened, revisions.snapshot(opened, earlier), revisions.snapshot(opened, later))


@router.get("/studies/{study_id}/trace")
def trace_number(opened: Viewing, kind: str, id: Id, revision: OrNow = None) -> Origin:
    """Where an element's revised figure comes from. `kind` is its list, such as `scenarios`."""
    if kind not in KINDS:
        raise NotFoundError
    shown = revisions.snapshot(opened, revision)
    return trace(shown, element_in(shown.study, KINDS[kind], id))


@router.get("/studies/{study_id}/revisions/{number}/recheck")
def recheck_revision(opened: Viewing, number: Number) -> revisions.Recheck:
    """Where today's calculation gives another verdict or SIL band. Ask again while it is `calculating`."""
    return revisions.recheck_of(opened, revisions.snapshot(opened, number)) or revisions.Recheck(
        status="done"
    )
