"""The job that carries out a run."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar
from uuid import UUID

from procrastinate import JobContext, RetryStrategy
from sqlalchemy.exc import OperationalError

from app.platform.children import FAILED, ChildError, Children
from app.platform.database import Database
from app.platform.jobs import queue
from app.runs import progress
from app.runs.service import TASK

CALCULATOR = "app.runs.calculator"

log = logging.getLogger(__name__)
T = TypeVar("T")


@queue.task(name=TASK, pass_context=True, retry=RetryStrategy(wait=1, retry_exceptions=[OperationalError]))
async def carry_out(context: JobContext, run_id: str) -> None:
    database: Database = context.additional_context["database"]
    children: Children = context.additional_context["children"]

    async def step(action: Callable[..., T], *arguments: Any) -> T:
        def in_transaction() -> T:
            with database.transaction() as session:
                return action(session, *arguments)

        return await asyncio.to_thread(in_transaction)

    async def calculate(attempt: progress.Attempt) -> None:
        try:
            result = await children.call(
                "calculate_document",
                attempt.document,
                attempt.options,
                topic=attempt.study_id,
                report=partial(step, progress.advance, attempt),
            )
            await step(progress.finish, attempt, result)
        except ChildError as error:
            log.error("Run %s failed: %s\n%s", run_id, error, error.detail)
            await step(progress.fail, attempt, error.message)
        except OperationalError:
            raise
        except Exception:
            # Or the run would be shown as running for ever.
            log.exception("Run %s failed.", run_id)
            await step(progress.fail, attempt, FAILED)

    # A thread cannot be stopped, so a shutdown waits to learn whether there is a run to hand back.
    beginning = asyncio.ensure_future(step(progress.begin, UUID(run_id)))
    try:
        if attempt := await asyncio.shield(beginning):
            await calculate(attempt)
    except asyncio.CancelledError:
        if attempt := await beginning:
            await step(progress.hand_back, attempt)
        raise
