"""A full room: 1,000 phones answer within 10 s, then see the reveal and the next question."""

import argparse
import asyncio
import random
import re
import statistics
import time
from dataclasses import dataclass, field
from urllib.parse import urlencode, urlsplit

from app.examples import EXAMPLES
from app.platform.open_files import allow_many_connections
from benchmarks.serving import Meter, Served, serving

PARTICIPANTS = 1000
SECONDS = 10
_REASONS = ("", "", "The last audit found two overdue tests", "Night shifts have had no training on it")


@dataclass(frozen=True)
class View:
    asked_at: float
    seen_at: float
    text: str


@dataclass
class Browser:
    """Bare HTTP, since a client library would take more of the two cores than the server does."""

    port: int
    cookies: dict[str, str] = field(default_factory=dict)
    views: list[View] = field(default_factory=list)

    async def open(
        self, path: str, form: dict[str, object] | None = None
    ) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port, limit=2**22)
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
        reader, writer = await self.open(path, form)
        text = (await reader.read()).decode()
        writer.close()
        if text[9] not in "23":
            raise RuntimeError(f"{path}: {text[:300]}")
        self.cookies |= dict(re.findall(r"set-cookie: (\w+)=([^;]*)", text[: text.index("\r\n\r\n")]))
        return text

    async def follow(self, page: str) -> None:
        """As a page does: show what a notice brings, or else fetch itself, one request at a time."""
        [address] = re.findall(r'id="stream" data-address="([^"]+)"', await self.fetch(page))
        reader, _writer = await self.open(address)
        is_due = asyncio.Event()

        async def refresh() -> None:
            while await is_due.wait():
                is_due.clear()
                asked_at, text = time.perf_counter(), await self.fetch(page)
                self.views.append(View(asked_at, time.perf_counter(), text))

        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(refresh())
            while line := await reader.readline():
                if line.startswith(b"data:") and line[5:].strip():
                    self.views.append(View(time.perf_counter(), time.perf_counter(), line.decode()))
                elif line.startswith(b"data:"):
                    is_due.set()


async def shown_to_all(browsers: list[Browser], words: str) -> float:
    """When the last of them first showed these words."""
    last = 0.0
    async with asyncio.timeout(120):
        for browser in browsers:
            while not (moments := [view.seen_at for view in browser.views if words in view.text]):
                await asyncio.sleep(0.05)
            last = max(last, moments[0])
    return last


def delays_of(answers: list[tuple[float, float]], screens: list[View]) -> list[float]:
    """A screen surely counts an answer if it was asked for once that was saved, or counts all sent so far."""
    whole = [
        int(re.findall(r'data-answers="(\d+)"', screen.text)[0])
        >= sum(sent < screen.seen_at for sent, _saved in answers)
        for screen in screens
    ]
    return sorted(
        next(
            screen.seen_at - sent
            for screen, is_whole in zip(screens, whole, strict=True)
            if screen.asked_at > saved or (is_whole and screen.seen_at > sent)
        )
        for sent, saved in answers
    )


async def measure(served: Served, participants: int, seconds: float, pacing: str = "facilitator") -> None:
    study = served.add_study(EXAMPLES["heater"].read_bytes())
    created = served.api.post(f"{study}/workshops", json={"title": "Benchmark", "pacing": pacing}).json()
    path, port, meter = f"/workshops/{created['id']}", urlsplit(served.url).port or 80, Meter(served)
    projector, console = Browser(port, dict(served.cookies)), Browser(port, dict(served.cookies))
    await projector.fetch(f"{path}/projector")
    idle = meter.megabytes()

    phones = [Browser(port) for _ in range(participants)]
    tokens, streams = [], []
    with meter.measuring("each arrival", participants):
        for number, phone in enumerate(phones):
            [csrf, *_] = re.findall(r'name="csrf" value="(\w+)"', await phone.fetch("/join"))
            await phone.fetch("/join", {"csrf": csrf, "code": created["code"], "name": f"Expert {number}"})
            streams.append(asyncio.create_task(phone.follow(f"{path}/seat")))
            tokens.append(csrf)
        await shown_to_all(phones, "")
    streams += map(asyncio.create_task, (projector.follow(f"{path}/projector"), console.follow(path)))
    await shown_to_all([projector, console], "Benchmark")

    chance = random.Random(1)

    async def answer(phone: Browser, csrf: str) -> tuple[float, float]:
        tap = {"question": 1, "round": 1, "value": chance.choice("ABCDEF"), "reason": chance.choice(_REASONS)}
        await asyncio.sleep(chance.uniform(0, seconds))
        sent = time.perf_counter()
        await phone.fetch(f"{path}/seat/taps", tap | {"csrf": csrf, "device": "phone", "tap": 1})
        return sent, time.perf_counter()

    with meter.measuring("each answer, with the projector and the console following", participants):
        answers = await asyncio.gather(*map(answer, phones, tokens))
        await shown_to_all([projector], f'data-answers="{participants}"')
    delays = delays_of(answers, projector.views)
    print(
        f"From answer to projector: median {1e3 * statistics.median(delays):.0f} ms, "
        f"p95 {1e3 * delays[int(0.95 * len(delays))]:.0f} ms, slowest {1e3 * delays[-1]:.0f} ms"
    )

    async def conduct(what: str, words: str, method: str, route: str, body: object = None) -> None:
        await asyncio.sleep(1)
        for phone in phones:
            phone.views.clear()
        with meter.measuring(what):
            start = time.perf_counter()
            (await asyncio.to_thread(served.api.request, method, path + route, json=body)).raise_for_status()
            print(f"From {what} to the last phone: {await shown_to_all(phones, words) - start:.2f} s")
            await asyncio.sleep(1)

    await conduct("a question's reveal", "Your answer ", "POST", "/questions/1/reveal")
    stored = len(served.api.get(f"{path}/results").json()["items"][0]["answers"])
    await conduct("a new vote on it", "Keep it", "POST", "/questions/1/rounds")
    await conduct("the next question", "title2", "PATCH", "", {"current_question": 2})
    await conduct("the reveal of all questions", "is revealed", "POST", "/reveal")
    print(f"Answers stored: {stored} of {participants}")
    print(f"Web process: {idle:.0f} MB before the room fills, {meter.megabytes():.0f} MB at the end")
    for stream in streams:
        stream.cancel()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--participants", type=int, default=PARTICIPANTS)
    parser.add_argument("--seconds", type=float, default=SECONDS, help="Within which all answer.")
    parser.add_argument("--pacing", choices=("facilitator", "self"), default="facilitator")
    given = parser.parse_args()
    with serving() as running:
        allow_many_connections()
        asyncio.run(asyncio.wait_for(measure(running, given.participants, given.seconds, given.pacing), 600))
