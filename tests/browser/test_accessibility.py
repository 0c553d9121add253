"""The main pages pass axe's checks and fit a phone. Half are seen dark and narrow, half light and wide."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE
from tests.support.studies import tank

STUDY_PAGES = ("", "/results", "/scenarios/view?id=S", "/barriers/view?id=alarm", "/worksheet", "/events/new")
LOOKS = ((DESKTOP, "light"), (PHONE, "dark"))


def test_the_main_pages_have_no_serious_finding_and_never_overflow(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=tank()).json()['id']}"
    workshop = account.post(f"{study}/workshops", json={"title": "Review"}).json()
    page = browse(server, account)
    page.goto(study)
    # Figures are dimmed on purpose until then.
    expect(page.locator("#status")).to_have_text("Up to date")

    paths = ["/", "/account", f"/workshops/{workshop['id']}", *(study + end for end in STUDY_PAGES)]
    findings = []
    for place, path in enumerate(paths):
        size, scheme = LOOKS[place % 2]
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=scheme)
        assert page.goto(path).ok, path
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], path
        findings += [
            (path, found["id"], found["nodes"][0]["html"])
            for found in Axe().run(page).response["violations"]
            if found["impact"] in ("serious", "critical")
        ]
    assert findings == []
