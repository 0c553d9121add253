"""In Chromium, the CPU that each gesture takes in a grid of 5,000 rows: the page's, and the web process's."""

import os
import shutil
import sys
from collections.abc import Callable

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.serving import Served, serving

ROWS = 5000
_EMPTY = b"format: 1\ntitle: Plant"
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
_FRAME = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def hazop_row(n: int) -> str:
    texts = (f"Valve XV-{n} fails shut during a transfer", f"Vessel V-{n} is overfilled; spill and pool fire")
    return "\t".join((f"Node {n // 50}", "Flow", "no", "No flow", *texts, f"Alarm LAH-{n}; trip LSHH-{n}"))


def event_row(n: int) -> str:
    return f"XV-{n}\tValve {n} fails to close\t{1 + n % 9},5E-7\t{6 * (1 + n % 4)} months"


class Meter:
    def __init__(self, page: Page, server: Served) -> None:
        self.page, self.web = page, psutil.Process(server.pid)
        self.tools = page.context.new_cdp_session(page)
        self.tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def _seconds(self) -> tuple[float, float]:
        metrics = {one["name"]: one["value"] for one in self.tools.send("Performance.getMetrics")["metrics"]}
        return metrics["TaskDuration"], sum(self.web.cpu_times()[:2])

    def settle(self) -> None:
        """Until it is saved, calculated and drawn."""
        done = "!grid.store.queue.length && !grid.line.isBusy && grid.store.layout && !grid.store.isStale"
        found = "document.querySelector('[data-grid]').grid"
        self.page.wait_for_function(
            f"() => {{ const grid = {found}; return {done}; }}", polling=250, timeout=300_000
        )

    def measure(
        self, title: str, gesture: Callable[[], object], times: int = 1, *, saves: bool = False
    ) -> None:
        before = self._seconds()
        for _ in range(times):
            gesture()
            self.page.evaluate(_FRAME)
            if saves:
                self.settle()
        page, web = (1e3 * (now - then) / times for now, then in zip(self._seconds(), before, strict=True))
        print(
            f"  {title}: {page:.1f} ms in the page" + (f", {web:.0f} ms in the web process" if saves else "")
        )

    def keys(self, *keys: str) -> Callable[[], object]:
        def press() -> None:
            for key in keys:
                self.page.keyboard.press(key)

        return press


def try_grid(page: Page, server: Served, name: str, row: Callable[[int], str], across: int) -> None:
    print(f"{name}, {ROWS} rows")
    page.goto(f"{server.url}{server.add_study(_EMPTY)}/grids/{name}")
    meter = Meter(page, server)
    meter.settle()
    page.evaluate("text => navigator.clipboard.writeText(text)", "\n".join(map(row, range(ROWS))))
    meter.measure("pasting them all", meter.keys("Control+v"), saves=True)
    if page.evaluate("document.querySelector('[data-grid]').grid.store.stored.size") != ROWS:
        sys.exit("The paste was not saved.")
    meter.keys("Control+Home", *["ArrowRight"] * across, *["PageDown"] * 20)()
    meter.measure("an arrow key", meter.keys("ArrowDown"), 60)
    scroll = "document.querySelector('.grid-frame').scrollBy(0, 120)"
    meter.measure("a notch of the wheel", lambda: page.evaluate(scroll), 60)
    meter.measure("opening a cell", meter.keys("v", "Escape", "Escape"), 5)
    page.keyboard.press("v")
    meter.measure("a letter", meter.keys("a"), 40)
    meter.keys("Escape", "Escape")()
    meter.measure("saving a cell", meter.keys("7", "Enter"), 10, saves=True)
    meter.measure("moving a row", meter.keys("Alt+ArrowUp"), 4, saves=True)
    meter.measure("sorting", lambda: page.locator("th[data-column]").nth(across).dispatch_event("click"), 2)
    page.keyboard.press("Control+f")
    meter.measure("a letter in the filter", meter.keys("1"), 3)


def main() -> None:
    names = ("chromium-headless-shell", "chromium")
    chromium = os.environ.get("PARAPET_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        sys.exit("Chromium is not on PATH. Install it, or set PARAPET_CHROMIUM.")
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
        for name, value in server.cookies.items():
            context.add_cookies([{"name": name, "value": value, "url": server.url}])
        for name, row, across in (("hazop", hazop_row, 5), ("events", event_row, 3)):
            with context.new_page() as page:
                page.set_viewport_size({"width": 1440, "height": 900})
                try_grid(page, server, name, row, across)


if __name__ == "__main__":
    main()
