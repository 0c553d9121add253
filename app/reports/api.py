"""Reports: ask, poll, download."""

from datetime import datetime

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field

from app.platform.web import API_PREFIX
from app.platform.web.api import Page, Paging, api_router
from app.reports import service
from app.reports.models import ReportFile, Status
from app.reports.printing.formats import MEDIA_TYPES, Format
from app.reports.service import ReportId
from app.studies.access import Viewing

router = api_router("Reports")


class ReportStatus(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    status: Status
    error: str | None = Field(description="Why it failed.")
    revision: int | None
    document_hash: str
    format: Format
    language: str
    size: int | None = Field(description="In bytes, once it is done.")
    created_at: datetime
    expires_at: datetime


@router.post("/studies/{study_id}/reports", status_code=202)
def request_report(opened: Viewing, asked: service.ReportRequest, response: Response) -> ReportStatus:
    """Poll `Location` until `done`, then fetch its `file`. The same request makes no second one."""
    report = service.request_report(opened, asked)
    response.headers["Location"] = f"{API_PREFIX}/studies/{opened.record.id}/reports/{report.id}"
    return ReportStatus.model_validate(report)


@router.get("/studies/{study_id}/reports")
def list_reports(opened: Viewing, paging: Paging) -> Page[ReportStatus]:
    reports, cursor = paging.of_query(opened.session, service.reports_of(opened), ReportFile.id)
    return Page(items=[ReportStatus.model_validate(report) for report in reports], next=cursor)


@router.get("/studies/{study_id}/reports/{report_id}")
def read_report(opened: Viewing, report_id: ReportId) -> ReportStatus:
    return ReportStatus.model_validate(service.report_in(opened, report_id))


@router.get(
    "/studies/{study_id}/reports/{report_id}/file",
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}},
)
def download_report(opened: Viewing, report_id: ReportId) -> Response:
    """409 until it is `done`."""
    return service.file_of(opened, report_id)
