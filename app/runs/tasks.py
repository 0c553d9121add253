"""The job that carries out a run."""

import asyncio
import logging
from collections.abc import Callable
from typing import Any, TypeVar
from uuid import UUID

from procrastinate import JobContext, RetryStrategy
from sqlalchemy.exc import OperationalError

from app.platform.children import ChildError, Children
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

    if (attempt := await step(progress.begin, UUID(run_id))) is None:
        return
    try:
        result = await children.call(
            "calculate_document",
            attempt.document,
            topic=attempt.study_id,
            report=lambda share: step(progress.advance, attempt, share),
        )
    except ChildError as error:
        log.error("Run %s failed: %s\n%s", run_id, error, error.detail)
        await step(progress.fail, attempt, error.message)
    except asyncio.CancelledError:
        await step(progress.hand_back, attempt)
        raise
    else:
        await step(progress.finish, attempt, result)
