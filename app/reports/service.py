"""Asking for reports, and fetching them."""

import hashlib
import json
from datetime import UTC
from typing import Annotated, Literal

from fastapi import Path, Response
from pydantic import Field
from sqlalchemy import Select, delete, func, select
from sqlalchemy.orm import Session

from app import __version__
from app.accounts.naming import without_address
from app.calculation.result import RULES
from app.document.fields import Count, Part
from app.history.models import Revision
from app.history.revisions import snapshot
from app.language.messages import Message, current_language
from app.platform import jobs
from app.platform.database import now
from app.platform.errors import ConflictError, NotFoundError, TooManyAttemptsError
from app.platform.jobs import UNDER_WAY
from app.platform.web import live
from app.platform.web.templating import download
from app.reports.models import KEPT_FOR, ReportFile
from app.reports.printing.formats import MEDIA_TYPES, Format
from app.reports.printing.subject import Issue, Signature
from app.runs.service import study_topic
from app.studies.access import OpenStudy
from app.workshops.evidence import EVIDENCE

TASK = "report"
MOST_WAITING_PER_USER = 10
MOST_KEPT_PER_STUDY = 30

_ACTIVE = ReportFile.status.in_(UNDER_WAY)

ReportId = Annotated[int, Path(ge=1, lt=2**63)]


class ReportRequest(Part):
    revision: Count | None = Field(None, description="A revision's number. Left out: the study as it is now.")
    format: Format = "pdf"
    language: Literal["en", "fr"] | None = Field(None, description="Left out: the request's language.")


def _all_reports(opened: OpenStudy) -> Select[ReportFile]:
    return select(ReportFile).where(ReportFile.study_id == opened.record.id).order_by(ReportFile.id.desc())


def reports_of(opened: OpenStudy) -> Select[ReportFile]:
    reports = _all_reports(opened)
    return reports.where(~ReportFile.shows_addresses) if opened.is_guest else reports


def report_in(opened: OpenStudy, report_id: int) -> ReportFile:
    if (report := opened.session.scalar(reports_of(opened).where(ReportFile.id == report_id))) is None:
        raise NotFoundError(Message("There is no such report, or it has expired. Ask for it again."))
    return report


def _issue_of(opened: OpenStudy, revision: Revision) -> Issue:
    if revision.hash is None:
        raise ConflictError(Message("Its results are not calculated yet."))
    steps = [("frozen", revision.author.name, revision.created_at, revision.note)]
    steps += [(step.action, step.signed, step.at, step.note) for step in revision.steps]
    signatures = [
        Signature.model_validate(
            {"action": action, "name": opened.named(name), "day": at.astimezone(UTC).date(), "note": note}
        )
        for action, name, at, note in steps
    ]
    return Issue(
        number=revision.number,
        name=revision.name,
        state=revision.state,
        is_imported=revision.is_imported,
        hash=revision.hash,
        signatures=signatures,
    )


def request_report(opened: OpenStudy, asked: ReportRequest) -> ReportFile:
    """One that is already there is given again. This bounds what an example's visitors can ask for."""
    session, study_id = opened.session, opened.record.id
    shown = snapshot(opened, asked.revision)
    issue = _issue_of(opened, shown.revision) if shown.revision else None
    shows_addresses = (
        any(one.name != without_address(one.name) for one in issue.signatures) if issue else False
    )
    language = asked.language or current_language()
    order = {
        "issue": issue.model_dump(mode="json") if issue else None,
        "evidence": EVIDENCE.dump_python(shown.evidence, mode="json"),
    }
    contents = [__version__, RULES, shown.study.hash, asked.format, language, order]
    key = hashlib.sha256(json.dumps(contents, sort_keys=True).encode()).hexdigest()

    session.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"reports:{study_id}"))))
    if same := session.scalar(_all_reports(opened).where(ReportFile.key == key)):
        same.shows_addresses = shows_addresses  # One from before an upgrade is only presumed to.
        if same.status != "failed":
            return same
        session.execute(delete(ReportFile).where(ReportFile.id == same.id))
    user_id = opened.visitor.id if opened.visitor else None
    waiting = session.scalar(select(func.count()).where(ReportFile.requested_by == user_id, _ACTIVE)) or 0
    if waiting >= MOST_WAITING_PER_USER:
        raise TooManyAttemptsError(
            Message("{count} reports are already waiting. Let them finish.", count=waiting)
        )
    oldest = _all_reports(opened).with_only_columns(ReportFile.id).offset(MOST_KEPT_PER_STUDY - 1)
    session.execute(delete(ReportFile).where(ReportFile.id.in_(oldest), ~_ACTIVE))

    result = shown.result.model_dump(mode="json") if issue else None
    report = ReportFile(
        study_id=study_id,
        key=key,
        requested_by=user_id,
        revision=issue.number if issue else None,
        state=issue.state if issue else None,
        shows_addresses=shows_addresses,
        document_hash=shown.study.hash,
        format=asked.format,
        language=language,
        order=order | {"document": shown.study.data(), "result": result},
    )
    session.add(report)
    session.flush()
    send_to_worker(session, report)
    return report


def send_to_worker(session: Session, report: ReportFile) -> None:
    report.status = "queued"
    # They take turns with the same user's runs, so that nobody fills every worker.
    report.job_id = jobs.send(
        session, TASK, on=jobs.LONG, lock=f"user:{report.requested_by}", report_id=report.id
    )
    live.announce(session, study_topic(report.study_id))


def resend_orphaned_reports(session: Session) -> None:
    for report in jobs.orphans(session, ReportFile):
        send_to_worker(session, report)


def file_of(opened: OpenStudy, report_id: int) -> Response:
    report = report_in(opened, report_id)
    if report.content is None:
        failure = report.failure
        raise ConflictError(
            Message.from_data(failure) if failure else Message("This report is not ready yet.")
        )
    edition = f"rev{report.revision}" if report.revision else f"{report.created_at:%Y-%m-%d}"
    name = f"{opened.record.title[:60]} {edition} {report.language}"
    return download(report.content, name, report.format, MEDIA_TYPES[report.format])


def forget_expired_reports(session: Session) -> None:
    session.execute(delete(ReportFile).where(ReportFile.created_at < now() - KEPT_FOR))
