"""Building a study in Chromium, and pages that follow it."""

import pytest
from playwright.sync_api import expect

from app.examples import EXAMPLES
from tests.browser import steps
from tests.support.browser import PHONE

DESIGN, POWER, MAINTENANCE = "Equipment design", "Power supply", "Maintenance and proof testing"


def build_low_flow_trip(page):
    steps.add_event(page, "FT-3200B", "Oil flow transmitter fails", "2,61E-3")
    steps.weigh(page, "FT-3200B", (DESIGN, 2, "A"), (MAINTENANCE, 8, "C"), (POWER, 6, "B"))
    steps.add_event(page, "PLC-322A", "Logic solver fails", "6.132e-3")
    steps.weigh(
        page, "PLC-322A", (POWER, 4, "B"), (MAINTENANCE, 4, "C"), ("Diagnostics and programming", 2, "A")
    )
    steps.add_event(page, "SDV-common", "Valves fail from a common cause", "2.25e-4")
    steps.weigh(page, "SDV-common", (POWER, 2, "B"))
    steps.add_gate(page, "both-valves", "and")
    steps.add_event(page, "SDV-3210", "Valve 3210 fails to close", "0,0112")
    steps.weigh(page, "SDV-3210", ("Corrosion", 10, "D"), (POWER, 4, "B"), (DESIGN, 2, "A"))
    steps.add_event(page, "SDV-3211", "Valve 3211 fails to close", like="SDV-3210")


def build_alarm(page):
    steps.add_event(page, "TT-3216", "Alarm transmitter fails", "1.3e-3")
    steps.weigh(page, "TT-3216", (DESIGN, 2, "A"), (POWER, 6, "C"), (MAINTENANCE, 8, "B"))
    steps.add_event(page, "TI-3216", "Indicator fails", "1.29e-2")
    steps.weigh(page, "TI-3216", (DESIGN, 2, "A"), (POWER, 4, "C"), (MAINTENANCE, 6, "B"))
    steps.add_event(page, "operator", "Operator does not act", "1e-2")
    steps.weigh(
        page, "operator", ("Operator attendance", 2, "A"), ("Communication", 10, "F"), ("Competence", 10, "D")
    )


def build_very_low_flow_trip(page):
    steps.reuse(page, "FT-3200B", "PLC-322A")
    steps.add_gate(page, "fuel-not-cut", "or")
    steps.reuse(page, "SDV-3210", "SDV-3211", "SDV-common")
    for number in (3200, 3201):
        steps.add_event(page, f"SDV-{number}", f"Valve {number} fails to close", like="SDV-3210")


def build_temperature_trip(page):
    steps.add_event(page, "TT-3211", "Trip transmitter fails", "1.3e-3", like="FT-3200B")
    steps.reuse(page, "PLC-322A", "fuel-not-cut")


def test_scenario_a_of_the_heater_is_built_by_forms_and_clicks(server, browse):
    page = browse(server, server.account())
    steps.new_study(page, "Heater")
    steps.add_scenario(page, "A", "Fire in the heater")
    steps.set_initiator(page, "FIC-3200A", "Oil flow control loop fails", "0.1")
    steps.weigh(page, "FIC-3200A", (DESIGN, 2, "B"), (MAINTENANCE, 6, "A"), ("System complexity", 8, "D"))
    for tag, name, build in [
        ("A1", "Low oil flow trip", build_low_flow_trip),
        ("A2", "Alarm and operator", build_alarm),
        ("A3", "Very low oil flow trip", build_very_low_flow_trip),
        ("A4", "Very high oil temperature trip", build_temperature_trip),
    ]:
        steps.add_barrier(page, name)
        steps.click_in_diagram(page, tag)
        build(page)
        steps.follow(page, "Scenario A", within="#live")
    steps.expect_figures(page, "Exact 1.59×10⁻⁵ → 7.80×10⁻⁵ per year")
    steps.expect_figures(page, "Textbook product 5.89×10⁻⁸ → 1.44×10⁻⁶ per year")


@pytest.fixture
def analyst(server):
    """An account whose `study` is a copy of the heater."""
    account = server.account()
    account.study = (
        f"/studies/{account.post('/studies', content=EXAMPLES['heater'].read_bytes()).json()['id']}"
    )
    return account


def test_a_score_saves_in_place_and_reaches_another_browser(server, browse, analyst):
    scoring, watching = browse(server, analyst, viewport=PHONE), browse(server, analyst)
    watching.goto(f"{analyst.study}/scenarios/view?id=C")
    steps.expect_figures(watching, "Exact 6.17×10⁻⁴ → 5.92×10⁻⁴")
    scoring.goto(f"{analyst.study}/events/view?id=flange-loose")
    scoring.get_by_label("RIF", exact=True).select_option(label="Corrosion")
    scores = scoring.get_by_role("group", name="Score of Time pressure")
    # The modifier goes from 0.475 to 0.7, then to 2.2.
    for letter, revised in (("C", "8.72×10⁻⁴"), ("D", "2.74×10⁻³")):
        scores.get_by_role("button", name=letter).click()
        for page in (scoring, watching):
            steps.expect_figures(page, f"6.17×10⁻⁴ → {revised}")
    expect(scoring.get_by_label("RIF", exact=True)).to_have_value("corrosion")
    expect(watching.locator("#status")).to_have_text("Up to date")
    assert scoring.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_a_panel_keeps_its_text_and_still_saves_after_a_live_refresh(server, browse, analyst):
    page = browse(server, analyst)
    page.goto(f"{analyst.study}/scenarios/view?id=C")
    steps.fill(page, **{"Barrier's name": "Deluge"})
    path = f"{analyst.study}/scenarios/C"
    analyst.put(path, json=analyst.get(path).json() | {"barriers": ["C1", "B1"]})
    steps.expect_figures(page, "Damper position")
    steps.send(page, "Add the barrier")
    steps.expect_figures(page, "Deluge")
    assert analyst.get(path).json()["barriers"] == ["C1", "B1", "C2"]


def test_a_page_says_when_it_no_longer_follows_the_study(server, browse, analyst):
    page = browse(server, analyst)
    page.route("**/changes", lambda route: route.abort())
    page.goto(analyst.study)
    expect(page.locator("#offline")).to_be_visible()
    page.unroute("**/changes")
    expect(page.locator("#offline")).to_be_hidden()
    analyst.delete(analyst.study)
    expect(page.locator("#offline")).to_be_visible()


def test_the_api_reference_needs_nothing_from_elsewhere(server, browse):
    page, asked = browse(server), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/docs")
    page.get_by_text("Runs", exact=True).click()
    page.get_by_text("Create Run").click()
    expect(page.get_by_text("Calculate the study as it is now.")).to_be_visible()
    assert [url for url in asked if not url.startswith((server.url, "data:"))] == []


def test_a_double_click_sends_a_form_once(server, browse, analyst):
    page = browse(server, analyst)
    page.goto(f"{analyst.study}/revisions")
    # Heard last, and keeps the page from leaving.
    count = """() => {
        const form = document.querySelector("main form[method=post]");
        let sent = 0;
        addEventListener("submit", (event) => { sent += !event.defaultPrevented; event.preventDefault(); });
        form.noValidate = true;
        form.requestSubmit();
        form.requestSubmit();
        return sent;
    }"""
    assert page.evaluate(count) == 1
