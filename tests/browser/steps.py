"""What a user does in the browser to build a study. Each step says which page it starts on."""

import re

from playwright.sync_api import expect


def fill(scope, **by_label):
    for label, value in by_label.items():
        scope.get_by_label(label, exact=True).fill(value)


def press(page, name):
    """A button that leads to a page."""
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def follow(page, name, within="body"):
    with page.expect_navigation():
        page.locator(within).get_by_role("link", name=name).first.click()


def unfold(page, summary):
    details = page.locator("#panel details", has=page.locator("summary", has_text=summary))
    if details.get_attribute("open") is None:
        details.locator("summary").click()
    return details


def box(page, tag):
    return page.locator(f'.diagram [data-presence$=":{tag}"]').first


def select(page, tag):
    box(page, tag).locator(".box").click()
    expect(page.locator("#selected-node .tag")).to_have_text(tag)


def click_in_diagram(page, tag):
    """Opens the page of an event, or the tree of a barrier."""
    box(page, tag).locator(".box").dblclick()
    expect(page.locator("h1 .tag")).to_have_text(tag)
    page.wait_for_load_state()


def send(page, name):
    """A button in the panel beside a diagram."""
    button = page.locator("#panel").get_by_role("button", name=name, exact=True).element_handle()
    button.click()
    button.wait_for_element_state("hidden")


def keys(page, *strokes):
    """With no wait for the server. `<Name>` is a key, and the rest is text."""
    for stroke in strokes:
        for part in filter(None, stroke.replace("\t", "\0<Tab>\0").split("\0")):
            page.keyboard.press(part[1:-1]) if part[0] == "<" else page.keyboard.type(part)


def settle(page):
    """On a diagram, until every key has had its answer."""
    page.evaluate("async () => { while (editor.isBusy()) await new Promise(requestAnimationFrame); }")


def new_study(page, title):
    """From anywhere. Gives the study's path."""
    page.goto("/")
    fill(page, Title=title)
    press(page, "Create the study")
    return re.search(r"/studies/[\w-]+", page.url)[0]


def add_scenario(page, tag, name):
    """From an empty study's overview, or the list of scenarios."""
    follow(page, "Add a scenario")
    fill(page, Tag=tag, Name=name)
    press(page, "Save")


def set_initiator(page, tag, name, frequency):
    """On a scenario."""
    fill(page, **{"Tag": tag, "What happens": name, "Frequency, per year": frequency})
    send(page, "Set the event")


def add_barrier(page, name):
    """On a scenario. It takes the tag that is offered."""
    fill(unfold(page, "Add the next barrier"), **{"Barrier's name": name})
    send(page, "Add the barrier")


def add_event(page, tag, name, probability=""):
    """On a fault tree, under the selected gate."""
    fill(unfold(page, "A new event"), **{"Tag": tag, "What fails": name, "Probability": probability})
    send(page, "Add the event")


def weigh(page, tag, *rifs):
    """On a diagram: selects the event, and gives it its RIFs (name, weight, score)."""
    select(page, tag)
    for name, weight, *score in rifs:
        page.get_by_label("Add a RIF").select_option(label=name)
        page.get_by_label("Weight", exact=True).select_option(str(weight))
        page.get_by_label("Score", exact=True).select_option(score or "")
        send(page, "Add the RIF")


def expect_figures(page, text):
    expect(page.locator("#live")).to_contain_text(text)
