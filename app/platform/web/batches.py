"""Small requests that come in a crowd share a transaction, so that each costs less the more there are."""

import asyncio
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from fastapi import Request
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.platform.web import in_transaction

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_LARGEST = 200


class Batches(Generic[Item, Outcome]):
    """A request that finds its key idle is served at once. The next batch waits `pause` seconds after it."""

    def __init__(self, work: Callable[[Session, list[Item]], list[Outcome]], pause: float) -> None:
        self._work, self._pause = work, pause
        self._queues: dict[Hashable, list[tuple[Item, asyncio.Future[Outcome]]]] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    async def submit(self, request: Request, key: Hashable, item: Item) -> Outcome:
        """Returns once the item's batch is committed."""
        key, outcome = (request.app, key), asyncio.get_running_loop().create_future()
        if key not in self._queues:
            self._queues[key] = []
            self._tasks.add(task := asyncio.create_task(self._serve(request, key)))
            task.add_done_callback(self._tasks.discard)
        self._queues[key].append((item, outcome))
        # The batch goes on for the others if this request is given up.
        served: Outcome = await asyncio.shield(outcome)
        return served

    async def _serve(self, request: Request, key: Hashable) -> None:
        queue = self._queues[key]
        try:
            while batch := queue[:_LARGEST]:
                del queue[: len(batch)]
                await self._commit(request, batch)
                await asyncio.sleep(self._pause)
        finally:
            del self._queues[key]

    async def _commit(self, request: Request, batch: list[tuple[Item, asyncio.Future[Outcome]]]) -> None:
        try:
            outcomes = await in_transaction(request, lambda db: self._work(db, [item for item, _ in batch]))
        except Exception as error:
            for entry in batch:
                if len(batch) == 1 or isinstance(error, OperationalError):
                    entry[1].set_exception(error)
                else:
                    # One item that crashes must not take the others with it.
                    await self._commit(request, [entry])
        else:
            for (_item, waiting), outcome in zip(batch, outcomes, strict=True):
                waiting.set_result(outcome)
