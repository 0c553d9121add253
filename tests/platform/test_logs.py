import io
import json
import logging

import pytest
from sqlalchemy import text
from typer.testing import CliRunner

from app.cli import cli
from app.platform.logs import HEADER, log_handler
from app.platform.settings import Settings
from tests.support.clients import Client, text_of


@pytest.fixture
def logged(caplog):
    """Call it for the lines so far."""
    handler, written = log_handler(Settings(log_format="json")), io.StringIO()
    handler.setStream(written)
    caplog.set_level(logging.INFO, "app")
    logging.getLogger("app").addHandler(handler)
    yield lambda: [json.loads(line) for line in written.getvalue().splitlines()]
    logging.getLogger("app").removeHandler(handler)


def test_a_request_has_one_line_with_its_route_and_id(owner, study, logged):
    response = owner.api("GET", f"{study}/document")
    (line,) = [line for line in logged() if line["logger"] == "app.requests"]
    assert line["request_id"] == response.headers[HEADER]
    assert (line["method"], line["status"]) == ("GET", 200)
    assert line["route"] == "/api/v1/studies/{study_id}/document"
    assert isinstance(line["user_id"], int)
    owner.get("/account")
    assert logged()[-1]["user_id"] == line["user_id"]


@pytest.mark.parametrize("path", ["/welcome/SECRET", "/join?code=SECRET", "/no/SECRET", "/static/SECRET"])
def test_no_path_or_query_is_logged(stranger, logged, path):
    stranger.get(path)
    assert logged()
    assert "SECRET" not in json.dumps(logged()).upper()


def test_health_checks_and_static_files_are_not_news(stranger, logged):
    assert stranger.get("/healthz").is_success
    assert stranger.get("/static/parapet.css").is_success
    assert logged() == []


def test_an_id_from_outside_is_kept_only_if_harmless(stranger):
    def answered(given):
        return stranger.get("/healthz", headers={HEADER: given}).headers[HEADER]

    assert answered("0f8fad5b-d9cb-469f-a165-70867728950e") == "0f8fad5b-d9cb-469f-a165-70867728950e"
    unfit = ["", "short", "a" * 65, "<b>markup</b>", 'quote"status=200', "two words here", "--an-option"]
    made = {answered(given) for given in unfit}
    assert len(made) == len(unfit)
    assert all(len(bytes.fromhex(identity)) == 8 for identity in made)


def test_a_crash_shows_its_id(app, logged, monkeypatch):
    monkeypatch.setattr(app, "openapi", lambda: 1 / 0)
    response = Client(app, raise_server_exceptions=False).get("/openapi.json")
    assert response.status_code == 500
    assert response.headers[HEADER] in text_of(response)
    assert (logged()[-1]["status"], logged()[-1]["request_id"]) == (500, response.headers[HEADER])


def test_a_failed_statement_is_one_line_without_its_values(database, logged):
    values = {"code": "SECRET"}
    try:
        with database.transaction() as session:
            session.execute(text("SELECT 1 / 0, CAST(:code AS text)"), values)
    except Exception:
        logging.getLogger("app").exception("Two\nlines")
    (line,) = logged()
    assert "division by zero" in line["exception"]
    assert "SECRET" not in line["exception"]


@pytest.mark.parametrize("name", ["PARAPET_LOG_FORMAT", "PARAPET_LOG_LEVEL"])
def test_a_bad_log_setting_is_named(name):
    refused = CliRunner().invoke(cli, ["migrate"], env={name: "loud"})
    assert refused.exit_code == 2
    assert refused.stderr.startswith(name)
