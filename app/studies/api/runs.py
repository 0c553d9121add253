"""A study's calculations."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Response
from pydantic import BaseModel, ConfigDict, Field

from app.accounts.access import SignedIn
from app.calculation.options import Options
from app.calculation.result import Result
from app.platform.errors import NotFoundError
from app.platform.web import API_PREFIX, Db, access_rule
from app.platform.web.api import Page, Paging, api_router
from app.runs import service
from app.runs.models import Run, Status
from app.studies.access import OpenStudy, Viewing, open_study
from app.studies.runs import cancel_run, start_run

router = api_router("Runs")


class RunSummary(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: UUID
    study_id: UUID
    status: Status
    progress: float = Field(description="From 0 to 1.")
    is_automatic: bool = Field(
        description="It followed an edit or served a page, and is dropped after later ones."
    )
    error: str | None
    created_at: datetime
    finished_at: datetime | None


class RunDetail(RunSummary):
    result: Result | None
    stale: bool = Field(description="The study has changed since this run was asked for.")


@dataclass(frozen=True)
class _OpenRun:
    study: OpenStudy
    run: Run

    def detail(self) -> RunDetail:
        return RunDetail(
            **dict(RunSummary.model_validate(self.run)),
            result=service.result_of(self.study.session, self.run),
            stale=self.run.document_hash != self.study.record.document_hash,
        )


@access_rule
def _open_run(db: Db, user: SignedIn, run_id: UUID) -> _OpenRun:
    if (run := db.get(Run, run_id)) is None:
        raise NotFoundError
    return _OpenRun(open_study(db, run.study_id, user), run)


OpenRun = Annotated[_OpenRun, Depends(_open_run)]


@router.post("/studies/{study_id}/runs", status_code=202)
def create_run(opened: Viewing, response: Response, options: Options | None = None) -> RunDetail:
    """Calculate the study as it is now. Poll the run until it has ended."""
    run = start_run(opened, options)
    response.headers["Location"] = f"{API_PREFIX}/runs/{run.id}"
    return _OpenRun(opened, run).detail()


@router.get("/studies/{study_id}/runs")
def list_runs(opened: Viewing, paging: Paging) -> Page[RunSummary]:
    """Newest first."""
    runs, rest = paging.of_query(opened.session, service.runs_of(opened.record.id), Run.number)
    return Page(items=[RunSummary.model_validate(run) for run in runs], next=rest)


@router.get("/runs/{run_id}")
def read_run(opened: OpenRun) -> RunDetail:
    return opened.detail()


@router.post("/runs/{run_id}/cancel")
def cancel(opened: OpenRun) -> RunDetail:
    """For the study's editors, and for whoever asked for the run."""
    cancel_run(opened.study, opened.run)
    return opened.detail()
