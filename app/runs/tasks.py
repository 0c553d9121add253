"""The jobs: carrying out a run, and helping with a simulation."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar
from uuid import UUID

from procrastinate import JobContext, RetryStrategy
from sqlalchemy.exc import OperationalError

from app.calculation.simulation import Experiment
from app.platform import jobs
from app.platform.database import Database
from app.platform.processes.children import FAILED, ChildError, Children, GaveWayError, Question, Report
from app.runs import parts, progress, simulations
from app.runs.service import TASK

CALCULATOR = "app.runs.calculator"
_REPORT_SECONDS = 0.5
_PARTS_AT_ONCE = 50

log = logging.getLogger(__name__)
T = TypeVar("T")


class Job:
    def __init__(self, context: JobContext) -> None:
        self.database: Database = context.additional_context["database"]
        self.children: Children = context.additional_context["children"]
        self.is_quick = context.job.queue == jobs.QUICK

    async def step(self, action: Callable[..., T], *arguments: Any, **options: Any) -> T:
        def in_transaction() -> T:
            with self.database.transaction() as session:
                return action(session, *arguments, **options)

        return await asyncio.to_thread(in_transaction)

    async def calculate(self, attempt: progress.Attempt) -> None:
        report = partial(self.step, progress.advance, attempt)
        must_give_way = partial(self.step, progress.is_waited_for) if self.is_quick else None
        with suppress(GaveWayError):
            if attempt.parts is not None:
                if await self._calculate_parts(attempt, report, must_give_way):
                    return await self.step(progress.finish_from_parts, attempt)
            elif found := await self.result_of(
                attempt.document, attempt.options, attempt.study_id, report, must_give_way
            ):
                return await self.step(progress.finish, attempt, found)
        return await self.step(progress.move_to_long_queue, attempt)

    async def _calculate_parts(
        self, attempt: progress.Attempt, report: Report, must_give_way: Question | None
    ) -> bool:
        """A few at a time, so that what is done is kept if the run gives way."""
        keys, study_id, done = attempt.parts or (), attempt.study_id, 0

        async def report_share(_share: float) -> None:
            await report(done / len(keys))

        while documents := await self.step(parts.to_calculate, study_id, keys, _PARTS_AT_ONCE):
            found = await self._call(
                "calculate_parts", (documents,), study_id, report_share if done else report, must_give_way
            )
            if found is None:
                return False
            await self.step(parts.hand_in, study_id, found)
            done += len(found)
            if len(found) < _PARTS_AT_ONCE:
                break
        return True

    async def result_of(
        self,
        document: dict[str, Any],
        options: str,
        study_id: UUID,
        report: Report | None = None,
        must_give_way: Question | None = None,
    ) -> dict[str, Any] | None:
        """None on the quick queue, if it would take a simulation."""
        return await self._call("calculate_document", (document, options), study_id, report, must_give_way)

    async def _call(
        self,
        function: str,
        arguments: tuple[Any, ...],
        study_id: UUID,
        report: Report | None,
        must_give_way: Question | None,
    ) -> dict[str, Any] | None:
        outcomes: dict[str, simulations.Outcome] = {}
        started = None
        while True:
            found: dict[str, Any] | str = await self.children.call(
                function,
                *arguments,
                outcomes,
                topic=study_id,
                report=report,
                must_give_way=must_give_way,
            )
            if not isinstance(found, str):
                return found
            experiment = Experiment.model_validate_json(found)
            outcome = await self.step(simulations.stored_outcome, experiment.key)
            if outcome is None and self.is_quick:
                return None
            started = started or time.monotonic()
            outcomes[experiment.key] = outcome or await self._simulate(experiment, found, started, report)

    async def _simulate(
        self, experiment: Experiment, text: str, started: float, report: Report | None
    ) -> simulations.Outcome:
        reported = 0.0
        standing = await self.step(simulations.advance, experiment, is_first=True)
        while standing.outcome is None:
            self.children.check_time(started)
            if report and time.monotonic() > reported + _REPORT_SECONDS:
                reported = time.monotonic()
                await report(standing.share)
            if not await self.do_a_chunk(experiment.key, text, is_helper=False):
                await asyncio.sleep(0.05)
            standing = await self.step(simulations.advance, experiment, is_first=False)
        return standing.outcome

    async def do_a_chunk(self, key: str, text: str, *, is_helper: bool) -> bool:
        if (number := await self.step(simulations.claim, key, is_helper=is_helper)) is None:
            return False
        found = await self.children.call("simulate_chunk", text, number, topic=key)
        await self.step(simulations.hand_in, key, number, found)
        return True


@jobs.queue.task(
    name=TASK, pass_context=True, retry=RetryStrategy(wait=1, retry_exceptions=[OperationalError])
)
async def carry_out(context: JobContext, run_id: str) -> None:
    job = Job(context)

    async def calculate(attempt: progress.Attempt) -> None:
        try:
            await job.calculate(attempt)
        except ChildError as error:
            log.error("Run %s failed: %s\n%s", run_id, error, error.detail)
            await job.step(progress.fail, attempt, error.message)
        except OperationalError:
            raise
        except Exception:
            # Or the run would be shown as running for ever.
            log.exception("Run %s failed.", run_id)
            await job.step(progress.fail, attempt, FAILED)

    # A thread cannot be stopped, so a shutdown waits to learn whether there is a run to hand back.
    beginning = asyncio.ensure_future(job.step(progress.begin, UUID(run_id)))
    try:
        if attempt := await asyncio.shield(beginning):
            await calculate(attempt)
    except asyncio.CancelledError:
        if attempt := await beginning:
            await job.step(progress.hand_back, attempt)
        raise


@jobs.queue.task(name=simulations.TASK, pass_context=True)
async def help_to_simulate(context: JobContext, key: str) -> None:
    """If this fails or never runs, the run that waits for the simulation does the chunks itself."""
    job = Job(context)
    text = await job.step(simulations.experiment_text, key)
    while text and await job.do_a_chunk(key, text, is_helper=True):
        pass
