"""Live updates: Postgres notifications, passed on to browsers as server-sent events.

A stream says “changed”, on connecting and after each change, and the page then fetches its state by an
ordinary request, under the ordinary access rules. Only a broadcast carries content, for a crowd that would
otherwise all ask at once.
"""

import asyncio
import logging
import secrets
import threading
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import psycopg
from fastapi import Request
from sqlalchemy import bindparam, func, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session
from sse_starlette import EventSourceResponse

from app.language.messages import Message
from app.platform.database import Database
from app.platform.errors import RequestError, TooManyAttemptsError
from app.platform.web import client_address, cookies, in_transaction

_CHANNEL = "parapet"
# Every stream listens to this topic, and checks again that its reader may still read.
ACCESS = "access"
# Nobody announces that a session has expired, so a stream also checks this often, in seconds.
RECHECK = 60.0
# In each web process. A whole site's phones may share one address.
MOST_BY_ADDRESS = 2000
MOST_BY_SESSION = 50
# Without HTTP/2 a browser has six connections for all its windows. Past this many streams, its pages are told
# whether anything has changed, and to ask again.
MOST_BY_BROWSER = 3
ASK_AGAIN_MILLISECONDS = 2000
# Topics that share a counter cause each other a needless refresh, and no more.
_COUNTERS = 4096
_NOTIFY = select(func.pg_notify(_CHANNEL, bindparam("topic")))

T = TypeVar("T")

log = logging.getLogger(__name__)


def announce(session: Session, topic: str) -> None:
    """Delivered when the transaction commits."""
    session.execute(_NOTIFY, {"topic": topic})


class _Reader:
    def __init__(self) -> None:
        self.woken = asyncio.Event()
        self.topics: set[str] = set()


class _Crowd:
    """The streams of one broadcast."""

    def __init__(self) -> None:
        self.turn = asyncio.Lock()
        self.stamp = ""
        self.state: Any = None


class Hub:
    """One listening connection for the whole process."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._readers: defaultdict[str, set[_Reader]] = defaultdict(set)
        self._stop = threading.Event()
        self._open: Counter[str] = Counter()
        self._epoch, self._counts = secrets.token_hex(8), [0] * _COUNTERS
        self.crowds: WeakValueDictionary[Hashable, _Crowd] = WeakValueDictionary()
        self._heard = 0

    def stamp(self, topics: Iterable[str]) -> str:
        """It differs after any change to one of the topics, and from any other process's."""
        return f"{self._epoch}-{sum(self._counts[hash(topic) % _COUNTERS] for topic in topics)}"

    def moment(self, topics: Iterable[str] | None = None) -> str:
        """Now, or when one of these topics last changed. Only moments of one epoch can be compared."""
        heard = self._heard if topics is None else max(self._counts[hash(one) % _COUNTERS] for one in topics)
        return f"{self._epoch}:{heard}"

    def has_room(self, limits: Mapping[str, int]) -> bool:
        return all(self._open[client] < most for client, most in limits.items())

    @contextmanager
    def counting(self, clients: Iterable[str]) -> Iterator[None]:
        one_each = Counter(list(clients))
        self._open.update(one_each)
        try:
            yield
        finally:
            self._open -= one_each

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
                    loop.call_soon_threadsafe(self._wake_all)
                    while not self._stop.is_set():
                        for notice in connection.notifies(timeout=0.25):
                            loop.call_soon_threadsafe(self._wake, [notice.payload])
            except psycopg.Error as error:
                log.warning("Live updates lost the database and will reconnect: %s", error)
                self._stop.wait(1)

    def _wake_all(self) -> None:
        """Anything may have happened while nobody listened."""
        self._epoch = secrets.token_hex(8)
        self._wake(list(self._readers))

    def _wake(self, topics: Iterable[str]) -> None:
        for topic in topics:
            self._counts[hash(topic) % _COUNTERS] = self._heard = self._heard + 1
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
            clock = asyncio.get_running_loop().time
            due = clock() + RECHECK
            while True:
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(due):
                        await reader.woken.wait()
                if clock() >= due:
                    reader.topics.add(ACCESS)
                    due = clock() + RECHECK
                reader.woken.clear()
                changed, reader.topics = reader.topics, set()
                if changed:
                    yield changed
        finally:
            for topic in topics:
                self._readers[topic].discard(reader)
                if not self._readers[topic]:
                    del self._readers[topic]


async def _patiently(request: Request, work: Callable[[Session], T]) -> T:
    while True:
        try:
            return await in_transaction(request, work)
        except OperationalError:
            # The stream stays open, and silent, until the database is back.
            await asyncio.sleep(1)


def stream(
    request: Request,
    topics: list[str],
    check: Callable[[Session], object],
    pauses: Mapping[str, float] | None = None,
) -> EventSourceResponse:
    """`check` raises a `RequestError` once the reader has lost access, which ends the stream.

    A busy topic has a pause, in seconds. Whatever changes within it is merged into the next notice.
    """

    async def content(changed: set[str], _is_first: bool) -> str:
        if ACCESS in changed:
            await _patiently(request, check)
        return ""

    return _respond(request, topics, content, pauses or {})


def broadcast(
    request: Request,
    topics: list[str],
    key: Hashable,
    read: Callable[[Session], T],
    check: Callable[[T], object],
    show: Callable[[T, bool], str],
) -> EventSourceResponse:
    """After a change `read` runs once, for all the streams of this `key`.

    From what it gave, `check` raises a `RequestError` if this reader has lost access, and `show` gives them
    their content, on one line. It is told if the stream is new, since their page may then be newer than what
    was read. Access must be of a kind that does not expire unannounced.
    """
    hub: Hub = request.app.state.hub
    crowd = hub.crowds.setdefault(key, _Crowd())

    async def content(changed: set[str], is_first: bool) -> str:
        async with crowd.turn:
            # One stream to a turn of the event loop, which serves other requests in between.
            await asyncio.sleep(0)
            if (stamp := hub.stamp([ACCESS, *topics])) != crowd.stamp:
                crowd.state, crowd.stamp = await _patiently(request, read), stamp
            check(crowd.state)
            return "" if changed == {ACCESS} else show(crowd.state, is_first)

    return _respond(request, topics, content, {})


def _respond(
    request: Request,
    topics: list[str],
    content: Callable[[set[str], bool], Awaitable[str]],
    pauses: Mapping[str, float],
) -> EventSourceResponse:
    hub: Hub = request.app.state.hub
    limits = {f"address {client_address(request)}": MOST_BY_ADDRESS}
    if token := request.cookies.get(cookies.SESSION):
        limits[f"session {token}"] = MOST_BY_SESSION
    if not hub.has_room(limits):
        raise TooManyAttemptsError(Message("Too many live pages are open from here. Close some, and reload."))

    browser = request.cookies.get(cookies.BROWSER)
    share = {f"browser {browser}": MOST_BY_BROWSER} if browser else {}

    async def events() -> AsyncIterator[dict[str, str | int] | bytes]:
        # Again, since streams asked for together all passed the first check.
        if not hub.has_room(limits):
            return
        if not hub.has_room(share):
            if (stamp := hub.stamp(topics)) != request.headers.get("last-event-id"):
                yield {"event": "changed", "data": ""}
            yield {"event": "later", "data": "", "id": stamp, "retry": ASK_AGAIN_MILLISECONDS}
            return
        with hub.counting(limits | share):
            is_first = True
            async for changed in hub.changes([ACCESS, *topics]):
                try:
                    data = await content(changed, is_first)
                except RequestError:
                    yield {"event": "ended", "data": ""}
                    return
                if changed != {ACCESS}:
                    moment = f"id: {hub.moment([ACCESS, *topics])}\r\n" if is_first else ""
                    yield f"{moment}event: changed\r\ndata: {data}\r\n\r\n".encode()
                if not is_first and (pause := max(pauses.get(topic, 0) for topic in changed)):
                    await asyncio.sleep(pause)
                is_first = False

    return EventSourceResponse(events(), send_timeout=30)
