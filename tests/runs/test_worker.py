"""The real worker of a running server, and its child processes."""

import asyncio
import random
import signal
import sys
import threading
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest
from sqlalchemy import select, text

from app.calculation.calculate import calculate
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.platform.children import ChildError, Children
from app.platform.settings import Settings
from app.runs import progress
from app.runs.models import Run
from app.runs.tasks import carry_out
from tests.support.server import is_alive, wait_until

HEATER = EXAMPLES["heater"].read_bytes()


def tangled_study():
    """Random cut sets, for which no variable order is good: this takes far longer than any test waits."""
    events = [f"E{number}" for number in range(200)]
    draw = random.Random(1)
    cuts = [{"id": f"C{number}", "type": "and", "inputs": draw.sample(events, 3)} for number in range(400)]
    return {
        "format": 1,
        "title": "Tangled",
        "events": [{"id": event, "probability": 0.01} for event in events],
        "gates": [*cuts, {"id": "TOP", "type": "or", "inputs": [cut["id"] for cut in cuts]}],
    }


@pytest.fixture
def api(server):
    with closing(server.account()) as client:
        yield client


def worker_of(server):
    (worker,) = psutil.Process(server.process.pid).children()
    return worker


def wait_for_run(api, run, condition):
    return wait_until(lambda: condition(found := api.get(run).json()) and found)


@pytest.fixture
def long_run(api):
    """The path of a run that is under way and has reported progress."""
    study = f"/studies/{api.post('/studies', json=tangled_study()).raise_for_status().json()['id']}"
    run = f"/runs/{api.get(f'{study}/runs').json()['items'][0]['id']}"
    under_way = wait_for_run(api, run, lambda found: found["progress"] > 0 or found["finished_at"])
    assert under_way["status"] == "running"
    assert under_way["progress"] < 1
    yield run
    api.post(f"{run}/cancel")


def test_a_run_gives_what_the_calculation_gives(api):
    study = api.post("/studies", content=HEATER).json()["id"]
    run = f"/runs/{api.post(f'/studies/{study}/runs', json={}).json()['id']}"
    ended = wait_for_run(api, run, lambda found: found["finished_at"])
    assert (ended["status"], ended["progress"]) == ("done", 1)
    assert ended["result"] == calculate(read_study(HEATER)).model_dump(mode="json")


def test_cancelling_kills_the_calculation(server, api, long_run):
    children = worker_of(server).children()
    assert api.post(f"{long_run}/cancel").json()["status"] == "cancelled"
    # A child that finishes stays for the next run, so one that is gone was killed.
    wait_until(lambda: not all(map(is_alive, children)), seconds=10)
    ended = api.get(long_run).json()
    assert (ended["status"], ended["result"]) == ("cancelled", None)


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
@pytest.mark.parametrize("killed", [False, True])
def test_a_worker_that_ends_is_replaced_and_its_run_taken_up(server, long_run, killed):
    def state():
        with server.database.transaction() as session:
            run = session.get(Run, long_run.removeprefix("/runs/"))
            return run.status, run.attempts

    worker = worker_of(server)
    family = [worker, *worker.children()]
    worker.send_signal(signal.SIGKILL if killed else signal.SIGTERM)
    wait_until(lambda: not any(map(is_alive, family)), seconds=10)
    assert state() == (("running", 1) if killed else ("queued", 0))
    with server.database.transaction() as session:
        # Spares the wait for its heartbeat to be missed.
        session.execute(text("UPDATE procrastinate_workers SET last_heartbeat = now() - interval '1 hour'"))
    wait_until(lambda: state() == ("running", 2 if killed else 1))


def job_for(database, call):
    """The job of the newest run, with `call` in place of a child process."""
    with database.transaction() as session:
        run_id = session.scalar(select(Run.id).order_by(Run.number.desc()).limit(1))
    context = {"database": database, "children": SimpleNamespace(call=call)}
    return run_id, carry_out(
        SimpleNamespace(additional_context=context, job=SimpleNamespace(queue="long")), str(run_id)
    )


def test_a_result_that_cannot_be_stored_fails_the_run(database, owner, study):
    async def call(*_arguments, **_options):
        return {"frequency": float("nan")}

    run_id, job = job_for(database, call)
    asyncio.run(job)
    assert owner.api("GET", f"/runs/{run_id}", expect=200)["status"] == "failed"


def test_a_shutdown_while_a_run_begins_hands_it_back(database, study, monkeypatch):
    begin, shutting_down = progress.begin, threading.Event()
    monkeypatch.setattr(progress, "begin", lambda *arguments: shutting_down.wait(30) and begin(*arguments))
    run_id, job = job_for(database, None)

    async def shut_down():
        task = asyncio.create_task(job)
        await asyncio.sleep(0.01)
        task.cancel()
        shutting_down.set()
        await asyncio.wait([task])

    asyncio.run(shut_down())
    with database.transaction() as session:
        run = session.get(Run, run_id)
        assert (run.status, run.attempts) == ("queued", 0)


TROUBLE = """
import os, time
def warm_up(): pass
def fine(progress): print("stray"); return 42
def slow(progress): time.sleep(60)
def greedy(progress): held = b"x" * 2**27; time.sleep(60)
def crash(progress): os._exit(1)
def fault(progress): 1 / 0
"""


@pytest.mark.parametrize(
    ("function", "limits", "message"),
    [
        ("slow", {"run_seconds": 0.1}, "limit of 0.1 s"),
        ("greedy", {"run_megabytes": 100}, "limit of 100 MB"),
        ("crash", {}, "stopped unexpectedly"),
        ("fault", {}, "log has the details"),
    ],
)
def test_a_child_in_trouble_is_reported_and_replaced(tmp_path, monkeypatch, function, limits, message):
    (tmp_path / "trouble.py").write_text(TROUBLE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    settings = Settings(**limits)
    with closing(Children("trouble", settings)) as children:
        with pytest.raises(ChildError, match=message):
            asyncio.run(children.call(function, topic=1, report=lambda _share: asyncio.sleep(0)))
        settings.run_seconds = 60
        assert asyncio.run(children.call("fine", topic=1, report=lambda _share: asyncio.sleep(0))) == 42
