"""The job queue. A job is sent inside the caller's transaction, so it exists only if that commits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

import procrastinate
import psycopg
from procrastinate.exceptions import ConnectorException
from sqlalchemy import column, func, select, table, text
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

# Recalculations after an edit have a queue of their own, so that they never wait behind a long run.
QUICK = "quick"
LONG = "long"
# Long work that nobody asked for by name: a slow recalculation, or the analysis for a page.
AUTOMATIC = "automatic"
SIMULATION = "simulation"

# The states of a run or a report that still needs its job.
UNDER_WAY = ("queued", "running")

_STALLED_LOCK = 0x7374616C
_jobs = table("procrastinate_jobs", column("id"))

queue = procrastinate.App(connector=procrastinate.PsycopgConnector())


class _Work(Protocol):
    """A table whose rows are each carried out by a job."""

    id: Any
    status: Any
    job_id: Any


W = TypeVar("W", bound=_Work)


@contextmanager
def _driver_connection(session: Session) -> Iterator[Any]:
    try:
        yield session.connection().connection.driver_connection
    except ConnectorException as error:
        if not isinstance(error.__cause__, psycopg.OperationalError):
            raise
        # Requests and jobs know a lost database by this error, and are tried again.
        raise OperationalError(None, None, error.__cause__) from error


def send(session: Session, task: str, *, on: str, lock: str | None = None, **arguments: Any) -> int:
    """Jobs with the same `lock` run one after the other."""
    with _driver_connection(session) as connection:
        return queue.configure_task(task, queue=on, lock=lock, connection=connection).defer(**arguments)


def abort(session: Session, job_id: int) -> None:
    with _driver_connection(session) as connection:
        queue.job_manager.cancel_job_by_id(job_id, abort=True, connection=connection)


def orphans(session: Session, work: type[W]) -> Sequence[W]:
    """Rows that wait, though their job is gone: it failed just as the database was lost. They come locked."""
    is_pending = (
        select(_jobs.c.id)
        .where(_jobs.c.id == work.job_id, text("procrastinate_jobs.status IN ('todo', 'doing')"))
        .exists()
    )
    lost = select(work).where(work.status.in_(UNDER_WAY), ~is_pending)
    locked = [row.id for row in session.scalars(lost.with_for_update(skip_locked=True))]
    # Asked again, since the first look cannot see a job that was sent while it went on.
    return session.scalars(lost.where(work.id.in_(locked))).all() if locked else []


def hand_back_stalled(session: Session, seconds: float) -> None:
    """A killed worker's job stays “doing” until someone hands it back."""
    # One worker at a time, or the second might hand back a job that has just been taken up again.
    session.execute(select(func.pg_advisory_xact_lock(_STALLED_LOCK)))
    stalled = text("""
        SELECT procrastinate_retry_job_v2(job.id, now(), NULL, NULL, NULL) FROM procrastinate_jobs job
        WHERE status = 'doing' AND NOT EXISTS (
            SELECT FROM procrastinate_workers worker
            WHERE worker.id = job.worker_id AND last_heartbeat > now() - make_interval(secs => :seconds)
        )
    """)
    session.execute(stalled, {"seconds": seconds})
