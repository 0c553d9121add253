"""What selecting, adding, undoing and presence cost. Run `python -m benchmarks.diagram`."""

import json
import re
import statistics
import time
from collections.abc import Callable

import httpx2
import psutil

from benchmarks.serving import Served, serving

TIMES = 40


def tree(events: int) -> bytes:
    """Gate n has four events of its own, and the gates 2n and 2n + 1."""
    count = events // 4
    own = {n: [f"E{n}.{part}" for part in range(4)] for n in range(1, count + 1)}
    gates = [
        {"id": f"G{n}", "type": "or", "inputs": own[n] + [f"G{m}" for m in (2 * n, 2 * n + 1) if m <= count]}
        for n in own
    ]
    basic = [{"id": tag, "probability": 1e-6} for tags in own.values() for tag in tags]
    return json.dumps({"format": 1, "title": "Tree", "events": basic, "gates": gates}).encode()


def measure(served: Served, name: str, request: Callable[[int], httpx2.Response]) -> None:
    web, waits = psutil.Process(served.pid), []
    request(TIMES).raise_for_status()
    before = sum(web.cpu_times()[:2])
    for number in range(TIMES):
        start = time.perf_counter()
        request(number).raise_for_status()
        waits.append(time.perf_counter() - start)
    cpu = (sum(web.cpu_times()[:2]) - before) / TIMES
    print(f"  {name:<10} median {statistics.median(waits) * 1000:6.1f} ms, web CPU {cpu * 1000:6.1f} ms")


def measure_all(served: Served, events: int) -> None:
    study = served.add_study(tree(events))
    page = f"{study}/gates/view?id=G1"
    with httpx2.Client(base_url=served.url, cookies=served.cookies, follow_redirects=True) as browser:
        token = re.findall(r'name="csrf" value="(\w+)"', browser.get(page).text)[0]

        def post(path: str, **fields: str) -> httpx2.Response:
            return browser.post(path, data={"csrf": token} | fields)

        print(f"{events} events")
        measure(served, "health", lambda _number: browser.get("/healthz"))
        measure(served, "select", lambda number: browser.get(f"{page}&at=E1.{number % 4}"))
        measure(
            served, "presence", lambda number: post(f"{study}/presence", at=f"gates:G{number}", focus="1")
        )
        measure(served, "add", lambda number: post(page, do="event", gate="G2", id=f"new-{number}"))
        measure(served, "undo", lambda _number: post(f"{study}/undo"))


if __name__ == "__main__":
    with serving() as running:
        for size in (20, 2000):
            measure_all(running, size)
