from playwright.sync_api import expect

from tests.calculation.bora.test_given_and_initiators import cooling


def test_a_scenario_is_started_from_a_gate_and_gives_an_event(server, browse):
    account, data = server.account(), cooling()
    data["gates"][1]["inputs"] = ["both-pumps"]
    data["scenarios"][0]["initiator"] = "pipe-bursts"
    study = f"/studies/{account.post('/studies', json=data).json()['id']}"
    page = browse(server, account)

    page.goto(f"{study}/initiators")
    page.get_by_role("link", name="cooling-lost").click()
    page.locator("summary", has_text="An existing event or gate").click()
    page.get_by_label("Event or gate", exact=True).select_option("pipe-bursts")
    page.get_by_role("button", name="Use it here").click()
    expect(page.locator(".lead")).to_contain_text("Frequency, per year 0.110")

    page.goto(f"{study}/scenarios/view?id=S")
    page.get_by_role("link", name="Give an event").click()
    page.get_by_label("Initiating event", exact=True).select_option("cooling-lost")
    page.get_by_label("Give an event").select_option("dark")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".lead")).to_contain_text("0.110")
    expect(page.locator("#given")).to_contain_text("Certain dark")

    page.get_by_role("link", name="Change the given events").click()
    page.get_by_label("dark", exact=True).select_option(label="No longer given")
    page.get_by_label("Give an event").select_option("spare-fails")
    page.get_by_label("It is").select_option(label="Impossible")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".lead")).to_contain_text("1.00×10⁻³")
