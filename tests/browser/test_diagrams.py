"""Editing on a diagram, with the clicks and the page loads counted."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser import steps
from tests.support.browser import PHONE
from tests.support.studies import tank

COUNTING = "window.presses = 0; addEventListener('pointerdown', () => { window.presses += 1; }, true);"


class Desk:
    """An analyst at one page of a study."""

    def __init__(self, server, browse, study, path):
        self.server, self.browse, self.api = server, browse, server.account()
        self.study = f"/studies/{self.api.post('/studies', json=study).json()['id']}"
        self.page = browse(server, self.api)
        self.page.add_init_script(COUNTING)
        self.page.goto(self.study + path)
        self.loads = []
        self.page.on(
            "request", lambda request: request.is_navigation_request() and self.loads.append(request)
        )

    def colleague(self, name, path):
        account = self.server.account(name)
        self.api.put(f"{self.study}/members/{account.email}", json={"role": "viewer"}).raise_for_status()
        page = self.browse(self.server, account)
        page.goto(self.study + path)
        return page

    def keys(self, *strokes):
        steps.keys(self.page, *strokes)
        steps.settle(self.page)

    def drag(self, tag, onto):
        steps.box(self.page, tag).locator(".box").drag_to(steps.box(self.page, onto).locator(".box"), steps=3)
        steps.settle(self.page)

    def findings(self):
        # Figures are dimmed on purpose until they are calculated.
        expect(self.page.locator(".stale")).to_have_count(0)
        found = Axe().run(self.page).response["violations"]
        return [
            (one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")
        ]

    def stored(self, kind):
        return {one["id"]: one for one in self.api.get(f"{self.study}/document").json().get(kind, [])}

    def inputs(self):
        return {tag: " ".join(gate.get("inputs", ())) for tag, gate in self.stored("gates").items()}

    def counts(self):
        """Presses of the mouse, and page loads."""
        return self.page.evaluate("presses"), len(self.loads)


@pytest.fixture
def desk(server, browse):
    return lambda study, path: Desk(server, browse, study, path)


def events(*numbers):
    return [f"E{number}\tPart {number} fails\t{number},5E-3\n" for number in numbers]


def test_a_tree_of_ten_events_and_three_gates_takes_no_click_and_no_load(desk):
    start = {"gates": [{"id": "top", "type": "or"}], "barriers": [{"id": "B", "fails_when": "top"}]}
    at = desk({"format": 1, "title": "Trip"} | start, "/barriers/view?id=B")
    at.keys(
        *("e", *events(1, 2), "<Escape>"),
        *("g", "valves\tBoth valves stay open\ta\n", *events(3, 4, 5), "<Escape>", "<ArrowUp>"),
        *("g", "sensors\t\tk\n", *events(6, 7, 8), "<Escape>", "t", "\t2\n"),
        *("<Home>", "g", "power\t\tand\n", *events(9, 10)),
    )
    assert at.inputs() == {
        "top": "E1 E2 valves sensors power",
        "valves": "E3 E4 E5",
        "sensors": "E6 E7 E8",
        "power": "E9 E10",
    }
    assert [(one["type"], one.get("min")) for one in at.stored("gates").values()] == [
        ("or", None),
        ("and", None),
        ("atleast", 2),
        ("and", None),
    ]
    assert list(at.stored("events").values()) == [
        {"id": f"E{n}", "name": f"Part {n} fails", "probability": float(f"{n}.5e-3")} for n in range(1, 11)
    ]
    expect(at.page.locator("#field-id")).to_be_focused()

    at.keys("<Escape>", "<ArrowDown>", "\n", "Mains</b>\t0,02\n", "r", "corro\t1\td\n", "<Escape>")
    assert at.stored("events")["E9"] == {
        "id": "E9",
        "name": "Mains</b>",
        "probability": 0.02,
        "influences": [{"factor": "corrosion", "weight": 10, "score": "D"}],
    }
    expect(at.page.locator(".selection .pair")).to_contain_text("2.00×10⁻² → 8.00×10⁻²")

    # What is typed on past a refusal neither spoils the refused event nor is lost.
    late = []
    at.page.route(
        "**/view?*", lambda route: route.continue_() if route.request.method == "GET" else late.append(route)
    )
    steps.keys(at.page, "e", *events(1), "E11")
    late[0].continue_()
    at.page.locator("#field-id[aria-invalid]").wait_for()
    expect(at.page.locator("#alert")).to_contain_text("Typed meanwhile: E11")
    expect(at.page.get_by_label("What fails")).to_have_value("Part 1 fails")
    assert at.counts() == (0, 0)


def test_an_event_moves_by_one_drag_or_two_shortcuts_and_back_by_undo(desk):
    gates = [*tank()["gates"], {"id": "top", "type": "and", "inputs": ["no-trip", "no-action"]}]
    at = desk(tank(gates=gates), "/gates/view?id=top")
    page, before = at.page, at.inputs()
    page.keyboard.press("0")
    at.drag("sensor", "no-action")
    moved = before | {"no-trip": "valve", "no-action": "operator valve sensor"}
    assert (at.inputs(), at.counts()) == (moved, (1, 0))

    page.keyboard.press("Control+z")
    expect(page.locator("#told")).to_contain_text("Undid change 2")
    expect(page.locator('[data-place="no-trip\\9 sensor"]')).to_be_visible()
    steps.select(page, "sensor")
    at.keys("<Control+x>", "<ArrowUp>", "<ArrowRight>", "<Control+v>")
    assert (at.inputs(), at.counts()) == (moved, (2, 0))

    at.keys("<ArrowUp>", "<Control+d>")
    assert at.inputs()["no-action-2"] == "operator-2 valve sensor-2"
    at.keys("<Delete>")
    assert (at.inputs(), len(at.stored("events"))) == (moved, 4)
    for shortcut, count in ("Control+z", 1), ("Control+Shift+Z", 0):
        page.keyboard.press(shortcut)
        expect(steps.box(page, "sensor-2")).to_have_count(count)

    drawing = page.locator(".diagram")
    fitted = drawing.bounding_box()["width"]
    at.keys("+++")
    assert drawing.bounding_box()["width"] == pytest.approx(fitted * 1.25**3, abs=1)
    frame = page.locator(".figure").bounding_box()
    left = drawing.bounding_box()["x"]
    page.mouse.move(frame["x"] + 30, frame["y"] + 8)
    page.mouse.down()
    page.mouse.move(frame["x"] + 90, frame["y"] + 8)
    page.mouse.up()
    assert drawing.bounding_box()["x"] == pytest.approx(left + 60, abs=1)


def test_a_scenarios_barriers_are_edited_in_the_same_way(desk):
    at = desk(tank(), "/scenarios/view?id=S")
    page = at.page

    def chain():
        return " ".join(at.stored("scenarios")["S"]["barriers"])

    at.keys("b", "bund\tThe bund\n", "<Escape>", "<ArrowDown>", "<ArrowRight>", "b", "float\n")
    assert chain() == "trip float alarm bund"
    at.drag("trip", "alarm")
    assert chain() == "float alarm trip bund"
    at.keys("<Control+x>", "<ArrowUp>", "<Control+v>", "<Control+d>", "\n", "<Shift+Tab>", "second\n")
    assert chain() == "float trip second alarm bund"
    at.keys("<ArrowUp>", "<ArrowUp>", "<Delete>")
    assert (chain(), at.counts()) == ("trip second alarm bund", (1, 0))

    # A refusal keeps the text, and a colleague's change to another field stands.
    at.keys("<Home>", "v", "often\n")
    expect(page.get_by_label("Per year", exact=True)).to_have_attribute("aria-invalid", "true")
    at.keys("0,25")
    at.api.patch(f"{at.study}/events/overfill", json={"name": "Too full", "version": 1}).raise_for_status()
    steps.expect_figures(page, "Too full")
    at.keys("\n")
    assert at.stored("events")["overfill"] == {"id": "overfill", "name": "Too full", "frequency": 0.25}

    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert at.findings() == []


def test_a_colleague_is_named_on_the_node_that_they_are_on(desk):
    at = desk(tank(), "/barriers/view?id=trip")
    reader = at.colleague("<i>Ada</i>", "/barriers/view?id=trip")
    steps.select(reader, "sensor")
    expect(reader.locator("#panel")).to_contain_text("wear")
    expect(reader.locator("#colleagues")).to_contain_text("Analyst")
    # Spares the wait of someone who believes that they are alone.
    at.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(at.page.locator("#colleagues")).to_have_text("<i>Ada</i> sensor")
    at.keys("e", "new\n")
    expect(steps.box(at.page, "sensor").locator(".colleague")).to_have_text("<i>Ada</i>")
    assert at.findings() == []
    at.page.goto(f"{at.study}/grids/events")
    expect(at.page.locator("tr:has([data-colleague-initials])")).to_contain_text("sensor")


def test_nothing_typed_is_lost_on_leaving_a_page_or_losing_the_connection(desk):
    at = desk(tank(), "/barriers/view?id=trip&at=sensor")
    page, form = at.page, f"{at.study}/events/edit?id=valve"
    at.keys("e", "pump\tThe pump", "<Escape>", "<ArrowUp>")
    expect(page.get_by_label("What fails")).to_have_value("The pump")
    page.route("**/view?*", lambda route: route.abort())
    at.keys("\n", "No trip\n")
    expect(page.locator("#alert")).to_contain_text("What you typed is kept")
    page.unroute("**/view?*")
    at.api.patch(f"{at.study}/events/valve", json={"note": "Seen", "version": 1}).raise_for_status()
    steps.expect_figures(page, "No trip")

    page.goto(form)
    steps.fill(page, Name="Outlet valve", Note="Mine")
    # In a field, the shortcut is the browser's.
    page.keyboard.press("Control+z")
    expect(page.get_by_label("Note")).to_have_value("Seen")
    steps.fill(page, Note="Mine")
    page.route("**/edit?*", lambda route: route.abort(), times=1)
    with page.expect_event("requestfailed"):
        page.get_by_role("button", name="Save").click(no_wait_after=True)
    page.wait_for_url("chrome-error://**")
    at.api.patch(f"{at.study}/events/valve", json={"note": "Theirs", "version": 3}).raise_for_status()
    page.goto(form)
    expect(page.locator(".draft")).to_contain_text("not put back:Note · Mine")
    steps.press(page, "Save")
    assert at.stored("events")["valve"] == {
        "id": "valve",
        "name": "Outlet valve",
        "note": "Theirs",
        "probability": 0.01,
    }
    assert at.stored("gates")["no-trip"]["name"] == "No trip"

    page.goto(f"{at.study}/barriers/view?id=trip")
    expect(page.get_by_label("What fails")).to_have_value("The pump")
    page.get_by_role("button", name="Discard it").click()
    assert page.evaluate("Object.keys(localStorage)") == []
