"""The job queue. A job is sent inside the caller's transaction, so it exists only if that commits."""

from typing import Any

import procrastinate
from sqlalchemy.orm import Session

# Recalculations after an edit have a queue of their own, so that they never wait behind a long run.
QUICK = "quick"
LONG = "long"
SIMULATION = "simulation"

queue = procrastinate.App(connector=procrastinate.PsycopgConnector())


def _driver_connection(session: Session) -> Any:
    return session.connection().connection.driver_connection


def send(session: Session, task: str, *, on: str, lock: str | None = None, **arguments: Any) -> int:
    """Jobs with the same `lock` run one after the other."""
    job = queue.configure_task(task, queue=on, lock=lock, connection=_driver_connection(session))
    return job.defer(**arguments)


def abort(session: Session, job_id: int) -> None:
    queue.job_manager.cancel_job_by_id(job_id, abort=True, connection=_driver_connection(session))
