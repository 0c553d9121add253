"""Live updates: Postgres notifications, passed on to browsers as server-sent events.

A stream carries no content. It says “changed”, on connecting and after each change, and the page
then fetches its state by an ordinary request, under the ordinary access rules.
"""

import asyncio
import logging
import threading
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager

import psycopg
from fastapi import Request
from sqlalchemy import func, select
from sqlalchemy.orm import Session
from sse_starlette import EventSourceResponse

from app.platform.database import Database
from app.platform.errors import RequestError
from app.platform.web import in_transaction

_CHANNEL = "parapet"
# Every stream listens to this topic, and checks again that its reader may still read.
ACCESS = "access"

log = logging.getLogger(__name__)


def announce(session: Session, topic: str) -> None:
    """Delivered when the transaction commits."""
    session.execute(select(func.pg_notify(_CHANNEL, topic)))


class _Reader:
    def __init__(self) -> None:
        self.woken = asyncio.Event()
        self.topics: set[str] = set()


class Hub:
    """One listening connection for the whole process."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._readers: defaultdict[str, set[_Reader]] = defaultdict(set)
        self._stop = threading.Event()

    @asynccontextmanager
    async def listening(self) -> AsyncIterator[None]:
        # A thread, since async psycopg refuses the default event loop of Windows.
        thread = threading.Thread(target=self._listen, args=(asyncio.get_running_loop(),), daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            await asyncio.to_thread(thread.join, 2)

    def _listen(self, loop: asyncio.AbstractEventLoop) -> None:
        while not self._stop.is_set():
            try:
                with self._database.connect(autocommit=True) as connection:
                    connection.execute(f"LISTEN {_CHANNEL}")
                    # Anything may have happened while nobody listened.
                    loop.call_soon_threadsafe(lambda: self._wake(list(self._readers)))
                    while not self._stop.is_set():
                        for notice in connection.notifies(timeout=0.25):
                            loop.call_soon_threadsafe(self._wake, [notice.payload])
            except psycopg.Error as error:
                log.warning("Live updates lost the database and will reconnect: %s", error)
                self._stop.wait(1)

    def _wake(self, topics: Iterable[str]) -> None:
        for topic in topics:
            for reader in self._readers.get(topic, ()):
                reader.topics.add(topic)
                reader.woken.set()

    async def changes(self, topics: list[str]) -> AsyncIterator[set[str]]:
        """All the topics at once, then those that have changed since they were last given."""
        reader = _Reader()
        for topic in topics:
            self._readers[topic].add(reader)
        try:
            yield set(topics)
            while await reader.woken.wait():
                reader.woken.clear()
                changed, reader.topics = reader.topics, set()
                yield changed
        finally:
            for topic in topics:
                self._readers[topic].discard(reader)
                if not self._readers[topic]:
                    del self._readers[topic]


def stream(request: Request, topics: list[str], check: Callable[[Session], object]) -> EventSourceResponse:
    """`check` raises a `RequestError` once the reader has lost access, which ends the stream."""
    hub: Hub = request.app.state.hub

    async def events() -> AsyncIterator[dict[str, str]]:
        async for changed in hub.changes([ACCESS, *topics]):
            if ACCESS in changed:
                try:
                    await in_transaction(request, check)
                except RequestError:
                    yield {"event": "ended", "data": ""}
                    return
            if changed != {ACCESS}:
                yield {"event": "changed", "data": ""}

    return EventSourceResponse(events(), send_timeout=30)
