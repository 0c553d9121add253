"""An expert answers from the oldest browser that we serve, and with no script at all."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.test_workshop import join, tap
from tests.support.browser import PHONE
from tests.support.studies import tank

# What scripts commonly use and iOS 14 lacks.
IOS_14 = """
    for (const name of ["timeout", "any"]) delete AbortSignal[name];
    for (const name of ["at", "findLast", "toSorted"]) delete Array.prototype[name];
    for (const name of ["structuredClone", "BroadcastChannel"]) delete window[name];
    delete Object.hasOwn;
    delete SubmitEvent.prototype.submitter;
    delete HTMLFormElement.prototype.requestSubmit;
"""
NUMBERS = {"Low (5%)": "0.1", "Median (50%)": "0.5", "High (95%)": "2"}


class Workshop:
    """A score, and then three quantiles."""

    def __init__(self, server):
        self.host = server.account()
        study = self.host.post("/studies", json=tank()).json()["id"]
        questions = [{"event": "sensor", "factor": "wear"}, {"kind": "quantiles", "event": "overfill"}]
        made = self.host.post(f"/studies/{study}/workshops", json={"title": "Review", "questions": questions})
        self.path, self.code = f"/workshops/{made.json()['id']}", made.json()["code"]

    def revealed(self):
        self.host.post(f"{self.path}/reveal").raise_for_status()
        items = self.host.get(f"{self.path}/results").json()["items"]
        return [[answer["value"] for answer in item["answers"]] for item in items]


@pytest.fixture
def workshop(server):
    return Workshop(server)


def test_an_old_phone_answers_and_follows_the_room(server, browse, workshop):
    phone, scripts = browse(server, viewport=PHONE), []
    phone.add_init_script(IOS_14)
    phone.on("request", lambda request: request.resource_type == "script" and scripts.append(request.url))
    join(phone, workshop.code, "Operator")
    expect(phone.get_by_role("link", name="Refresh")).to_be_hidden()
    tap(phone, "D")
    steps.fill(phone, **NUMBERS)
    phone.locator("#q2 .option").click()
    phone.get_by_role("button", name="Save these numbers").click()
    expect(phone.locator(".status")).to_have_text(["Saved", "Saved"])
    assert workshop.revealed() == [["D"], [{"p5": 0.1, "p50": 0.5, "p95": 2}]]
    expect(phone.locator("#live")).to_contain_text("Round 1 is revealed")
    # Its syntax needs iOS 15.
    assert not any("htmx" in address for address in scripts)


@pytest.mark.parametrize("lack", ["scripts are off", "the script does not arrive"])
def test_the_page_is_a_plain_form_without_its_script(server, browse, workshop, lack):
    phone = browse(server, viewport=PHONE, java_script_enabled=lack != "scripts are off")
    phone.route(re.compile(r"answers\.js"), lambda route: route.abort())
    join(phone, workshop.code, "Operator")
    tap(phone, "D")
    phone.get_by_role("button", name="Save", exact=True).click()
    expect(phone.locator("#q1 .status")).to_have_text("Saved")
    phone.get_by_role("button", name="Save “Cannot judge”").click()
    expect(phone.locator("#q2 .status")).to_have_text("Saved")

    # “Cannot judge” is now ticked, and nothing can untick it.
    steps.fill(phone, **NUMBERS | {"High (95%)": "0.2"})
    phone.get_by_role("button", name="Save these numbers").click()
    expect(phone.locator("#alert .bad")).to_be_visible()
    steps.fill(phone, **{"High (95%)": "2"})
    phone.get_by_role("button", name="Save these numbers").click()
    expect(phone.locator("#alert .bad")).to_be_hidden()
    assert workshop.revealed() == [["D"], [{"p5": 0.1, "p50": 0.5, "p95": 2}]]
    phone.get_by_role("link", name="Refresh").click()
    expect(phone.locator("#live")).to_contain_text("Round 1 is revealed")
