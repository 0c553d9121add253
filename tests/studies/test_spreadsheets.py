import pytest
from playwright.sync_api import expect

from app.formats.spreadsheets.reading import read_tables
from tests.support.clients import text_of
from tests.support.studies import changed, tank

SCORES = b"Event,RIF,Weight,Score\nFIC-3200A,Equipment design,2,F\n"


def score_in(client, study):
    return client.api("GET", f"{study}/document", expect=200)["events"][0]["influences"][0]["score"]


def test_a_viewer_downloads_the_workbook_and_cannot_import(viewer, study, work):
    work()
    for response in (viewer.api("GET", f"{study}/workbook"), viewer.get(f"{study}/spreadsheets/workbook")):
        assert ".xlsx" in response.headers["content-disposition"]
        assert {"BORA worksheet", "Results"} <= {table.name for table in read_tables(response.content)}
    assert "Import" not in text_of(viewer.get(f"{study}/spreadsheets"))
    viewer.api("POST", f"{study}/spreadsheets/preview", content=SCORES, expect=403)


def test_a_preview_saves_nothing_and_its_confirmation_saves_all(owner, study):
    preview = owner.api("POST", f"{study}/spreadsheets/preview", content=SCORES, expect=200)
    assert preview["changed"][0]["details"] == ["RIFs › Equipment design › Score: from B to F"]
    address = f"{study}/spreadsheets?version={preview['version']}"
    assert "Row 3" in owner.api("POST", address, content=SCORES + b",Fatigue,2,Z", expect=422)["detail"]
    assert score_in(owner, study) == "B"
    owner.api("POST", address, content=SCORES, expect=200)
    assert score_in(owner, study) == "F"


def test_an_import_is_refused_if_the_study_changed_since_the_preview(owner, study):
    version = owner.api("POST", f"{study}/spreadsheets/preview", content=SCORES, expect=200)["version"]
    owner.api("PATCH", study, {"version": version, "title": "Renamed"}, expect=200)
    owner.api("POST", f"{study}/spreadsheets?version={version}", content=SCORES, expect=409)
    assert score_in(owner, study) == "B"


def test_the_page_imports_no_file_that_it_has_not_shown(owner, study):
    version = owner.api("GET", study, expect=200)["version"]
    fields = {"do": "import", "version": str(version)}
    response = owner.submit(f"{study}/spreadsheets", fields, files={"file": ("a.csv", SCORES)})
    assert "What will change" in text_of(response)
    assert score_in(owner, study) == "B"


def test_importing_in_the_browser(server, browse):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=tank()).json()['id']}"
    page = browse(server, account)
    page.goto(f"{study}/worksheet")
    with page.expect_navigation():
        page.get_by_role("link", name="Spreadsheets").click()
    content = b"Event,Value,RIF,Weight,Score,Author\npump,0.01,Fatigue,4,B,Operator\nsensor,0.2,wear,6,F,\n"
    page.get_by_label("File").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.locator("#alert")).to_contain_text("does not say whether “pump”")
    page.get_by_label("New events have").select_option("probability")
    expect(page.locator("#preview")).to_contain_text("Added: 2. Changed: 1.")
    account.patch(study, json={"version": account.get(study).json()["version"], "title": "Renamed"})
    page.get_by_role("button", name="Import").click()
    expect(page.locator("#alert")).to_contain_text("changed since the preview")
    page.get_by_role("button", name="Import").click()
    expect(page.locator("#preview")).to_contain_text("The file is imported.")
    assert account.get(f"{study}/document").json()["events"][-1]["probability"] == 0.01


@pytest.mark.parametrize(
    "sheet",
    [
        "Tag,Failure rate (per hour),Site value\noverfill,1e-5,3e-5\n",
        "Tag,Frequency,Low limit,High limit,Unit\noverfill,2,1,4,per month\n",
    ],
)
def test_a_bare_number_beside_a_converted_one_is_refused(owner, sheet):
    study = f"/studies/{owner.api('POST', '/studies', tank(), expect=201)['id']}"
    refused = owner.api("POST", f"{study}/spreadsheets/preview", content=sheet.encode(), expect=422)
    assert "has a unit, and this has none" in refused["detail"]


def test_failure_data_cuts_no_link(owner):
    data = tank(parameters=[{"id": "p", "value": 0.05}])
    data = changed(data, "events", "valve", probability={"parameter": "p"})
    data = changed(data, "events", "overfill", frequency={"parameter": "p"})
    study = f"/studies/{owner.api('POST', '/studies', data, expect=201)['id']}"
    sheet = b"Tag,Failure rate (per hour),Test interval (h)\nvalve,1e-7,8760\noverfill,1e-7,\n"
    preview = owner.api("POST", f"{study}/spreadsheets/preview", content=sheet, expect=200)
    assert (preview["changed"], ["is not used" in text for text in preview["warnings"]]) == ([], [True, True])
