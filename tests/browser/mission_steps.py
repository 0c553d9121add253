"""What a user does in the browser to write a MERMOS mission. Each step says which page it starts on."""

from tests.browser.steps import fill, follow, press


def add_mission(page, study, tag, name, residual="1e-4"):
    """From anywhere; `study` is the study's path. Ends on the mission."""
    page.goto(f"{study}/missions")
    follow(page, "Add a mission")
    fill(page, **{"Tag": tag, "Name": name, "Residual probability": residual})
    press(page, "Save")


def write_story(page, name, *, situation, cicas, non_reconfiguration, cell="Situation diagnosis: wrong"):
    """On a mission, where it also ends. `situation` and `cicas` list (what, probability), as typed."""
    follow(page, f"Add a story: {cell}")
    fill(page, **{"The story in one sentence": name})
    for group, word, terms in (("situation", "Situation feature", situation), ("cicas", "CICA", cicas)):
        for number, (what, probability) in enumerate(terms, 1):
            if number > 1:
                page.locator(f"#{group} details:not([open]) > summary").first.click()
            row = page.get_by_role("group", name=f"{word} {number}", exact=True)
            fill(row, **{"In words": what, "Probability": probability})
    fill(page.locator("#non_reconfiguration"), Probability=non_reconfiguration)
    press(page, "Save")
