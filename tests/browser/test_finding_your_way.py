from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from app.examples import EXAMPLES
from tests.browser import steps
from tests.support.browser import PHONE
from tests.support.studies import tank

SCROLLING = """[...document.querySelectorAll("html, .scroll")]
    .filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => one.ariaLabel)"""


def test_every_method_is_in_view_and_any_element_is_a_few_keys_away(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', content=EXAMPLES['heater'].read_bytes()).json()['id']}"
    page = browse(server, account, viewport={"width": 1200, "height": 800})
    page.goto(study)
    expect(page.locator("#status")).to_have_text("Up to date")

    def jump(text):
        """Enter does not wait for the list."""
        page.keyboard.press("Control+k")
        page.keyboard.type(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    jump("fire in the heater")
    expect(page.locator("h1")).to_contain_text("Fire in the heater")
    jump("fire")
    expect(page.get_by_role("group", name="What leads to it", exact=True)).to_be_visible()
    assert page.evaluate(SCROLLING) == []
    jump("scores")
    assert (page.url, page.evaluate(SCROLLING)) == (f"{server.url}{study}/worksheet", [])

    page.set_viewport_size({"width": 1440, "height": 900})
    steps.follow(page, "Results", within=".methods")
    assert page.evaluate(SCROLLING) == []
    expect(page.get_by_role("columnheader", name="Verdict")).to_be_in_viewport(ratio=1)
    save = page.get_by_role("button", name="Download as CSV").first
    expect(save).to_have_css("opacity", "0")
    save.focus()
    expect(save).to_have_css("opacity", "1")

    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="dark")
    for method in "Barrier analysis", "Human reliability", "Operating experience", "Emergency plans":
        expect(page.get_by_role("link", name=method)).to_be_in_viewport(ratio=1)
    opener = page.get_by_role("link", name="Go to…")
    opener.click()
    page.keyboard.type("sdv-321")
    expect(page.get_by_role("option").first).to_contain_text("SDV-3210")
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("option", selected=True)).to_contain_text("SDV-3211")
    found = Axe().run(page).response["violations"]
    assert [one["id"] for one in found if one["impact"] in ("serious", "critical")] == []
    page.keyboard.press("Escape")
    expect(opener).to_be_focused()


def test_a_study_with_no_scores_shows_each_figure_once(server, browse):
    account = server.account()
    document = tank()
    document["events"] = [event | {"influences": []} for event in document["events"]]
    created = account.post("/studies", json=document).json()
    page = browse(server, account)
    page.goto(f"/studies/{created['id']}/results")
    expect(page.locator("#status")).to_have_text("Up to date")
    table = page.get_by_role("group", name="Barriers", exact=True).first
    expect(table.locator("th:visible")).to_have_count(3)
    expect(table.get_by_role("columnheader", name="Value")).to_be_visible()
    assert "→" not in page.locator("#live").inner_text()
