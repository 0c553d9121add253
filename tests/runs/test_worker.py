"""The real worker of a running server, and its child processes."""

import asyncio
import os
import signal
import sys
import threading
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest
from procrastinate import manager
from sqlalchemy import select, text
from sqlalchemy.exc import OperationalError

from app.calculation.calculate import calculate
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.platform import jobs
from app.platform.database import Database
from app.platform.processes.children import ChildError, Children
from app.platform.settings import Settings
from app.runs import progress
from app.runs.models import Run
from app.runs.tasks import carry_out
from tests.support.long_runs import tangled_study
from tests.support.loops import run_async
from tests.support.server import is_alive, wait_until

HEATER = EXAMPLES["heater"].read_bytes()


@pytest.fixture
def api(server):
    with closing(server.account()) as client:
        yield client


def worker_of(server):
    (worker,) = [one for one in psutil.Process(server.process.pid).children() if "worker" in one.cmdline()]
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
def test_a_worker_that_ends_is_replaced_and_its_run_taken_up(server, long_run):
    def state():
        with server.database.transaction() as session:
            run = session.get(Run, long_run.removeprefix("/runs/"))
            return run.status, run.attempts

    worker = worker_of(server)
    family = [worker, *worker.children()]
    worker.send_signal(signal.SIGTERM)
    wait_until(lambda: not any(map(is_alive, family)), seconds=10)
    assert state() == ("queued", 0)
    wait_until(lambda: state() == ("running", 1))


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
    run_async(job)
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

    run_async(shut_down())
    with database.transaction() as session:
        run = session.get(Run, run_id)
        assert (run.status, run.attempts) == ("queued", 0)


def test_a_run_whose_job_is_lost_is_sent_again_once(database, study):
    with database.transaction() as session:
        run = session.scalar(select(Run))
        first = run.job_id
        progress.resend_orphans(session)
        assert run.job_id == first
        session.execute(text("UPDATE procrastinate_jobs SET status = 'failed'"))
        for _look in range(2):
            progress.resend_orphans(session)
        waiting = session.scalars(text("SELECT id FROM procrastinate_jobs WHERE status = 'todo'")).all()
        assert waiting == [run.job_id] != [first]


@pytest.mark.parametrize("is_deleted", [True, False])
def test_the_end_of_a_job_wakes_the_workers_as_a_new_job_does(cluster, is_deleted):
    database = Database(cluster.new_database())
    with database.connect(autocommit=True) as connection:
        for channel in manager.get_channel_for_queues([jobs.LONG]):
            connection.execute(f'LISTEN "{channel}"')
        with database.transaction() as session:
            job = jobs.send(session, "calculate", on=jobs.LONG, lock="user:1")
        [new] = connection.notifies(timeout=20, stop_after=1)
        with database.transaction() as session:
            session.execute(text("UPDATE procrastinate_jobs SET status = 'doing'"))
            finish = text("SELECT procrastinate_finish_job_v1(:job, 'succeeded', :is_deleted)")
            session.execute(finish, {"job": job, "is_deleted": is_deleted})
        [ended] = connection.notifies(timeout=20, stop_after=1)
    database.engine.dispose()
    assert (ended.channel, ended.payload) == (new.channel, new.payload)


def test_a_database_lost_while_a_job_is_sent_is_known_as_such(shared_database):
    with shared_database.sessions() as session:
        session.connection().connection.driver_connection.close()
        with pytest.raises(OperationalError):
            jobs.send(session, "calculate", on=jobs.QUICK)
        session.invalidate()


TROUBLE = """
import os, time
kept = []
def warm_up(): time.sleep(float(os.environ.get('WARM_UP', 0)))
def hoard(progress): kept.append(b'x' * 2**26); return len(kept)
def steady(path, progress):
    while not os.path.exists(path): time.sleep(0.01)
    return 42
def fine(progress): print("stray"); return 42
def slow(progress): time.sleep(60)
def greedy(progress): held = b"x" * 2**27; time.sleep(60)
def crash(progress): os._exit(1)
def fault(progress): 1 / 0
def has_no_input(progress): return os.path.samestat(os.fstat(0), os.stat(os.devnull))
"""


@pytest.fixture
def trouble(tmp_path, monkeypatch):
    (tmp_path / "trouble.py").write_text(TROUBLE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


def test_one_calls_memory_fails_neither_its_neighbour_nor_the_next(trouble, tmp_path):
    async def calls(children):
        neighbour = asyncio.create_task(children.call("steady", tmp_path / "go", topic=1))
        with pytest.raises(ChildError, match="limit of 120 MB"):
            await children.call("greedy", topic=2)
        (tmp_path / "go").touch()
        return [await neighbour, await children.call("hoard", topic=3), await children.call("hoard", topic=3)]

    with closing(Children("trouble", Settings(run_megabytes=120))) as children:
        assert run_async(calls(children)) == [42, 1, 1]


def test_libraries_do_not_find_the_pipe_that_a_child_is_reading(trouble):
    with closing(Children("trouble", Settings())) as children:
        assert run_async(children.call("has_no_input", topic=1))


@pytest.mark.skipif(sys.platform == "win32", reason="imitates its launcher with a shell script")
def test_a_launcher_does_not_hide_a_childs_memory(trouble, tmp_path, monkeypatch):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    with (
        closing(Children("trouble", Settings(run_megabytes=120, run_seconds=30))) as children,
        pytest.raises(ChildError, match="limit of 120 MB"),
    ):
        run_async(children.call("greedy", topic=1))


def test_warming_up_is_not_counted_against_a_run(trouble, monkeypatch):
    monkeypatch.setenv("WARM_UP", "1.5")
    with closing(Children("trouble", Settings(run_seconds=1))) as children:
        assert run_async(children.call("fine", topic=1)) == 42


@pytest.mark.parametrize(
    ("function", "limits", "message"),
    [
        ("slow", {"run_seconds": 0.1}, "limit of 0.1 s"),
        ("crash", {}, "stopped unexpectedly"),
        ("fault", {}, "log has the details"),
    ],
)
def test_a_child_in_trouble_is_reported_and_replaced(trouble, function, limits, message):
    settings = Settings(**limits)
    with closing(Children("trouble", settings)) as children:
        with pytest.raises(ChildError, match=message):
            run_async(children.call(function, topic=1, report=lambda _share: asyncio.sleep(0)))
        settings.run_seconds = 60
        assert run_async(children.call("fine", topic=1, report=lambda _share: asyncio.sleep(0))) == 42
