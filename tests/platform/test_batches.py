import asyncio
from types import SimpleNamespace

from app.platform.web.batches import Batches
from tests.support.loops import run_async


def test_requests_that_wait_share_a_transaction_and_one_that_crashes_fails_alone(database):
    class App:
        state = SimpleNamespace(database=database, turns=asyncio.Semaphore())

    request, sizes = SimpleNamespace(app=App), []

    def invert(_session, numbers):
        sizes.append(len(numbers))
        return [1 / number for number in numbers]

    async def crowds():
        batches = Batches(invert, pause=0)
        return [
            await asyncio.gather(*(batches.submit(request, "key", n) for n in crowd), return_exceptions=True)
            for crowd in ([1, 2, 4], [5, 0, 8])
        ]

    sound, (before, crashed, after) = run_async(crowds())
    assert (sound, before, type(crashed), after) == ([1, 0.5, 0.25], 0.2, ZeroDivisionError, 0.125)
    assert sizes == [3, 3, 1, 1, 1]
