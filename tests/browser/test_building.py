"""Pages that follow a study, in Chromium."""

import pytest
from playwright.sync_api import expect

from app.examples import EXAMPLES
from tests.browser import steps
from tests.support.browser import PHONE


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
