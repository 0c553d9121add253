import json

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.examples import EXAMPLES
from app.studies import storage
from tests.support.clients import text_of

ALL = {"cut_sets": True, "importance": True, "samples": 200, "seed": 3, "time": True, "measures": True}


@pytest.fixture
def trip(owner):
    created = owner.api("POST", "/studies", content=EXAMPLES["pressure-trip"].read_bytes(), expect=201)
    return f"/studies/{created['id']}"


def result_of(owner, study, work, options=None):
    run = owner.api("POST", f"{study}/runs", options or {}, expect=202)
    work()
    return owner.api("GET", f"/runs/{run['id']}", expect=200)["result"]


def after_work(client, path, work):
    assert "Calculating" in text_of(client.get(path))
    work()
    return text_of(client.get(path))


def test_the_api_and_the_command_give_the_same_analyses(owner, trip, work):
    arguments = ["calc", str(EXAMPLES["pressure-trip"]), "--cut-sets", "--importance", "--time", "--measures"]
    arguments += ["--samples", "200", "--seed", "3"]
    assert result_of(owner, trip, work, ALL) == json.loads(
        CliRunner().invoke(cli, [*arguments, "--json"]).stdout
    )
    table = CliRunner().invoke(cli, arguments).stdout
    assert all(
        part in table
        for part in ("Over the mission", "single point of failure", "Fussell-Vesely", "Removed per cost")
    )


@pytest.mark.parametrize(
    "options", [{"samples": 10**7}, {"gates": ["nope"]}, {"combinations": [["M9"]]}, {"cutsets": 1}]
)
def test_bad_options_start_no_run(owner, study, options):
    owner.api("POST", f"{study}/runs", options, expect=422)


def test_the_analysis_page_starts_its_run_once(owner, trip, work):
    text = after_work(owner, f"{trip}/analysis?kind=barriers&id=trip", work)
    assert all(
        part in text
        for part in (
            "Single points of failure",
            "Minimal cut sets: 10",
            "Averaged over 8760 h",
            "no uncertainty law",
            "2 000 samples",
        )
    )
    assert "Chance of exceeding" in text_of(owner.get(f"{trip}/analysis?case=generic"))
    assert len(owner.api("GET", f"{trip}/runs", expect=200)["items"]) == 2
    assert "Minimal cut sets: 2" in after_work(owner, f"{trip}/analysis?kind=gates&id=not-shut", work)


def test_the_new_kinds_come_back_from_their_tables(owner, trip, monkeypatch):
    owner.api("PATCH", trip, {"version": 1, "mission_time": 1000}, expect=200)
    before = owner.api("GET", f"{trip}/document", expect=200)
    monkeypatch.setattr(storage, "documents", type(storage.documents)(4))
    assert owner.api("GET", f"{trip}/document", expect=200) == before


def test_a_renamed_parameter_is_followed_into_expressions(owner, trip):
    owner.api(
        "POST", f"{trip}/events", {"id": "E", "probability": {"expression": "valve_rate * 10"}}, expect=201
    )
    parameter = owner.api("GET", f"{trip}/parameters/valve_rate", expect=200)
    owner.api("PUT", f"{trip}/parameters/valve_rate", parameter | {"id": "valve rate"}, expect=200)
    assert "valve rate" in owner.api("GET", f"{trip}/events/E", expect=200)["probability"]["expression"]
    owner.api("DELETE", f"{trip}/parameters/valve rate", expect=409)


@pytest.mark.parametrize(
    ("fields", "stored"),
    [
        (
            {"source": "exponential", "exponential.exponential_rate": "1,5E-6", "tested.failure_rate": "9"},
            {"probability": {"exponential_rate": 1.5e-6}},
        ),
        (
            {
                "source": "tested",
                "tested.failure_rate.from": "parameter\tvalve_rate",
                "tested.failure_rate": "1",
                "tested.test_interval": "720",
            },
            {"probability": {"failure_rate": {"parameter": "valve_rate"}, "test_interval": 720}},
        ),
        ({"source": "house", "house": "False", "probability": "0.1"}, {"house": False}),
    ],
)
def test_a_form_takes_only_the_chosen_source(owner, trip, fields, stored):
    owner.submit(f"{trip}/events/new", {"id": "E"} | fields)
    assert owner.api("GET", f"{trip}/events/E", expect=200) == {"id": "E", "version": 2} | stored


def test_a_missing_repair_rate_is_not_read_as_another_source(owner, trip):
    page = owner.submit(
        f"{trip}/events/new", {"id": "E", "source": "repairable", "repairable.failure_rate": "1e-6"}
    )
    assert 'name="repairable.repair_rate" aria-invalid' in page.text


def test_a_measure_is_built_compared_and_applied(owner, study, work):
    owner.submit(f"{study}/measures/new", {"id": "M9", "name": "Better solver", "cost": "1 000"})
    page = f"{study}/measures/view?id=M9"
    assert owner.submit(page, {"do": "value", "event": "PLC-322A", "value": "2"}).status_code == 422
    owner.submit(page, {"do": "value", "event": "PLC-322A", "value": "1e-4"})
    assert "M3 + M9" in after_work(owner, f"{study}/measures?combine=M9&combine=M3", work)
    promised = result_of(owner, study, work, {"measures": True})["measures"]["M9"]
    assert promised["rank"] == 1
    owner.api("POST", f"{study}/measures/M9/apply", expect=204)
    owner.api("POST", f"{study}/measures/M9/apply", expect=422)
    after = result_of(owner, study, work, {"measures": True})
    assert after["baseline"]["scenarios"] == promised["scenarios"]
    assert "M9" not in after["measures"]


def test_a_viewer_tries_scores_without_saving_and_an_editor_keeps_them(owner, viewer, study, work):
    tried = viewer.api(
        "POST", f"{study}/what-if", {"scores": [{"factor": "corrosion", "score": "A"}]}, expect=200
    )
    assert tried["scenarios"]["A"]["current"] == pytest.approx(7.798635e-5)
    assert owner.api("GET", study, expect=200)["version"] == 1
    assert "÷" in text_of(viewer.get(f"{study}/what-if", params={"try1": "A\tcorrosion"}))
    owner.submit(f"{study}/what-if", {"try1": "A\tcorrosion"})
    kept = result_of(owner, study, work, {"measures": True})["measures"]["M5"]
    assert kept["scenarios"]["A"] == pytest.approx(tried["scenarios"]["A"]["tried"])


def test_an_open_psa_export_comes_back_as_a_study_or_into_one(owner, study, trip, work):
    xml = owner.api("GET", f"{study}/document?format=xml").content
    again = f"/studies/{owner.api('POST', '/studies', content=xml, expect=201)['id']}"
    assert result_of(owner, again, work)["gates"]["gas-trip-fails"]["revised"] == pytest.approx(1.246172e-1)
    owner.api("POST", f"{trip}/models", files={"files": ("heater.xml", xml)}, expect=200)
    assert "gas-trip-fails" in result_of(owner, trip, work)["gates"]
