"""Files as people keep them, each of a kind that is easily misread, sent as a program would."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.formats.study_file import read_study

FILES = Path(__file__).parents[1] / "formats/tables"


@pytest.fixture
def study(owner):
    document = read_study((FILES / "base.yaml").read_bytes()).data()
    return f"/studies/{owner.api('POST', '/studies', document, expect=201)['id']}"


@pytest.fixture
def imported(owner, study):
    def imported(name):
        content = (FILES / name).read_bytes()
        preview = owner.api("POST", f"{study}/spreadsheets/preview", content=content, expect=200)
        owner.api("POST", f"{study}/spreadsheets?version={preview['version']}", content=content, expect=200)
        again = owner.api("POST", f"{study}/spreadsheets/preview", content=content, expect=200)
        assert (preview["ignored"], again["added"], again["changed"]) == ([], [], [])
        return owner.api("GET", f"{study}/document", expect=200)

    return imported


HAZOPS = {
    "01-hazop-sheet-per-node.xlsx": [
        "Feed line 1|Feed line|No flow|Feed pump trips|Heater runs dry|Low flow trip",
        "Feed line 2|Feed line|More flow|Valve fails open|Tank overfills|Level switch",
        "Cooling loop 1|Cooling loop|No flow|Strainer blocked|Reactor overheats|None",
        "Cooling loop 2|Cooling loop|More flow|Bypass left open|Product freezes|Temperature alarm",
    ],
    "01-hazop-number-1.10.xlsx": [
        "1.1|No flow|Feed pump trips|Heater runs dry|Low flow trip",
        "1.2|No flow|Valve shut|Pump overheats|Recycle line",
        "1.10|No flow|Line frozen|Pipe bursts|Trace heating",
    ],
    "05-hazop-grouped-headings.xlsx": [
        "H1|Tank – High level|Pump – Runs on after the batch|Tank – Overflows into the bund"
        "|Tank – High level switch",
        "H2|Tank – Low level|Pump – Fails to start|Tank – Heater runs dry|Tank – Low level switch",
    ],
    "06-hazop-dos-csv.csv": ["H1|Réservoir|Pas de débit|Pompe arrêtée|Dépôt séché"],
    "06-hazop-ditto.csv": [
        "H1|Feed line|No flow|Pump trips|Heater runs dry",
        "H2|Feed line|No flow|Valve shut|Pump overheats",
    ],
    "10-hazop-numbers-restart.csv": [
        "Feed line 1|Feed line|No flow|Feed pump trips|Heater runs dry",
        "Feed line 2|Feed line|More flow|Valve fails open|Tank overfills",
        "Cooling loop 1|Cooling loop|No flow|Strainer blocked|Reactor overheats",
    ],
    "10-hazop-potential-causes.csv": [
        "1.1|Feed line|No flow|Pump trips|Heater runs dry|Low flow trip|Test the trip"
    ],
}


@pytest.mark.parametrize("name", HAZOPS)
def test_a_hazop(imported, name):
    assert ["|".join(row.values()) for row in imported(name)["hazop"]] == HAZOPS[name]


@pytest.mark.parametrize(
    ("name", "sources"),
    [
        (
            "02-interval-thousands-points.csv",
            [{"failure_rate": 6e-7, "test_interval": 8760}, {"failure_rate": 2e-6, "test_interval": 17520}],
        ),
        ("11-events-mtbf.csv", [{"failure_rate": 4e-5, "repair_rate": 1 / 24}]),
    ],
)
def test_failure_data(imported, name, sources):
    assert [event["probability"] for event in imported(name)["events"]] == sources


@pytest.mark.parametrize(
    ("name", "into", "field", "figures"),
    [
        ("02-periods-thousands-points.csv", "empty/periods", "demands", [12_500, 1_250_000]),
        ("10-periods-thousands-commas.csv", "empty/periods", "demands", [12_500, 1_250_000]),
        ("03-log-no-errors.csv", "years/log", "errors", [3, 2]),
        ("04-log-closure-date.csv", "years/log", "errors", [3, 0]),
        ("08-log-221-columns.csv", "years/log", "errors", [1, 0]),
        ("09-log-with-fields-sheet.xlsx", "years/log", "errors", [1, 1]),
        ("09-log-date-and-day.csv", "years/log", "errors", [1, 1]),
    ],
)
def test_operating_experience(owner, study, name, into, field, figures):
    owner.api("POST", f"{study}/experience/{into}", content=(FILES / name).read_bytes(), expect=200)
    stored = owner.api("GET", f"{study}/experience/{into.split('/')[0]}", expect=200)
    assert [period[field] for period in stored["periods"]] == figures


def pooled(name):
    return CliRunner().invoke(cli, ["pool", str(FILES / name), "--json"])


def test_an_items_name_may_hold_a_number_and_a_scale():
    assert json.loads(pooled("07-item-name.dtt").stdout)["truths"] == {"depth": 6, "3 max log drop": 4}


def test_a_part_answer_is_no_answer(owner, study):
    result = pooled("07-part-answer.dtt")
    assert json.loads(result.stdout)["pools"]["equal"]["quantiles"]["flow"] == [1, 5, 9]
    assert "Line 5, expert B, item flow: Some quantiles are missing" in result.stderr
    files = {end: (f"a.{end}", (FILES / f"07-part-answer.{end}").read_bytes()) for end in ("dtt", "rls")}
    [warning] = owner.api("POST", f"{study}/workshops/excalibur", files=files, expect=201)["warnings"]
    page = owner.submit(f"{study}/workshops/excalibur", files=[("file", file) for file in files.values()])
    assert warning in page.text


def test_the_layout_comes_with_the_question(owner, study):
    content = b"Tag,PFD,Probability\nX,0.1,0.2"
    refused = owner.api("POST", f"{study}/spreadsheets/preview", content=content, expect=422)
    examined = owner.api("POST", f"{study}/spreadsheets/layout", content=content, expect=200)
    assert (refused["errors"][0]["field"], examined["refusal"]) == ("columns.1", refused["detail"])
    assert [column["role"] for column in examined["layout"]["columns"]] == ["tag", None, None]
    preview = owner.api(
        "POST", f"{study}/spreadsheets/preview?columns=PFD=ignore", content=content, expect=200
    )
    assert preview["added"][0]["details"] == ["Probability: 0.2"]


def test_every_table_is_left_to_a_child(app, owner, study, monkeypatch):
    questions = {"title": "Panel", "questions": [{"kind": "quantiles", "prompt": "Leaks"}]}
    workshop = f"/workshops/{owner.api('POST', f'{study}/workshops', questions, expect=201)['id']}"

    async def out_of_memory(*_arguments, **_options):
        return None

    monkeypatch.setattr(app.state.readers, "call", out_of_memory)
    routes = ["spreadsheets/preview", "spreadsheets/layout", "spreadsheets?version=1"]
    routes = [f"{study}/{route}" for route in (*routes, "experience/empty/periods", "experience/years/log")]
    pages = [
        f"{study}/{page}" for page in ("spreadsheets", "experience/import?id=empty", "workshops/excalibur")
    ]
    file = ("a.dtt", b"Tag")
    answers = [
        *(
            owner.api("POST", to, content=b"Tag")
            for to in (*routes, f"{workshop}/sheets", f"{workshop}/sheets/layout")
        ),
        *(owner.submit(page, files={"file": file}) for page in (*pages, f"{workshop}/sheets")),
        owner.api("POST", f"{study}/workshops/excalibur", files={"dtt": file}),
    ]
    assert [(one.status_code, "MB of memory" in one.text) for one in answers] == [(422, True)] * 12
