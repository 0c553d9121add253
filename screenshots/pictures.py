"""The manual's pictures, by the names of their files."""

from collections.abc import Callable
from dataclasses import dataclass

from playwright.sync_api import Page


@dataclass(frozen=True)
class Picture:
    path: str  # in which a name in braces is one of the stage's `names`
    height: int  # at most
    top: str | None = "main h1"  # where it begins; with none, it is the whole window
    width: int = 1200
    seen_by: str = "analyst"
    prepare: Callable[[Page], None] | None = None


_WORKSHEET = b"""Event,Probability,RIF,Weight,Score
FT-3200B,2.9 E-3,Equipment design,2,A
,,Power supply,6,D
LT-3230,1.5 E-3,Corrosion,8,C
"""


def _choose_a_worksheet(page: Page) -> None:
    page.set_input_files("[type=file]", {"name": "audit.csv", "mimeType": "text/csv", "buffer": _WORKSHEET})
    page.wait_for_selector("button[value=import]")


def _await_the_rows(page: Page) -> None:
    page.wait_for_selector("td[data-column=revised]:has-text('×')")


def _type_a_safeguard(page: Page) -> None:
    page.locator("td[data-column=safeguards]").nth(3).dblclick()
    page.keyboard.type("; al")
    page.keyboard.press("ArrowDown")


def _join(page: Page) -> None:
    page.get_by_label("Your name").fill("Process engineer")
    page.get_by_role("button", name="Join").click()
    page.wait_for_url("**/seat*")


def _go_to(page: Page) -> None:
    page.keyboard.press("Control+k")
    page.keyboard.type("oil temp")
    page.wait_for_selector("#jump-options [data-path$='q=oil+temp']")


def _discuss(page: Page) -> None:
    page.get_by_role("button", name="Go through the questions").click()
    page.wait_for_selector(".discussion")


def _make_a_report(page: Page) -> None:
    page.select_option("[name=revision]", "1")
    page.get_by_role("button", name="Make the report").click()
    page.wait_for_selector("main a[href$='/file']")


PICTURES = {
    "scenario": Picture("{heater}/scenarios/view?id=A", 1170, top="body"),
    "go-to": Picture("{heater}", 560, top=None, prepare=_go_to),
    "event": Picture("{heater}/scenarios/view?id=A&at=i", 960, width=1366),
    "failure-data": Picture("{heater}/grids/events", 520, width=1440, prepare=_await_the_rows),
    "hazop": Picture("{heater}/hazop", 860, top=None, width=1500, prepare=_type_a_safeguard),
    "fault-tree": Picture("{heater}/barriers/view?id=A1&at=SDV-3210", 800, width=1366),
    "scores": Picture("{heater}/worksheet", 520, width=1366),
    "results": Picture("{heater}/results", 580),
    "analysis": Picture("{heater}/analysis?id=A", 650),
    "time": Picture("{pressure-trip}/analysis?kind=barriers&id=trip", 480, top="main h2:has-text('time')"),
    "mission": Picture("{fishing-boat}/missions/view?id=reach-shore", 790),
    "mission-grid": Picture("{fishing-boat}/missions/view?id=reach-shore", 600, top="h2:has-text('Ways')"),
    "experience": Picture("{metro}/experience/view?id=stop-at-closed-station", 935),
    "plan": Picture("{lpg-plan}/nets/plan?id=plan", 850),
    "net-results": Picture("{lpg-plan}/nets/view?id=plan", 850),
    "net-diagram": Picture("{lpg-plan}/nets/diagram?id=plan", 900),
    "measures": Picture("{heater}/measures", 800),
    "bow-tie": Picture("{overfill}/outcomes/view?id=overflow", 650),
    "import-preview": Picture(
        "{heater}/spreadsheets",
        725,
        top=".card:has-text('What each column holds')",
        width=840,
        prepare=_choose_a_worksheet,
    ),
    "library": Picture("/library", 560),
    "projector": Picture("{workshop}/projector", 900, top=None, width=1600),
    "projector-question": Picture("{workshop}/projector", 900, top=None, width=1600, prepare=_discuss),
    "phone": Picture("/join?code={code}", 780, top=None, width=390, seen_by="expert", prepare=_join),
    "pooling": Picture("{workshop}/settings", 900),
    "all-risks": Picture("/overview", 650),
    "revision": Picture("{heater}/revisions/1", 510),
    "reports": Picture("{heater}/reports", 600, prepare=_make_a_report),
    "sharing": Picture("{heater}/sharing", 440, width=840),
    "exchange": Picture("{lpg-plan}/sharing", 420, top=".card:has(h2:text-is('Export'))", width=840),
    "moving": Picture("{heater}/move", 600, width=840),
    "people": Picture("/admin/people", 600, seen_by="administrator"),
}
