"""Answering an import's questions in the page."""

from playwright.sync_api import expect

from app.formats.spreadsheets.writing import write_workbook
from tests.browser import steps
from tests.support.studies import tank

YEARS = [{"start": f"{year}-01-01", "end": f"{year + 1}-01-01", "demands": 9000} for year in (2023, 2024)]


def start(server, browse):
    account = server.account()
    document = tank(experience=[{"id": "slips", "periods": YEARS}])
    return (
        account,
        f"/studies/{account.post('/studies', json=document).json()['id']}",
        browse(server, account),
    )


def choose(page, content, label="File"):
    file = {"name": "table", "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label(label, exact=True).set_input_files(file)


def answer(page, question, label, option):
    expect(page.locator("#alert")).to_contain_text(question)
    page.get_by_label(label, exact=True).select_option(option)


def test_failure_data_in_another_script(server, browse):
    account, study, page = start(server, browse)
    page.goto(f"{study}/spreadsheets")
    choose(page, "Позиция\tRate (/h)\tInterval (h)\nSen-sor\t6e-7\t8.760\n".encode("cp1251"))
    answer(page, "choose its encoding", "Encoding", "cp1251")
    answer(page, "No table was found", "Позиция", "tag")
    answer(page, "could mean 8760 or 8.76", "Numbers such as 8.760", "comma")
    answer(page, "is like “sensor”", "Sen-sor", "Sen-sor=sensor")
    expect(page.locator("#preview")).to_contain_text("Added: 0. Changed: 1.")
    page.get_by_role("button", name="Import").click()
    expect(page.locator("#preview")).to_contain_text("The file is imported.")
    assert account.get(f"{study}/events/sensor").json()["probability"]["test_interval"] == 8760


def test_a_log_on_two_sheets_with_two_dates(server, browse):
    account, study, page = start(server, browse)
    page.goto(f"{study}/experience/import?id=slips&holding=log")
    sheets = {
        "North": [["Entered", "Happened", "Injured"], ["2024-01-08", "2023-12-28", 0]],
        "South": [["Entered", "Happened", "Injured"], ["2024-02-08", "2023-11-28", 2]],
    }
    choose(page, write_workbook(sheets))
    page.get_by_label("Read all the sheets").check()
    answer(page, "could each be “The day of the error”", "Happened", "date")
    expect(page.locator("#alert")).not_to_contain_text("The day of the error")
    page.get_by_label("Each row is one error").check()
    expect(page.locator("#preview")).to_contain_text("Rows counted: 2 of 2.")
    steps.press(page, "Import")
    assert [period["errors"] for period in account.get(f"{study}/experience/slips").json()["periods"]] == [
        2,
        0,
    ]


def test_a_score_sheet_with_two_columns_of_scores(server, browse):
    account, study, page = start(server, browse)
    workshop = f"/workshops/{account.post(f'{study}/workshops', json={'title': 'Panel'}).json()['id']}"
    content = b"Expert,Event,RIF,Rating,Score\nFitter,sensor,wear,B,E\n"
    refused = account.post(f"{workshop}/sheets", content=content).json()
    assert refused["errors"][0]["field"] == "columns.3"
    layout = account.post(f"{workshop}/sheets/layout", content=content).json()["layout"]
    assert [column["could_be"] for column in layout["columns"][3:]] == ["score", "score"]
    previewed = account.post(f"{workshop}/sheets?preview=true&columns=Rating=score", content=content).json()
    assert previewed["sheets"][0]["answers"][0]["value"] == "B"
    page.goto(f"{workshop}/sheets")
    choose(page, content, "Files")
    answer(page, "could each be", "Score", "score")
    steps.press(page, "Enter these answers")
    account.post(f"{workshop}/reveal")
    assert account.get(f"{workshop}/results").json()["items"][0]["answers"][0]["value"] == "E"
