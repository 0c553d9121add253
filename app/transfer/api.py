"""Exporting and importing a whole study through the API."""

from uuid import UUID

from fastapi import Request, Response
from pydantic import BaseModel

from app.accounts.access import SignedIn
from app.platform.processes.uploads import Reading, read_here
from app.platform.web import API_PREFIX, Db, client_address
from app.platform.web.api import BINARY, RawBody, api_router
from app.transfer.access import Exporting
from app.transfer.exporting import export_file
from app.transfer.importing import import_study
from app.transfer.packing import MEDIA_TYPE

router = api_router("Moving studies")

_FILE = {MEDIA_TYPE: BINARY}


class Imported(BaseModel):
    id: UUID
    title: str


@router.get("/studies/{study_id}/whole", response_class=Response, responses={200: {"content": _FILE}})
def export_whole_study(opened: Exporting) -> Response:
    """The study with its history, revisions, comments and revealed workshop rounds, as one file."""
    return export_file(opened)


@router.post("/imports", status_code=201, openapi_extra={"requestBody": {"required": True, "content": _FILE}})
def import_whole_study(
    request: Request, db: Db, user: SignedIn, body: RawBody, response: Response, read: Reading = read_here
) -> Imported:
    """A new study from an exported file, whole or not at all. You are its only member."""
    record = import_study(db, body, owner=user, address=client_address(request), read=read)
    response.headers["Location"] = f"{API_PREFIX}/studies/{record.id}"
    return Imported(id=record.id, title=record.title)
