"""The workers and their queues, read from the job queue's own tables."""

import os
import socket
from datetime import datetime, timedelta
from uuid import UUID

from pydantic import BaseModel, Field
from sqlalchemy import text
from sqlalchemy.orm import Session

from app.platform import jobs
from app.platform.database import APPLICATION
from app.platform.settings import Settings

QUEUES = (jobs.QUICK, jobs.AUTOMATIC, jobs.LONG, jobs.SIMULATION)

_WORKERS = text("""
    SELECT process, max(last_heartbeat) AS last_seen, max(last_heartbeat) > now() - :silence AS is_alive
    FROM procrastinate_workers GROUP BY process ORDER BY process
""")
_JOBS_IN_HAND = text("""
    SELECT process, job.id, task_name AS task, queue_name AS queue, runs.id AS run, runs.progress,
        (SELECT max(at) FROM procrastinate_events WHERE job_id = job.id AND type = 'started') AS started_at
    FROM procrastinate_jobs AS job
    JOIN procrastinate_workers AS worker ON worker.id = worker_id
    LEFT JOIN runs ON runs.id = CAST(args ->> 'run_id' AS uuid)
    WHERE job.status = 'doing' ORDER BY job.id
""")
_QUEUES = text("""
    SELECT queue_name AS name,
        count(*) FILTER (WHERE status = 'todo') AS waiting,
        count(*) FILTER (WHERE status = 'doing') AS running,
        min((SELECT max(at) FROM procrastinate_events WHERE job_id = job.id))
            FILTER (WHERE status = 'todo') AS waiting_since
    FROM procrastinate_jobs AS job WHERE status IN ('todo', 'doing') GROUP BY queue_name
""")


class JobInHand(BaseModel):
    id: int
    task: str
    queue: str
    run: UUID | None
    progress: float | None
    started_at: datetime | None


class WorkerState(BaseModel):
    host: str
    pid: int | None
    is_alive: bool
    last_seen: datetime
    jobs: list[JobInHand]


class QueueState(BaseModel):
    name: str
    waiting: int = 0
    running: int = 0
    waiting_since: datetime | None = Field(None, description="Of the job that has waited longest.")


def this_host() -> str:
    # Postgres keeps 63 ASCII characters of a connection's name.
    return socket.gethostname().encode("ascii", "replace").decode()[:44]


def this_process() -> str:
    """A worker gives its connections this name, which the table of workers records."""
    return f"{APPLICATION}{this_host()}:{os.getpid()}"


def all_workers(session: Session, settings: Settings) -> list[WorkerState]:
    """One for each process, though the job queue counts a process once for each of its queues."""
    in_hand = session.execute(_JOBS_IN_HAND).mappings().all()
    silence = timedelta(seconds=settings.stalled_seconds)
    workers = []
    for process, last_seen, is_alive in session.execute(_WORKERS, {"silence": silence}):
        host, _colon, pid = process.removeprefix(APPLICATION).partition(":")
        workers.append(
            WorkerState(
                host=host,
                pid=int(pid) if pid.isdecimal() else None,
                is_alive=is_alive,
                last_seen=last_seen,
                jobs=[JobInHand.model_validate(job) for job in in_hand if job["process"] == process],
            )
        )
    return workers


def all_queues(session: Session) -> list[QueueState]:
    busy = {row["name"]: QueueState.model_validate(row) for row in session.execute(_QUEUES).mappings()}
    return list(({name: QueueState(name=name) for name in QUEUES} | busy).values())
