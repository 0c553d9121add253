"""In Chromium, the time from clicking a score to seeing the new frequency; and the CPU that samples take."""

import os
import shutil
import statistics
import sys
import time
import timeit
from functools import partial

from playwright.sync_api import Page, sync_playwright

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from benchmarks.serving import Served, serving

# The second is averaged over time, and the first is not.
COMPARED = ("heater", "pressure-trip")
SAMPLES = 2000
CLICKS = 40
PAUSE_MILLISECONDS = 300
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]

# The page's own clock runs from the click to the end of the first frame with the new, current figures.
_STOPWATCH = """() => {
  const figures = () => document.querySelector(".ticker").textContent;
  const before = figures();
  window.stopwatch = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("The frequency did not change.")), 30000);
    document.addEventListener("click", (click) => {
      const look = () => {
        if (figures() === before || document.querySelector("#live.stale")) requestAnimationFrame(look);
        else setTimeout(() => resolve([performance.now() - click.timeStamp, figures()]));
      };
      look();
    }, {once: true, capture: true});
  });
}"""


def click(page: Page, score: str) -> tuple[float, str]:
    """The milliseconds that it took, and the frequencies then shown."""
    page.wait_for_timeout(PAUSE_MILLISECONDS)
    page.evaluate(_STOPWATCH)
    page.locator("form[aria-label^='Score of']").first.get_by_role("button", name=score, exact=True).click()
    milliseconds, shown = page.evaluate("window.stopwatch")
    return milliseconds, shown


def scoring(page: Page, server: Served, example: str) -> None:
    page.goto(f"{server.url}{server.add_study(EXAMPLES[example].read_bytes())}/worksheet")
    clicks = [click(page, score) for score in "AF" * (CLICKS // 2)]
    if len({shown for _, shown in clicks}) != 2:
        sys.exit("Two scores must give two sets of frequencies.")
    times = [milliseconds for milliseconds, _ in clicks]
    p95 = statistics.quantiles(times, n=20, method="inclusive")[-1]
    print(
        f"{example}, {len(times)} clicks: median {statistics.median(times):.0f} ms, "
        f"95th percentile {p95:.0f} ms, fastest {min(times):.0f} ms, slowest {max(times):.0f} ms"
    )


def calculating(example: str) -> None:
    study = read_study(EXAMPLES[example].read_bytes())
    for title, options in (("figures", Options()), (f"{SAMPLES} samples", Options(samples=SAMPLES))):
        seconds = timeit.repeat(
            partial(calculate, study, options), timer=time.process_time, number=1, repeat=11
        )
        print(f"{example}, {title}: median {1e3 * statistics.median(seconds):.1f} ms of CPU")


def main() -> None:
    chromium = (
        os.environ.get("PARAPET_CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("chromium-headless-shell")
    )
    if chromium is None:
        sys.exit("Chromium is not on PATH. Install it, or set PARAPET_CHROMIUM.")
    for example in COMPARED:
        calculating(example)
    with serving() as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=_QUIET).new_page()
        for name, value in server.cookies.items():
            page.context.add_cookies([{"name": name, "value": value, "url": server.url}])
        for example in COMPARED:
            scoring(page, server, example)


if __name__ == "__main__":
    main()
