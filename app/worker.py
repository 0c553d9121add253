"""Assembles a worker: the job queues, their child processes and the housekeeping."""

import asyncio
import logging
import os
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import BinaryIO

from procrastinate import App, PsycopgConnector
from procrastinate.exceptions import ConnectorException
from sqlalchemy.exc import OperationalError

from app.platform import jobs
from app.platform.database import Database
from app.platform.processes.child import take_input
from app.platform.processes.children import Children, start_python
from app.platform.settings import Settings
from app.platform.web.retries import forget_answers
from app.platform.web.throttle import forget_old_attempts
from app.reports.service import forget_expired_reports, resend_orphaned_reports
from app.reports.tasks import PRINTER
from app.runs.progress import resend_orphans
from app.runs.simulations import forget_unused
from app.runs.tasks import CALCULATOR
from app.studies import models  # noqa: F401 (a run's foreign key needs this table)

# One user can fill one place of the long queue and two of the automatic one, so another always has a place.
CONCURRENCY = {
    jobs.QUICK: 2,
    jobs.LONG: 2,
    jobs.AUTOMATIC: 3,
    jobs.SIMULATION: max(1, (os.cpu_count() or 2) - 1),
}

log = logging.getLogger(__name__)


def run_worker(database: Database, settings: Settings, *, until_input_ends: bool = False) -> None:
    # Async psycopg refuses the default event loop of Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_work(database, settings, until_input_ends))


async def _work(database: Database, settings: Settings, until_input_ends: bool) -> None:
    stop = asyncio.Event()
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))

    def watch(lifeline: BinaryIO) -> None:
        os.read(lifeline.fileno(), 1)
        with suppress(RuntimeError):
            loop.call_soon_threadsafe(stop.set)

    if until_input_ends:
        threading.Thread(target=watch, args=(take_input(),), daemon=True).start()
    # Left to itself, the pool waits twice as long after each failure, and sleeps through a database's return.
    connector = PsycopgConnector(
        conninfo=database.url,
        kwargs=database.options,
        min_size=1,
        max_size=4,
        timeout=10,
        reconnect_timeout=5,
    )
    # Not the shared queue itself: once opened here, it could no longer send a job inside a transaction.
    queue = App(connector=connector)
    queue.tasks.update(jobs.queue.tasks)
    with (
        closing(Children(CALCULATOR, settings)) as quick,
        closing(Children(CALCULATOR, settings, warm=False)) as slow,
        closing(Children(PRINTER, settings, warm=False, keep_large=False)) as printers,
    ):
        async with queue.open_async(), asyncio.TaskGroup() as group:
            tasks = [group.create_task(_keep_house(queue, database, settings))]
            for name in CONCURRENCY:
                children = quick if name == jobs.QUICK else slow
                context = {"database": database, "children": children, "printers": printers}
                tasks.append(group.create_task(_serve_queue(queue, name, context, settings)))
            await stop.wait()
            for task in tasks:
                task.cancel()


async def _serve_queue(queue: App, name: str, context: dict[str, object], settings: Settings) -> None:
    task = asyncio.current_task()
    assert task is not None
    # The queue's worker ends when it loses the database; ours starts it again.
    while not task.cancelling():
        with suppress(ConnectorException):
            await queue.run_worker_async(
                name=name,
                queues=[name],
                concurrency=CONCURRENCY[name],
                additional_context=context,
                install_signal_handlers=False,
                shutdown_graceful_timeout=0.1,
                # Workers are woken for each job, but miss a call that comes while they look for one.
                fetch_job_polling_interval=1 if name == jobs.QUICK else 3,
                update_heartbeat_interval=settings.stalled_seconds / 6,
                stalled_worker_timeout=settings.stalled_seconds,
                delete_jobs="successful",
            )
        await asyncio.sleep(0 if task.cancelling() else 1)


async def _keep_house(queue: App, database: Database, settings: Settings) -> None:
    def recover() -> None:
        with database.transaction() as session:
            jobs.hand_back_stalled(session, settings.stalled_seconds)
        with database.transaction() as session:
            resend_orphans(session)
            resend_orphaned_reports(session)

    def forget() -> None:
        with database.transaction() as session:
            forget_old_attempts(session)
            forget_answers(session)
            forget_unused(session)
            forget_expired_reports(session)

    manager = queue.job_manager
    while True:
        try:
            await asyncio.to_thread(recover)
            await manager.delete_old_jobs(
                nb_hours=24, include_failed=True, include_cancelled=True, include_aborted=True
            )
            await asyncio.to_thread(forget)
        except (ConnectorException, OperationalError) as error:
            log.warning("Housekeeping will be tried again: %s", error)
        await asyncio.sleep(settings.stalled_seconds / 4)


@contextmanager
def worker_beside(database: Database) -> Iterator[None]:
    """Keep one worker process running for as long as the block lasts."""
    environment = os.environ | {"PARAPET_DATABASE_URL": database.url}
    stop = threading.Event()

    def keep_running() -> None:
        while not stop.is_set():
            with start_python("app", "worker", "--until-input-ends", env=environment) as process:
                while process.poll() is None and not stop.wait(0.2):
                    pass
                try:
                    process.communicate(timeout=10)
                except subprocess.TimeoutExpired:
                    process.kill()
            if not stop.wait(1):
                log.warning("The worker ended with status %s and is started again.", process.returncode)

    keeper = threading.Thread(target=keep_running)
    keeper.start()
    try:
        yield
    finally:
        stop.set()
        keeper.join()
