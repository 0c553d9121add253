"""Whole studies, their files and their members."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated
from uuid import UUID

from fastapi import Query, Request, Response, UploadFile
from pydantic import BaseModel, ConfigDict, Field

from app.accounts.access import SignedIn
from app.calculation.result.findings import Case
from app.document.changes.building import add_model
from app.document.fields import Count, FilledLine, Line, Part, Positive, Text
from app.document.study import Study, Tags
from app.formats.models import Format, media_type, read_model, write_model
from app.formats.petri.reading import TemplateError, parse_settings
from app.formats.study_file import read_study
from app.formats.xml import is_xml
from app.language.errors import Flaw, InputError
from app.language.messages import Message
from app.platform.processes.uploads import Reader, Reading, read_here
from app.platform.web import API_PREFIX, Db
from app.platform.web.api import Page, Paging, RawBody, api_router
from app.studies import presence, service
from app.studies.access import Editing, Owning, Restoring, Viewing
from app.studies.api.conditions import NOT_MODIFIED, IfMatch, IfNoneMatch, etag
from app.studies.editing import editing
from app.studies.models import Role, StudyRecord
from app.studies.previews import simulator_of

router = api_router("Studies")

Settings = Annotated[
    list[str] | None, Query(alias="set", description="The value of a GreatSPN template, such as `K=5`.")
]

_TEXT = {"schema": {"type": "string"}}
_STUDY = {"schema": {"$ref": "#/components/schemas/Study"}}
STUDY_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/json": _STUDY, "application/yaml": _STUDY, "application/xml": _TEXT},
    }
}


class StudySummary(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: UUID
    title: str
    description: str
    site: str
    tags: list[str]
    version: int
    updated_at: datetime
    everyone: service.OpenRole | None = Field(description="The role of everyone who is signed in.")
    is_template: bool
    archived_at: datetime | None
    deleted_at: datetime | None


class HeaderChange(Part):
    version: Count | None = Field(None, description="The study's version as you read it.")
    title: FilledLine | None = None
    description: Text | None = None
    site: Line | None = None
    tags: Tags | None = None
    mission_time: Positive | None = None


class Member(BaseModel):
    email: str | None = Field(description="Null if you read the study only as everyone may.")
    name: str
    role: Role


class RoleChange(Part):
    role: Role


class OpenRoleChange(Part):
    role: service.OpenRole


def _model(read: Reader, files: list[tuple[str, bytes]], settings: list[str] | None) -> Study:
    try:
        return read(read_model, files, parse_settings(settings or ()))
    except TemplateError as error:
        raise InputError(*map(_saying_how, error.flaws)) from None


def _saying_how(flaw: Flaw) -> Flaw:
    cause = Message("{cause} Give it as ?set={name}=NUMBER.", cause=flaw.cause, name=flaw.path[1])
    return replace(flaw, cause=cause, path=("set",))


def created(response: Response, record: StudyRecord) -> StudySummary:
    response.headers["Location"] = f"{API_PREFIX}/studies/{record.id}"
    return StudySummary.model_validate(record)


@router.post("/studies", status_code=201, openapi_extra=STUDY_BODY)
def create_study(
    db: Db,
    user: SignedIn,
    body: RawBody,
    response: Response,
    settings: Settings = None,
    read: Reading = read_here,
) -> StudySummary:
    """Store a study document in JSON or YAML, or a model in Open-PSA, PNML or PNPRO. You become its owner."""
    is_model = is_xml(body) or settings
    study = _model(read, [("XML", body)], settings) if is_model else read(read_study, body)
    return created(response, service.create_study(db, study, owner=user))


@router.post("/studies/{study_id}/models")
def add_model_files(
    opened: Editing, files: list[UploadFile], settings: Settings = None, read: Reading = read_here
) -> StudySummary:
    """Add to the study the elements of a model in one file or several, in any format that Parapet reads."""
    model = _model(read, [(file.filename or "", file.file.read()) for file in files], settings)
    with editing(opened) as edit:
        add_model(edit, model)
    return StudySummary.model_validate(opened.record)


@router.get("/studies")
def list_studies(
    db: Db, user: SignedIn, paging: Paging, shelf: service.Shelf = "current"
) -> Page[StudySummary]:
    """Yours, and those shared with you or with everyone. Only its owners see a deleted study."""
    records, rest = paging.of_query(db, service.studies_of(user, shelf), StudyRecord.number)
    return Page(items=[StudySummary.model_validate(record) for record in records], next=rest)


@router.get("/examples")
def list_examples(db: Db, _user: SignedIn) -> Page[StudySummary]:
    """Studies that anyone may read and copy."""
    return Page(items=[StudySummary.model_validate(record) for record in service.examples(db)], next=None)


@router.get("/studies/{study_id}")
def read_study_summary(opened: Viewing, response: Response) -> StudySummary:
    response.headers.update(etag(opened.record.version))
    return StudySummary.model_validate(opened.record)


@router.patch("/studies/{study_id}")
def change_study(
    opened: Editing, change: HeaderChange, condition: IfMatch, response: Response
) -> StudySummary:
    seen = condition.or_stated(change.version)
    given = {name: value for name, value in change if name != "version" and value is not None}
    with editing(opened) as edit:
        condition.check(opened.record.version)
        edit.patch_header(given, seen=seen or opened.record.version)
    response.headers.update(etag(opened.record.version))
    return StudySummary.model_validate(opened.record)


@router.delete("/studies/{study_id}", status_code=204)
def delete_study(opened: Owning) -> None:
    service.delete_study(opened)


@router.post("/studies/{study_id}/restore")
def restore_study(opened: Restoring) -> StudySummary:
    """Bring back a deleted study, with its members, history and workshops."""
    service.restore_study(opened)
    return StudySummary.model_validate(opened.record)


@router.put("/studies/{study_id}/archive", status_code=204)
def archive_study(opened: Owning) -> None:
    """It becomes read-only, and leaves the list and the overview."""
    service.set_archived(opened, True)


@router.delete("/studies/{study_id}/archive", status_code=204)
def unarchive_study(opened: Owning) -> None:
    service.set_archived(opened, False)


@router.put("/studies/{study_id}/template", status_code=204)
def mark_as_template(opened: Owning) -> None:
    service.set_template(opened, True)


@router.delete("/studies/{study_id}/template", status_code=204)
def unmark_as_template(opened: Owning) -> None:
    service.set_template(opened, False)


@router.put("/studies/{study_id}/everyone", status_code=204)
def share_with_everyone(opened: Owning, change: OpenRoleChange) -> None:
    """Give a role to everyone who is signed in. A member with a higher role keeps it."""
    service.share_with_everyone(opened, change.role)


@router.delete("/studies/{study_id}/everyone", status_code=204)
def withdraw_from_everyone(opened: Owning) -> None:
    service.share_with_everyone(opened, None)


@router.post("/studies/{study_id}/copies", status_code=201)
def copy_study(opened: Viewing, response: Response, how: service.Copying | None = None) -> StudySummary:
    return created(response, service.copy_study(opened, how or service.Copying()))


@router.get(
    "/studies/{study_id}/document",
    response_model=Study,
    responses={200: {"content": {"application/yaml": _STUDY, "application/xml": _TEXT}}} | NOT_MODIFIED,
)
def read_document(
    request: Request,
    opened: Viewing,
    condition: IfNoneMatch,
    format: Format | None = None,
    case: Case = "revised",
    net: Line | None = None,
) -> Response:
    """JSON, unless `format` or the Accept header asks otherwise. `xml` is Open-PSA, valued by `case`.

    `pnml` is the study's Petri nets, or the one that `net` names.
    """
    format = format or ("yaml" if "yaml" in request.headers.get("accept", "") else "json")
    study = opened.document
    tag = etag(opened.record.version, f"{format}-{case}-{study.hash[:8]}")
    if unchanged := condition.unchanged(tag):
        return unchanged
    content = write_model(study, format, case=case, net=net, simulator=simulator_of(opened))
    return Response(content, headers=tag, media_type=media_type(format))


@router.get("/studies/{study_id}/members")
def list_members(opened: Viewing) -> Page[Member]:
    items = [
        Member(
            email=None if opened.is_guest else m.user.email, name=opened.named(m.user.name), role=Role(m.role)
        )
        for m in service.members_of(opened)
    ]
    return Page(items=items, next=None)


@router.put("/studies/{study_id}/members/{email}", status_code=204)
def set_member(opened: Owning, email: Line, change: RoleChange) -> None:
    service.set_role(opened, email=email, role=change.role)


@router.delete("/studies/{study_id}/members/{email}", status_code=204)
def remove_member(opened: Owning, email: Line) -> None:
    service.set_role(opened, email=email, role=None)


@router.get("/studies/{study_id}/presence")
def list_colleagues(opened: Viewing) -> Page[presence.Colleague]:
    """The other people who have the study open in a browser. A guest is told of nobody."""
    return Page(items=presence.colleagues(opened), next=None)
