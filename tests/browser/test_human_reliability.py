"""A failure story and a French spreadsheet each become an event's probability."""

from playwright.sync_api import expect

from tests.browser import mission_steps, steps

STUDY = {
    "format": 1,
    "title": "Overfill",
    "events": [
        {"id": "filling", "frequency": 10},
        {"id": "crew", "probability": 0.1},
        {"id": "slip", "probability": 0.01},
    ],
    "barriers": [{"id": "B1", "fails_when": "crew"}, {"id": "B2", "fails_when": "slip"}],
    "scenarios": [{"id": "S", "initiator": "filling", "barriers": ["B1", "B2"]}],
}
FRENCH = """Relevé des erreurs de dépotage\r
Période;Début;Fin;Opérations par jour;Part manuelle;Erreurs\r
Été;01/07/09;11/07/09;12,5;40 %;1\r
Automne;01/10/09;11/10/09;50;30 %;3\r
TOTAL;;;;;4\r
"""


def take_from(page, study, event, source, frequency):
    page.goto(f"{study}/events/edit?id={event}")
    page.get_by_role("radio", name=source).check()
    steps.press(page, "Save")
    page.goto(f"{study}/scenarios/view?id=S")
    steps.expect_figures(page, frequency)


def test_a_story_and_a_french_file_change_the_scenario_frequency(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=STUDY).json()['id']}"
    page = browse(server, account)

    mission_steps.add_mission(page, study, "HM1", "Stop the filling", residual="1e-4")
    mission_steps.write_story(
        page,
        "The crew trusts a stuck gauge",
        situation=[("The gauge sticks", "0,1")],
        cicas=[("They go by the gauge", "0.9")],
        non_reconfiguration="0.3",
    )
    # 10 × (0.027 + 1e-4) × 0.01
    take_from(page, study, "crew", "A MERMOS mission", "2.71×10⁻³")

    page.goto(f"{study}/experience/new")
    steps.press(page, "Save")
    steps.follow(page, "Import periods")
    file = {"name": "relevé.csv", "mimeType": "text/csv", "buffer": FRENCH.encode("cp1252")}
    page.get_by_label("File", exact=True).set_input_files(file)
    expect(page.locator("#alert")).to_contain_text("the day and the month cannot be told apart")
    page.get_by_label("Dates such as").select_option("day-first")
    expect(page.locator("#preview")).to_contain_text("1 Oct 2009")
    expect(page.locator("#alert")).to_be_empty()
    steps.press(page, "Import")
    steps.expect_figures(page, "Errors: 4 in 200 demands")
    take_from(page, study, "slip", "Operating experience", "5.42×10⁻³")
