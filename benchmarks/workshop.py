"""200 connected participants answer within 5 seconds: how soon does the projector show each answer?"""

import asyncio
import random
import re
import statistics
import time
from dataclasses import dataclass, field
from urllib.parse import urlencode, urlsplit

import psutil

from app.examples import EXAMPLES
from benchmarks.serving import Served, serving

PARTICIPANTS = 200
SECONDS = 5


@dataclass
class Browser:
    """Bare HTTP, since a client library would take more of the two cores than the server does."""

    port: int
    cookies: dict[str, str] = field(default_factory=dict)

    async def open(
        self, path: str, form: dict[str, object] | None = None
    ) -> tuple[asyncio.StreamReader, object]:
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        body = urlencode(form or {})
        head = [
            f"{'POST' if form else 'GET'} {path} HTTP/1.1",
            f"Host: 127.0.0.1:{self.port}",
            "Connection: close",
            "Content-Type: application/x-www-form-urlencoded",
            f"Content-Length: {len(body)}",
            f"Cookie: {'; '.join(f'{name}={value}' for name, value in self.cookies.items())}",
        ]
        writer.write("\r\n".join([*head, "", body]).encode())
        return reader, writer

    async def fetch(self, path: str, form: dict[str, object] | None = None) -> str:
        reader, _writer = await self.open(path, form)
        text = (await reader.read()).decode()
        if text[9] not in "23":
            raise RuntimeError(f"{path}: {text[:300]}")
        self.cookies |= dict(re.findall(r"set-cookie: (\w+)=([^;]*)", text))
        return text

    async def follow(self, stream: str, page: str, seen: list[tuple[float, str]]) -> None:
        """As a page does: fetch itself after each notice, one request at a time."""
        reader, _writer = await self.open(stream)
        while notices := await reader.read(65536):
            if b"event: changed" in notices:
                text = await self.fetch(page)
                seen.append((time.perf_counter(), text))


def megabytes(pid: int) -> float:
    return psutil.Process(pid).memory_info().rss / 2**20


async def measure(served: Served) -> None:
    study = served.add_study(EXAMPLES["heater"].read_bytes())
    created = served.api.post(
        f"{study}/workshops", json={"title": "Benchmark", "pacing": "facilitator"}
    ).json()
    path, port = f"/workshops/{created['id']}", urlsplit(served.url).port or 80
    screens: list[tuple[float, str]] = []
    phones: list[tuple[float, str]] = []
    projector = Browser(port, dict(served.cookies))
    await projector.fetch(f"{path}/projector")
    idle = megabytes(served.pid)
    streams = [asyncio.create_task(projector.follow(f"{path}/changes", f"{path}/projector", screens))]

    seats = []
    for number in range(PARTICIPANTS):
        phone = Browser(port)
        [csrf, *_] = re.findall(r'name="csrf" value="(\w+)"', await phone.fetch("/join"))
        await phone.fetch("/join", {"csrf": csrf, "code": created["code"], "name": f"Expert {number}"})
        streams.append(asyncio.create_task(phone.follow(f"{path}/seat/changes", f"{path}/seat", phones)))
        seats.append((phone, csrf))
    await until_there_are(phones, PARTICIPANTS)

    chance = random.Random(1)

    async def answer(phone: Browser, csrf: str) -> float:
        await asyncio.sleep(chance.uniform(0, SECONDS))
        sent = time.perf_counter()
        tap = {"question": 1, "round": 1, "value": chance.choice("ABCDEF"), "device": "phone", "tap": 1}
        await phone.fetch(f"{path}/seat", tap | {"csrf": csrf})
        return sent

    screens.clear()
    sent = await asyncio.gather(*(answer(*seat) for seat in seats))
    await asyncio.sleep(2)
    delays = sorted(
        next(at for at, screen in screens if f"✓ Expert {number}<" in screen) - sent[number]
        for number in range(PARTICIPANTS)
    )
    phones.clear()
    start = time.perf_counter()
    await asyncio.to_thread(served.api.post, f"{path}/reveal")
    await until_there_are(phones, PARTICIPANTS)
    stored = len(served.api.get(f"{path}/results").json()["items"][0]["answers"])

    print(f"Answers stored: {stored} of {PARTICIPANTS}")
    print(
        f"From answer to projector: median {1e3 * statistics.median(delays):.0f} ms, "
        f"p95 {1e3 * delays[int(0.95 * len(delays))]:.0f} ms, slowest {1e3 * delays[-1]:.0f} ms"
    )
    print(f"From the reveal to the last phone: {phones[-1][0] - start:.1f} s")
    print(f"Web process: {idle:.0f} MB before the room fills, {megabytes(served.pid):.0f} MB at the end")
    for stream in streams:
        stream.cancel()


async def until_there_are(pages: list[tuple[float, str]], count: int) -> None:
    async with asyncio.timeout(60):
        while len(pages) < count:
            await asyncio.sleep(0.05)


if __name__ == "__main__":
    with serving() as running:
        asyncio.run(measure(running))
