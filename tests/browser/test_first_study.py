"""The manual's tutorial, followed step by step with its own tables."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser import steps

TUTORIAL = (Path(__file__).parents[2] / "docs/engineers/first-study.md").read_text(encoding="utf-8")
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""
TREES = {
    "B1": (
        *("s", "FT-3200B\nPLC-322A\nSDV-common\n", "<Escape>", "g", "both-valves\t\tand\n"),
        *("<Escape>", "s", "SDV-3210\n", "<Escape>", "<ArrowDown>", "<Control+d>"),
        *("\n", "<Shift+Tab>", "SDV-3211\n"),
    ),
    "B2": ("s", "TT-3216\nTI-3216\noperator\n"),
    "B3": (
        *("s", "FT-3200B\nPLC-322A\n", "<Escape>", "g", "fuel-not-cut\n"),
        *("<Escape>", "s", "SDV-3210\nSDV-3211\nSDV-common\n"),
        *("<Escape>", "e", "SDV-3200\t\t\tSDV-3210\n", "SDV-3201\t\t\tSDV-3210\n"),
    ),
    "B4": ("s", "PLC-322A\nfuel-not-cut\n", "<Escape>", "e", "TT-3211\t\t1.3e-3\tFT-3200B\n"),
}


def table(first_heading):
    """Its rows, the headings first."""
    headings, _rule, *rows = re.search(rf"^\| {first_heading} \|.*?\n\n", TUTORIAL, re.M | re.S)[
        0
    ].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in (headings, *rows) if line]


def test_the_tutorial_gives_the_figures_that_it_promises(server, browse):
    page = browse(server, server.account())
    study = steps.new_study(page, "Heater")
    page.goto(f"{study}/hazop")
    expect(page.locator(".grid-status")).to_contain_text("All saved")
    steps.keys(page, *(f"{'' if name == 'Deviation' else text}\t" for name, text in table("Column")[1:]))
    page.get_by_role("button", name="Make a scenario").click()
    steps.follow(page, "S1", within=".grid")

    steps.select(page, "IE-1")
    steps.fill(page.locator(".selection"), **{"Tag": "FIC-3200A", "Per year": "0.1"})
    steps.keys(
        page, "\n", "r", *(f"{name[:13]}\t{weight}\t{score}\n" for name, weight, score in table("RIF")[1:])
    )
    expect(page.locator(".selection .pair")).to_contain_text("0.100 → 0.211")

    page.goto(f"{study}/grids/events")
    expect(page.locator("td[data-column=id]")).to_have_text(["FIC-3200A", ""])
    page.locator("td[data-column=id]").last.click()
    page.evaluate(PASTE, "".join("\t".join(row) + "\n" for row in table("Event")))
    expect(page.locator("td[data-column=revised]").nth(7)).to_contain_text("×")
    steps.follow(page, "S1", within="#live")

    for tag, strokes in TREES.items():
        steps.click_in_diagram(page, tag)
        steps.keys(page, *strokes)
        steps.settle(page)
        if tag == "B1":
            steps.expect_figures(page, "Probability of failure 9.07×10⁻³ → 6.79×10⁻³")
        steps.follow(page, "Scenario S1", within="#live")
    for name, generic, revised in table("Per year")[1:]:
        steps.expect_figures(page, f"{name} {generic} → {revised} per year")
