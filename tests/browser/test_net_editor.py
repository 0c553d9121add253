"""A transition is written by its form, with a slip pointed at, and then fired in the token game."""

from playwright.sync_api import expect

from tests.support.cooling_plan import protected


def test_a_transition_is_written_and_played(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=protected()).json()['id']}"
    page = browse(server, account)
    page.goto(f"{study}/nets/diagram?id=plan")
    page.get_by_role("link", name="Add a transition").click()
    page.get_by_label("Tag", exact=True).fill("repair")
    page.get_by_role("group", name="Takes from").get_by_label("Place").select_option("broken")
    outputs = page.get_by_role("group", name="Puts into").first.get_by_label("Place")
    outputs.select_option("idle")
    outputs.nth(1).select_option("safe")
    page.get_by_label("Guard").fill("!coled")
    expect(page.locator(".problem mark")).to_have_text("coled")
    page.get_by_label("Guard").fill("!cooled")
    expect(page.locator(".problem")).to_be_hidden()
    page.get_by_role("button", name="Save").click()

    page.get_by_role("link", name="Token game").click()
    page.get_by_role("link", name="broken", exact=True).click()
    page.get_by_role("link", name="Transition repair (enabled)").click()
    for place in ("idle", "safe"):
        expect(page.get_by_role("img", name=f"Place {place}, tokens: 1")).to_be_visible()
