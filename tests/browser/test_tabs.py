"""Over plain HTTP, all of a browser's tabs share six connections."""

from playwright.sync_api import expect

from tests.support.server import wait_until
from tests.support.studies import tank

# A headless browser shows every tab, so this stands for one that is opened in the background.
OUT_OF_SIGHT = """
    let isHidden = true;
    Object.defineProperty(document, "hidden", {get: () => isHidden});
    window.bringToFront = () => { isHidden = false; document.dispatchEvent(new Event("visibilitychange")); };
"""


def ten_tabs(server, browse, script=""):
    account = server.account()
    study = account.post("/studies", json=tank()).json()["id"]
    context, streams = browse(server, account).context, []
    context.add_init_script(script)
    context.on("request", lambda request: request.url.endswith("/changes") and streams.append(request))
    tabs = [context.new_page() for _ in range(10)]
    for tab in tabs:
        tab.goto(f"/studies/{study}/history")

    def rename(title):
        version = account.get(f"/studies/{study}").json()["version"]
        account.patch(f"/studies/{study}", json={"title": title, "version": version}).raise_for_status()

    return tabs, streams, rename


def test_ten_visible_windows_all_load_and_follow_the_study(server, browse):
    tabs, _streams, rename = ten_tabs(server, browse)
    for title in ("Renamed once", "Renamed again"):
        rename(title)
        for tab in tabs:
            expect(tab.locator("#live")).to_contain_text(title)
            expect(tab.locator("#offline")).to_be_hidden()


def test_a_tab_opened_in_the_background_has_no_stream_and_catches_up_when_shown(server, browse):
    tabs, streams, rename = ten_tabs(server, browse, OUT_OF_SIGHT)
    rename("Renamed meanwhile")
    assert streams == []
    tabs[-1].evaluate("bringToFront()")
    expect(tabs[-1].locator("#live")).to_contain_text("Renamed meanwhile")


def test_a_page_fetches_itself_again_only_if_it_has_missed_a_change(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=tank()).json()['id']}"
    page, fetched = browse(server, account), []
    page.goto(f"{study}/revisions")
    expect(page.locator("#status")).to_have_text("Up to date")
    page.on("request", lambda request: request.resource_type == "fetch" and fetched.append(request.url))
    with page.expect_response("**/changes"):
        page.goto(f"{study}/history")
    # This gives the stream's first event the time to come.
    page.evaluate("fetch('/healthz')")
    assert f"{server.url}/healthz" in fetched
    assert page.url not in fetched

    held = []
    page.route("**/changes", lambda route: held.append(route), times=1)
    with page.expect_request("**/changes"):
        page.reload()
    account.patch(study, json={"title": "Renamed unheard", "version": 1}).raise_for_status()
    wait_until(lambda: account.get(f"{study}/runs").json()["items"][0]["status"] == "done")
    page.evaluate("0")
    held[0].continue_()
    expect(page.locator("#live")).to_contain_text("Renamed unheard")
