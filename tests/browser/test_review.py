import zipfile

from playwright.sync_api import expect

from tests.browser import steps
from tests.support.studies import tank


def test_from_an_edit_through_review_and_approval_to_the_report(server, browse):
    author, reviewer = server.account("Analyst"), server.account("Safety manager")
    study = f"/studies/{author.post('/studies', json=tank()).json()['id']}"
    author.put(f"{study}/members/{reviewer.email}", json={"role": "viewer"})
    author.post(f"{study}/revisions", json={"name": "First issue"})
    page, other = browse(server, author), browse(server, reviewer)

    page.goto(f"{study}/events/edit?id=valve")
    page.locator("[name=probability]").fill("1e-3")
    steps.press(page, "Save")

    other.goto(f"{study}/events/view?id=valve")
    steps.follow(other, "Comment")
    steps.fill(other, Comment="Where is this from?")
    steps.press(other, "Post the comment")
    page.goto(f"{study}/comments")
    steps.press(page, "Resolve")

    steps.follow(page, "Revisions")
    steps.fill(page, Name="New valve")
    steps.press(page, "Freeze the study")
    page.get_by_label("Reviewer").select_option(label="Safety manager")
    steps.press(page, "Send for review")
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    other.goto(page.url)
    steps.press(other, "Approve")
    expect(page.locator("h1")).to_contain_text("Approved")

    other.goto(f"{study}/compare?earlier=1&later=2")
    expect(other.locator("#live")).to_contain_text("Probability: from 0.01 to 1e-3")
    expect(other.get_by_role("row", name="Scenario S")).to_contain_text("4.46×10⁻²4.05×10⁻²")

    other.goto(f"{study}/revisions/2")
    steps.follow(other, "Report", within="main")
    other.get_by_label("Format").select_option("docx")
    other.get_by_role("button", name="Make the report").click()
    with other.expect_download(timeout=90_000) as made:
        other.get_by_role("link", name="Download", exact=True).click(timeout=90_000)
    with zipfile.ZipFile(made.value.path()) as report:
        text = report.read("word/document.xml").decode()
    assert "Safety manager" in text
    assert author.get(f"{study}/revisions/2").json()["hash"] in text
