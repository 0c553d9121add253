"""The job that makes a report. Each step first checks that the report is still this attempt's to change."""

import asyncio
import logging
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from procrastinate import JobContext, RetryStrategy
from sqlalchemy import select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.calculation.options import THOROUGH
from app.calculation.result import RULES
from app.language.messages import Message
from app.platform import jobs
from app.platform.processes.children import FAILED, ChildError, Children
from app.platform.web import live
from app.reports.models import ReportFile
from app.reports.printing.formats import Format
from app.reports.service import TASK, send_to_worker
from app.runs.models import NO_OPTIONS
from app.runs.progress import MOST_ATTEMPTS
from app.runs.service import study_topic
from app.runs.tasks import Job

PRINTER = "app.reports.printer"
_FAILED = Message("The report could not be written. The server's log has the details.")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Attempt:
    report_id: int
    number: int
    study_id: UUID
    order: dict[str, Any]
    format: Format
    language: str


def begin(session: Session, report_id: int) -> Attempt | None:
    report = session.get(ReportFile, report_id, with_for_update=True)
    if report is None or report.order is None:
        return None
    report.status, report.attempts = "running", report.attempts + 1
    attempt = Attempt(
        report.id, report.attempts, report.study_id, report.order, report.format, report.language
    )
    if report.attempts > MOST_ATTEMPTS:
        why = Message("The worker stopped {count} times during this run.", count=MOST_ATTEMPTS)
        finish(session, attempt, why.data())
        return None
    live.announce(session, study_topic(report.study_id))
    return attempt


def _held(session: Session, attempt: Attempt) -> ReportFile | None:
    ours = select(ReportFile).filter_by(id=attempt.report_id, status="running", attempts=attempt.number)
    return session.scalar(ours.with_for_update())


def finish(session: Session, attempt: Attempt, made: bytes | dict[str, Any]) -> None:
    """With the file, or with the message of a failure."""
    if report := _held(session, attempt):
        report.order = None
        if isinstance(made, bytes):
            report.status, report.content, report.size = "done", made, len(made)
        else:
            report.status, report.failure = "failed", made
        live.announce(session, study_topic(report.study_id))


def _hand_back(session: Session, attempt: Attempt) -> None:
    if report := _held(session, attempt):
        report.attempts -= 1
        send_to_worker(session, report)


async def _make(job: Job, printers: Children, attempt: Attempt) -> bytes | dict[str, Any]:
    order, topic = attempt.order, attempt.study_id
    try:
        result = order["result"] or await job.result_of(order["document"], THOROUGH.model_dump_json(), topic)
        is_outdated = result is not None and result.get("rules", 1) < RULES
        today = await job.result_of(order["document"], NO_OPTIONS, topic) if is_outdated else None
        made: bytes | dict[str, Any] = await printers.call(
            "use_up_order",
            order | {"result": result, "today": today},
            attempt.format,
            attempt.language,
            topic=topic,
        )
    except ChildError as error:
        log.error("Report %s failed: %s\n%s", attempt.report_id, error, error.detail)
        return (_FAILED if error.message is FAILED else error.message).data()
    except OperationalError:
        raise
    except Exception:
        # Or the report would be shown as running for ever.
        log.exception("Report %s failed.", attempt.report_id)
        return _FAILED.data()
    return made


@jobs.queue.task(
    name=TASK, pass_context=True, retry=RetryStrategy(wait=1, retry_exceptions=[OperationalError])
)
async def make_report(context: JobContext, report_id: int) -> None:
    job = Job(context)
    # A thread cannot be stopped, so a shutdown waits to learn whether there is a report to hand back.
    beginning = asyncio.ensure_future(job.step(begin, report_id))
    try:
        if attempt := await asyncio.shield(beginning):
            await job.step(finish, attempt, await _make(job, context.additional_context["printers"], attempt))
    except asyncio.CancelledError:
        if attempt := await beginning:
            await job.step(_hand_back, attempt)
        raise
