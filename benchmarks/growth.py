"""One score, from saving to the page with the new figures, in a small study and in large ones."""

import argparse
import json
import re
import statistics
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx2
import psutil

from benchmarks.plant_study import plant
from benchmarks.serving import Served, serving

EDITS = 21


def cpu_by_process(server: Served) -> dict[int, float]:
    """The web server, the worker, their children and Postgres."""
    master = int(next(Path(server.data_dir).rglob("postmaster.pid")).read_text().split()[0])
    found = {}
    for top in map(psutil.Process, (server.pid, master)):
        for process in (top, *top.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                found[process.pid] = float(sum(process.cpu_times()[:2]))
    return found


def score(server: Served, browser: httpx2.Client, study: str, letter: str) -> tuple[float, str]:
    """The seconds that it took, and the frequencies then shown."""
    event = server.api.get(f"{study}/events/XV-0").raise_for_status().json()
    event["influences"][0]["score"] = letter
    with browser.stream("GET", f"{study}/changes") as stream:
        notices = (line for line in stream.iter_lines() if line.startswith("data"))
        start = time.perf_counter()
        server.api.put(f"{study}/events/XV-0", json=event).raise_for_status()
        while server.api.get(f"{study}/runs", params={"limit": 1}).json()["items"][0]["status"] != "done":
            next(notices)
        page = browser.get(f"{study}/worksheet").raise_for_status().text
        seconds = time.perf_counter() - start
    if 'class="stale"' in page or not (ticker := re.search(r'class="ticker".*?</ul>', page, re.DOTALL)):
        sys.exit("The page does not show current figures.")
    return seconds, ticker[0]


def measure(server: Served, browser: httpx2.Client, events: int) -> tuple[float, float]:
    study = server.add_study(json.dumps(plant(events // 100)).encode())
    for letter in "BE":
        score(server, browser, study, letter)
    before = cpu_by_process(server)
    # Each differs from the last few, so that no result is still stored.
    edits = [score(server, browser, study, "ABCDEF"[number % 6]) for number in range(EDITS)]
    cpu = sum(now - before.get(pid, 0) for pid, now in cpu_by_process(server).items()) / EDITS
    if len({shown for _seconds, shown in edits}) < 2:
        sys.exit("The scores do not move the figures.")
    median = statistics.median(seconds for seconds, _shown in edits)
    size = len(browser.get(f"{study}/results").raise_for_status().content)
    print(
        f"{events:6} events: median {1e3 * median:.0f} ms, CPU {1e3 * cpu:.0f} ms, "
        f"results page {size / 1e3:.0f} kB",
        flush=True,
    )
    return median, cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("events", type=int, nargs="*", default=[200, 10_000, 20_000])
    sizes = parser.parse_args().events
    with (
        serving() as server,
        httpx2.Client(base_url=server.url, cookies=server.cookies, timeout=60) as browser,
    ):
        # The first only warms the server up.
        _, first, *others = [measure(server, browser, events) for events in [sizes[0], *sizes]]
    for events, (median, cpu) in zip(sizes[1:], others, strict=True):
        print(
            f"{events} against {sizes[0]}: {median / first[0]:.2f} times as long, "
            f"{cpu / first[1]:.2f} times the CPU"
        )


if __name__ == "__main__":
    main()
