import csv
import io
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from app.examples import EXAMPLES
from app.platform.web.paging import PER_SHEET
from tests.support.studies import tank


def saved(page, control):
    with page.expect_download() as download:
        control.press("Enter")
    return download.value.path().read_bytes()


def rows_in(page, label):
    control = page.locator(f'.saveable:has(table):has(> [aria-label="{label}"]) > .save')
    return list(csv.reader(io.StringIO(saved(page, control).decode("utf-8-sig"))))


@pytest.fixture
def opened(server, browse):
    account = server.account()
    content = EXAMPLES["heater"].read_bytes().replace(b"name: Fire in the heater", b"name: =1+1")
    study = f"/studies/{account.post('/studies', content=content).json()['id']}"
    page = browse(server, account)
    page.goto(study)
    expect(page.locator("#status")).to_have_text("Up to date")
    return account, study, page


def test_a_report_is_made_by_the_worker_and_downloaded(opened):
    _account, _study, page = opened
    page.get_by_role("link", name="Report", exact=True).click()
    page.get_by_role("button", name="Make the report").click()
    link = page.get_by_role("link", name="Download", exact=True)
    expect(link).to_be_visible(timeout=60_000)
    assert saved(page, link).startswith(b"%PDF")


def test_tables_and_drawings_download(opened):
    _account, study, page = opened
    page.goto(f"{study}/results")
    heads, fire, *_others = rows_in(page, "Outcomes")
    assert heads[:5] == ["Outcome, per year", "Severity", "Generic", "Revised", "Change"]
    assert fire[0] == "'=1+1"
    assert float(fire[3]) == pytest.approx(7.80e-5, rel=1e-3)
    assert len(fire[3]) > 12
    assert (float(fire[4]), float(fire[5])) == (float(fire[3]) / float(fire[2]), 1e-4)

    page.goto(f"{study}/worksheet")
    page.locator("tbody .segments").nth(1).get_by_role("button", name="F").click()
    expect(page.locator("tbody .segments").nth(1).locator("[aria-pressed=true]")).to_have_text("F")
    heads, first, second, *_others = rows_in(page, "Weights and scores")
    assert (first[heads.index("Score")], first[heads.index("Weight")]) == ("F", "2")
    assert (float(first[heads.index("Share")]), second[0]) == (0.125, first[0])

    page.goto(f"{study}/scenarios/view?id=A")
    content = saved(page, page.get_by_role("button", name="Download as SVG"))
    assert "Low oil flow trip" in "".join(ElementTree.fromstring(content).itertext())
    assert b"href" not in content

    page.get_by_role("button", name="Français").click()
    expect(page.locator("html")).to_have_attribute("lang", "fr")
    page.wait_for_load_state()
    text = saved(page, page.locator("[data-save=csv]")).decode("utf-8-sig")
    generic = list(csv.reader(io.StringIO(text), delimiter=";"))[1][1]
    assert "," in generic
    assert float(generic.replace(",", ".")) > 0


def test_a_long_table_downloads_whole_or_not_at_all_and_shows_that_it_scrolls(server, browse):
    account, tags = server.account(), [f"p{number}" for number in range(2 * PER_SHEET + 5)]
    parameters = [{"id": tag, "value": 1.5e-12, "uncertainty": "unif(1e-12, 2e-12)"} for tag in tags]
    study = account.post("/studies", json=tank(parameters=parameters)).json()["id"]
    page = browse(server, account, viewport={"width": 320, "height": 700})
    page.goto(f"/studies/{study}/data?page=2")
    assert [row[0] for row in rows_in(page, "Parameters")[1:]] == tags

    frame = page.locator(".saveable:has([data-sheet])")
    expect(frame).to_have_attribute("data-more-right", "")
    frame.locator(".scroll").evaluate("(table) => { table.scrollLeft = table.scrollWidth; }")
    expect(frame).to_have_attribute("data-more-left", "")
    expect(frame).not_to_have_attribute("data-more-right", "")

    downloads = []
    page.on("download", lambda download: downloads.append(download))
    page.route("**/data?page=3", lambda route: route.fulfill(status=503))
    frame.locator(".save").click()
    expect(page.locator("#offline")).to_be_visible()
    assert downloads == []
