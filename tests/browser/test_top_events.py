from playwright.sync_api import expect

from tests.calculation.bora.test_safety_functions import overfill


def test_a_bow_tie_and_a_tested_part_are_given_by_the_forms(server, browse):
    account, data = server.account(), overfill()
    del data["outcomes"][0]["then"], data["barriers"][2]["condition"]
    study = f"/studies/{account.post('/studies', json=data).json()['id']}"
    page = browse(server, account)

    def save():
        page.get_by_role("button", name="Save").click()

    page.goto(f"{study}/barriers/edit?id=present")
    page.get_by_label("It is an enabling condition").check()
    save()
    expect(page.locator("main")).to_contain_text("No band applies")

    page.goto(f"{study}/outcomes/view?id=overflow")
    page.get_by_role("link", name="Make it the top event").click()
    for number, key in enumerate(("leaks", "present", "fatal"), start=1):
        page.get_by_label(f"Barrier or condition {number}").select_option(key)
    page.get_by_label("Outcome when all fail").select_option("death")
    save()
    expect(page.get_by_role("group", name="Bow-tie", exact=True)).to_contain_text("2.50×10⁻⁴")

    page.goto(f"{study}/events/edit?id=sif-fails")
    page.get_by_label("A failure rate and a test interval").check()
    page.get_by_label("Failure rate, per hour").fill("1e-6")
    page.get_by_label("Test interval, hours", exact=True).fill("8760")
    page.get_by_text("Diagnostics, repair").click()
    page.get_by_label("Proof test coverage").fill("90 %")
    save()
    expect(page.locator("p.problem")).to_contain_text("Give the lifetime")
    page.get_by_label("Lifetime, hours").fill("87600")
    save()
    expect(page.locator("main")).to_contain_text("a test reveals 90%")
    page.goto(f"{study}/barriers/view?id=sif-fails")
    expect(page.locator("main .notice.good")).to_have_text("Met")
