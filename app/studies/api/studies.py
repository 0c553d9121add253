"""Whole studies, their files and their members."""

from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from fastapi import Depends, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from app.accounts.access import SignedIn
from app.document.fields import Count, FilledLine, Line, Part, Text
from app.document.study import Header, Study
from app.formats.study_file import read_study, write_json, write_yaml
from app.platform.api import Page, Paging, api_router
from app.platform.web import API_PREFIX, Db
from app.studies import service
from app.studies.access import Editing, Owning, Viewing
from app.studies.editing import editing, header_of
from app.studies.models import Role, StudyRecord

router = api_router("Studies")

_STUDY = {"schema": {"$ref": "#/components/schemas/Study"}}
STUDY_BODY = {
    "requestBody": {"required": True, "content": {"application/json": _STUDY, "application/yaml": _STUDY}}
}


class StudySummary(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: UUID
    title: str
    description: str
    version: int
    updated_at: datetime


class HeaderChange(Part):
    version: Count = Field(description="The study's version as you read it.")
    title: FilledLine | None = None
    description: Text | None = None


class Member(BaseModel):
    email: str
    name: str
    role: Role


class RoleChange(Part):
    role: Role


async def _body(request: Request) -> bytes:
    return await request.body()


RawBody = Annotated[bytes, Depends(_body)]


def created(response: Response, record: StudyRecord) -> StudySummary:
    response.headers["Location"] = f"{API_PREFIX}/studies/{record.id}"
    return StudySummary.model_validate(record)


@router.post("/studies", status_code=201, openapi_extra=STUDY_BODY)
def create_study(db: Db, user: SignedIn, body: RawBody, response: Response) -> StudySummary:
    """Store a study document, sent as JSON or YAML. You become its owner."""
    return created(response, service.create_study(db, read_study(body), owner=user))


@router.get("/studies")
def list_studies(db: Db, user: SignedIn, paging: Paging) -> Page[StudySummary]:
    records, rest = paging.of_query(db, service.studies_of(user), StudyRecord.number)
    return Page(items=[StudySummary.model_validate(record) for record in records], next=rest)


@router.get("/examples")
def list_examples(db: Db, _user: SignedIn) -> Page[StudySummary]:
    """Studies that anyone may read and copy."""
    return Page(items=[StudySummary.model_validate(record) for record in service.examples(db)], next=None)


@router.get("/studies/{study_id}")
def read_study_summary(opened: Viewing) -> StudySummary:
    return StudySummary.model_validate(opened.record)


@router.patch("/studies/{study_id}")
def change_study(opened: Editing, change: HeaderChange) -> StudySummary:
    given = {name: value for name, value in change if name != "version" and value is not None}
    with editing(opened) as edit:
        edit.describe_as_of(Header(**dict(header_of(edit.study)) | given), seen=change.version)
    return StudySummary.model_validate(opened.record)


@router.delete("/studies/{study_id}", status_code=204)
def delete_study(opened: Owning) -> None:
    service.delete_study(opened)


@router.post("/studies/{study_id}/copies", status_code=201)
def copy_study(opened: Viewing, response: Response) -> StudySummary:
    return created(response, service.copy_study(opened))


@router.get(
    "/studies/{study_id}/document",
    response_model=Study,
    responses={200: {"content": {"application/yaml": _STUDY}}},
)
def read_document(
    request: Request, opened: Viewing, format: Literal["json", "yaml"] | None = None
) -> Response:
    """JSON, unless `format` or the Accept header asks for YAML."""
    if format == "yaml" or (format is None and "yaml" in request.headers.get("accept", "")):
        return Response(write_yaml(opened.document), media_type="application/yaml")
    return Response(write_json(opened.document), media_type="application/json")


@router.get("/studies/{study_id}/members")
def list_members(opened: Viewing) -> Page[Member]:
    members = service.members_of(opened)
    return Page(
        items=[Member(email=m.user.email, name=m.user.name, role=Role(m.role)) for m in members], next=None
    )


@router.put("/studies/{study_id}/members/{email}", status_code=204)
def set_member(opened: Owning, email: Line, change: RoleChange) -> None:
    service.set_role(opened, email=email, role=change.role)


@router.delete("/studies/{study_id}/members/{email}", status_code=204)
def remove_member(opened: Owning, email: Line) -> None:
    service.set_role(opened, email=email, role=None)
