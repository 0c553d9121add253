"""Typing in grids, with a count of what it takes."""

import signal
from collections import Counter

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import PHONE
from tests.support.server import wait_until

CLIPBOARD = ["clipboard-read", "clipboard-write"]
COUNTING = """() => {
    window.counts = {clicks: 0, pastes: 0};
    addEventListener("mousedown", () => counts.clicks++, true);
    addEventListener("paste", () => counts.pastes++, true);
}"""


class Sheet:
    """A grid in a browser of its own."""

    def __init__(self, browse, server, account, path, **options):
        self.page, self.loads = browse(server, account, **options), Counter()
        self.page.goto(path)
        self.saved()
        self.page.evaluate(COUNTING)
        self.page.on("framenavigated", lambda _frame: self.loads.update(loads=1))

    def type(self, text):
        """A tab and a new line are those keys, and any other is in braces."""
        for place, part in enumerate(text.replace("\t", "{Tab}").replace("}", "{").split("{")):
            (self.page.keyboard.press if place % 2 else self.page.keyboard.type)(part)

    def paste(self, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.type("{Control+v}")

    def copied(self):
        self.type("{Control+c}")
        return self.page.evaluate("navigator.clipboard.readText()")

    def enter(self):
        """From the filter, as someone without a mouse would."""
        self.page.get_by_label("Filter the rows").press("Enter")

    def cells(self, column):
        return self.page.locator(f'td[data-column="{column}"]')

    def says(self, text):
        expect(self.page.locator(".grid-status")).to_contain_text(text)

    def saved(self):
        self.says("All saved")

    @property
    def counts(self):
        return self.page.evaluate("counts") | {"loads": self.loads["loads"]}

    def findings(self):
        found = Axe().run(self.page).response["violations"]
        return [
            (one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")
        ]


def new_study(account, **lists):
    return f"/studies/{account.post('/studies', json={'format': 1, 'title': 'Plant'} | lists).json()['id']}"


def listed(account, study, kind):
    return account.get(f"{study}/document").json().get(kind, [])


@pytest.fixture
def account(server):
    return server.account()


def test_eight_hazop_rows_take_the_keyboard_alone_and_no_load(server, browse, account):
    study = new_study(account, barriers=[{"id": "PSV-1", "name": "Relief valve"}])
    sheet = Sheet(browse, server, account, f"{study}/hazop")
    sheet.type("Feed line{Control+i}Bring 5 t/h to the reactor\n\t")
    sheet.type("Flow\tno\t\tPump trips\tReactor runs dry\tLow flow trip{Shift+Enter}Operator round\n")
    sheet.type("Flow\tmore\t\tValve sticks open\tOverfill\tlow{ArrowDown}\n")
    sheet.type("pre{ArrowDown}\tmore\t\tval{ArrowDown}\tPipe bursts\trel{ArrowDown}\tCheck its size\n")
    sheet.type("Temperature\tless\tFreezing\tTracing fails\tBlocked line\n")
    sheet.type("{ArrowLeft}Reactor\tLevel\tmore\t\tOutlet shut\tSpill\n")
    for parameter in ("Level", "Pressure", "Temperature"):
        sheet.type(f"{parameter}\tless\t\tLeak\tOff-spec product\n")
    sheet.saved()
    assert sheet.counts == {"clicks": 0, "pastes": 0, "loads": 0}
    rows = listed(account, study, "hazop")
    assert [f"{row['id']} {row['node']}: {row['deviation']}" for row in rows] == [
        *("H1 Feed line: No flow", "H2 Feed line: More flow", "H3 Feed line: High pressure"),
        *("H4 Feed line: Freezing", "H5 Reactor: High level", "H6 Reactor: Low level"),
        *("H7 Reactor: Low pressure", "H8 Reactor: Low temperature"),
    ]
    assert rows[0]["intent"] == "Bring 5 t/h to the reactor"
    assert [row["safeguards"] for row in rows[:2]] == ["Low flow trip\nOperator round", "Low flow trip"]
    assert (rows[2]["causes"], rows[2]["barriers"]) == ("Valve sticks open", ["PSV-1"])

    sheet.type("{Control+Home}{End}\n")
    expect(sheet.cells("barriers").first).to_have_text("B1; B2")
    sheet.type("{Home}{ArrowDown}{ArrowRight}{ArrowRight}f")
    assert sheet.findings() == []


def test_ten_events_take_one_paste_and_what_is_pasted_stays_text(server, browse, account):
    study = new_study(account)
    sheet = Sheet(browse, server, account, f"{study}/grids/events", permissions=CLIPBOARD)
    names = ["<img src=x onerror=alert(1)>", "=SUM(A1:A9)", '2" valve', *(f"Valve {n}" for n in range(7))]
    sheet.paste("".join(f"XV-{n}\t{name}\t{n + 1},5E-7\t12 months\r\n" for n, name in enumerate(names)))
    # λτ/2 is 6.57e-4.
    expect(sheet.cells("revised").first).to_have_text("6.57×10⁻⁴")
    assert sheet.counts == {"clicks": 0, "pastes": 1, "loads": 0}
    assert account.get(study).json()["version"] == 2
    assert [(one["name"], one["probability"]) for one in listed(account, study, "events")] == [
        (name, {"failure_rate": float(f"{n + 1}.5e-7"), "test_interval": 8760})
        for n, name in enumerate(names)
    ]
    expect(sheet.cells("name")).to_have_text([*names, ""])
    assert sheet.copied().split("\n")[1] == "XV-1\t'=SUM(A1:A9)\t2.5e-7\t8760"

    sheet.type("{Control+Home}\t\t\tsoon\n")
    expect(sheet.cells("test_interval").first).to_contain_text("“soon” is not a number")
    sheet.page.set_viewport_size(PHONE)
    sheet.page.emulate_media(color_scheme="dark")
    assert sheet.findings() == []
    assert sheet.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    # Ctrl+Z takes back what was refused, and only then the paste.
    sheet.type("{Control+z}")
    expect(sheet.cells("test_interval").first).to_have_text("8760")
    sheet.type("{Control+z}")
    expect(sheet.cells("name")).to_have_text([""])


def test_eleven_rifs_on_five_events_take_the_keyboard_alone_and_no_load(server, browse, account):
    study = new_study(account, events=[{"id": f"E{n}", "probability": 0.01} for n in range(5)])
    sheet = Sheet(browse, server, account, f"{study}/grids/scores")
    sheet.enter()
    sheet.type("{Control+i}compet\n10\te\n8\td\n6\tc\n4\tb\n2\ta\n")
    sheet.type("{Control+ArrowUp}{Control+i}corrosion\n10\tc\n{ArrowUp}")
    sheet.type("{Shift+ArrowRight}{Shift+ArrowDown}{Shift+ArrowDown}{Shift+ArrowDown}{Control+d}")
    sheet.type("{Control+ArrowDown}{ArrowUp}{ArrowUp}{Control+i}Night work\n4\tf\n6\tb\n")
    # Half the weight at Q = 7, and half at 1.
    expect(sheet.cells("revised").first).to_have_text("4.00×10⁻²")
    sheet.saved()
    assert sheet.counts == {"clicks": 0, "pastes": 0, "loads": 0}
    scores = [
        " ".join(f"{one['factor'][:4]}{one['weight']:g}{one['score']}" for one in event["influences"])
        for event in listed(account, study, "events")
    ]
    assert scores == [
        "comp10E corr10C",
        "comp8D corr10C",
        "comp6C corr10C",
        "comp4B corr10C Nigh4F",
        "comp2A Nigh6B",
    ]
    expect(sheet.page.locator(".grid.stale, #live.stale")).to_have_count(0)
    assert sheet.findings() == []


def test_rows_are_inserted_moved_sorted_filtered_and_deleted_in_a_long_grid(server, browse, account):
    study = new_study(account, parameters=[{"id": f"p{n}", "value": n} for n in range(300)])
    sheet = Sheet(browse, server, account, f"{study}/grids/parameters?row=p0", permissions=CLIPBOARD)
    sheet.type("{Control+Enter}new\t\t1e3\n{Alt+ArrowUp}{Alt+ArrowUp}{ArrowDown}{Control+Delete}")
    sheet.saved()
    assert [one["id"] for one in listed(account, study, "parameters")[:3]] == ["p1", "new", "p2"]
    sheet.type("{Control+End}{ArrowUp}{Home}")
    expect(sheet.page.locator("td:focus")).to_have_text("p299")
    expect(sheet.page.locator("td:focus")).to_be_in_viewport()
    assert sheet.cells("id").count() < 80
    sheet.type("{Control+Home}{ArrowRight}{ArrowRight}{ArrowUp}\n\n{Control+f}p29\n{ArrowDown}{Control+a}")
    assert [line.split("\t")[0] for line in sheet.copied().split("\n")] == [
        f"p{n}" for n in (*range(299, 289, -1), 29)
    ]
    sheet.page.get_by_role("button", name="Keep this order").click()
    sheet.saved()
    assert [one["id"] for one in listed(account, study, "parameters")[:3]] == ["new", "p299", "p298"]


def test_a_period_is_still_typed_in_while_a_colleague_changes_it_and_adds_one_above(server, browse, account):
    study = new_study(account, experience=[{"id": "OE", "periods": [{"name": "May", "demands": 100}]}])
    sheet = Sheet(browse, server, account, f"{study}/grids/periods?id=OE")
    sheet.cells("errors").first.click()
    sheet.type("1")
    april, may = {"name": "April", "demands": 50}, {"name": "May", "demands": 200}
    for periods, shown in (([may], ["200", ""]), ([april, may], ["50", "200", ""])):
        account.patch(f"{study}/experience/OE", json={"periods": periods}, headers={"If-Match": "*"})
        expect(sheet.cells("demands")).to_have_text(shown)
    sheet.type("2\n")
    sheet.saved()
    assert listed(account, study, "experience")[0]["periods"] == [april, may | {"errors": 12}]


def test_three_browsers_type_in_one_worksheet_across_a_restart_and_lose_nothing(server, browse, account):
    study = new_study(account, hazop=[{"id": "H1", "node": "Feed"}, {"id": "H2", "causes": "Old"}])
    one, two, three = sheets = [Sheet(browse, server, account, f"{study}/hazop") for _ in range(3)]

    def each_adds_a_row(when):
        for number, sheet in enumerate(sheets):
            sheet.cells("causes").last.click()
            sheet.type(f"{number} {when}\t{number}\n")

    each_adds_a_row("before")
    for sheet, column in zip(sheets, ("causes", "consequences", "safeguards"), strict=True):
        sheet.cells(column).first.click()
        sheet.type(column[:4])
    server.stop(signal.SIGKILL)
    for sheet in sheets:
        sheet.type(".\n")
    each_adds_a_row("during")
    one.says("This browser keeps your changes")
    # One leaves while nothing can be sent, in the middle of a word.
    three.type("unfinish")
    three.page.goto("about:blank")
    server.start()
    three.page.goto(f"{study}/hazop")
    for sheet in sheets:
        expect(sheet.cells("id")).to_have_count(10)
        sheet.saved()
    first, _second, *rows = listed(account, study, "hazop")
    assert all(first[name] == f"{name[:4]}." for name in ("causes", "consequences", "safeguards"))
    assert sorted((row["causes"], row.get("consequences")) for row in rows) == [
        *((f"{n} {when}", str(n)) for n in range(3) for when in ("before", "during")),
        ("unfinish", None),
    ]

    # The same cell: the later one stays in its cell, beside the other's.
    for sheet, text in ((one, "Mine"), (two, "Theirs")):
        sheet.cells("causes").nth(1).click()
        sheet.type(text)
    two.type("\n")
    two.saved()
    one.type("\n")
    expect(one.cells("causes").nth(1)).to_contain_text("MineSomeone has just set this to “Theirs”.")
    one.type("{ArrowUp}\n\n")
    expect(two.cells("causes").nth(1)).to_have_text("Mine")

    # A row that is deleted under someone's hands comes back with what they typed.
    one.type("{ArrowUp}\tStill typing")
    two.type("{ArrowUp}{Control+Delete}")
    one.says("Cells not saved")
    one.type("\n")
    expect(two.cells("consequences").nth(1)).to_have_text("Still typing")

    # Leaving the page saves the cell that is open.
    two.type("Last words")
    two.page.goto(study)
    wait_until(lambda: "Last words" in str(listed(account, study, "hazop")))
