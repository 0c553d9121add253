"""Uploads wait for a turn before they take a database connection, a thread or a child process."""

import asyncio
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager, nullcontext
from weakref import WeakValueDictionary


class Lane:
    """So many at once, but one for each person: however many they send, the others do not wait for them."""

    def __init__(self, at_once: int) -> None:
        self._places = asyncio.Semaphore(at_once)
        self._people: WeakValueDictionary[Hashable, asyncio.Lock] = WeakValueDictionary()

    @asynccontextmanager
    async def turn(self, person: Hashable | None) -> AsyncIterator[None]:
        """A stranger needs no queue of their own, since nothing that they send is read as a file."""
        own_queue = nullcontext() if person is None else self._people.setdefault(person, asyncio.Lock())
        async with own_queue, self._places:
            yield
