"""A small plan is built, simulated and used as a scenario's last barrier."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.support.foam_plan import foam_study

STUDY = {
    "format": 1,
    "title": "Gas leak",
    "events": [{"id": "leak", "frequency": 2}],
    "scenarios": [{"id": "S", "initiator": "leak"}],
}


def add(page, name, ticked=(), **fields):
    steps.fill(page, Name=name, **fields)
    for label in ticked:
        page.get_by_role("checkbox", name=label).check()
    steps.press(page, "Add")


def figure(locator, pattern):
    expect(locator).to_contain_text(re.compile(pattern))
    return float(re.search(pattern, locator.inner_text())[0])


def test_a_plan_is_built_simulated_and_used_as_a_barrier(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=STUDY).json()['id']}"
    page = browse(server, account)
    page.goto(f"{study}/nets/new")
    steps.press(page, "Save")
    steps.follow(page, "Plan", within=".net-tabs")

    steps.follow(page, "Add a resource")
    add(page, "Fire team", **{"Failure on demand": "10 %", "Time to mobilise": "5 to 15 min"})
    add(page, "Pump A", **{"Failure on demand": "0,2"})
    add(page, "Pump B", **{"Failure on demand": "0,2"})
    steps.follow(page, "Add a group")
    add(page, "Water", ["Pump A", "Pump B"], **{"How many are needed": "1"})
    steps.follow(page, "Add an activity")
    add(page, "Spray", ["Fire team", "Water"], Duration="3 min")
    steps.follow(page, "Add an indicator")
    add(page, "Cloud diluted", ["Spray"], Deadline="0,25 h")

    # The team comes, a pump starts, and the team is there within 12 minutes.
    success = figure(page.locator("#live .result .n"), r"0\.\d+")
    assert success == pytest.approx(0.9 * 0.96 * 0.7, abs=0.007)

    steps.follow(page, "Use as a barrier")
    steps.press(page, "Add the barrier")
    assert "scenarios/view" in page.url
    steps.expect_figures(page, "Cloud diluted")
    assert figure(page.locator("#live"), r"0\.[78]\d\d") == pytest.approx(2 * (1 - success), abs=0.002)


def test_a_stock_is_set_and_a_drill_updates_the_time_line(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=foam_study()).json()['id']}"
    page = browse(server, account)
    page.goto(f"{study}/nets/plan?id=N")
    steps.follow(page, "Edit foam")
    steps.fill(page, Stock="2 400 L")
    page.get_by_label("Event of the study").select_option("away")
    expect(page.get_by_label("Failure on demand")).to_be_hidden()
    steps.press(page, "Save")
    expect(page.locator("#resources")).to_contain_text("Stock 2 400 L")

    steps.follow(page, "Drills", within=".net-tabs")
    steps.fill(page.locator("#drill"), Date="2026-09-15", isolate="7 min")
    steps.press(page, "Add")
    steps.press(page, "Update the law of isolate")
    expect(page.get_by_role("region", name="isolate")).to_contain_text("In the model nlog(4, 2.06) min")

    steps.follow(page, "Results", within=".net-tabs")
    # The median of that law is 3.63 min, and the team does nothing else meanwhile.
    expect(page.get_by_role("img", name=re.compile(r"Lay <foam>: typically from 3\.[56]"))).to_be_visible()
