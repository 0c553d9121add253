"""Uploads are read in a child process, within limits."""

import os
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from fastapi import Request

from app.examples import EXAMPLES
from app.platform.processes.uploads import Reading
from app.platform.settings import Settings
from app.server import create_app
from tests.support import troublesome
from tests.support.clients import Client, text_of

HEATER = EXAMPLES["heater"].read_bytes()


@pytest.fixture(scope="module")
def reading_app(shared_database):
    app = create_app(shared_database, Settings())

    @app.post("/api/v1/read/{name}")
    def read_with(name: str, read: Reading, note: str | None = None):
        return read(getattr(troublesome, name), *[note] if note else [])

    with pytest.MonkeyPatch.context() as patch, closing(app.state.readers):
        patch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
        yield app


@pytest.fixture
def client(reading_app):
    reading_app.state.settings = Settings()
    return Client(reading_app)


def test_a_warm_child_reads_in_the_language_of_the_request(client):
    first, english = client.api("POST", "/read/where_and_how", expect=200)
    second, french = client.api("POST", "/read/where_and_how", headers={"Accept-Language": "fr"}, expect=200)
    assert first == second != os.getpid()
    assert (english, french) == ("Choose a file.", "Choisissez un fichier.")


@pytest.mark.parametrize(
    ("reader", "limits", "cause"),
    [
        ("greedy", {"upload_megabytes": 400}, "needs more than the limit of 400 MB"),
        ("endless", {"upload_seconds": 0.1}, "took more than the limit of 0.1 s"),
        ("crashing", {}, "stopped unexpectedly"),
    ],
)
def test_a_file_that_passes_a_limit_is_refused_and_the_next_is_read(client, reader, limits, cause):
    client.app.state.settings = Settings(**limits)
    assert cause in client.api("POST", f"/read/{reader}", expect=422)["detail"]
    client.app.state.settings = Settings()
    client.api("POST", "/read/where_and_how", expect=200)


def test_a_fault_of_ours_is_not_blamed_on_the_file(client):
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        client.api("POST", "/read/faulty")


def test_the_child_is_killed_when_the_sender_goes_away(client, monkeypatch, tmp_path):
    note = tmp_path / "pid"

    async def has_left(_request):
        return note.exists() and bool(note.read_text())

    monkeypatch.setattr(Request, "is_disconnected", has_left)
    refused = client.api("POST", "/read/endless", params={"note": str(note)}, expect=422)
    assert refused["detail"] == "The upload was cancelled."
    assert not psutil.pid_exists(int(note.read_text()))


def test_every_upload_of_a_model_is_left_to_a_child(app, owner, study, monkeypatch):
    export = owner.api("GET", f"{study}/whole").content

    async def out_of_memory(*_arguments, **_options):
        return None

    monkeypatch.setattr(app.state.readers, "call", out_of_memory)
    file = {"file": ("heater.yaml", HEATER)}
    answers = [
        owner.api("POST", "/studies", content=HEATER),
        owner.api("POST", "/studies", content=b"<pnml/>"),
        owner.api("POST", f"{study}/models", files={"files": file["file"]}),
        owner.api("PUT", f"{study}/document", content=HEATER, headers={"If-Match": '"1"'}),
        owner.api("POST", "/imports", content=export),
        owner.submit("/", {"do": "upload"}, files=file),
        owner.submit(f"{study}/import", files=file),
        owner.submit("/import", files={"file": ("heater.parapet", export)}),
    ]
    assert [(one.status_code, "limit of 2048 MB" in text_of(one)) for one in answers] == [(422, True)] * 8
