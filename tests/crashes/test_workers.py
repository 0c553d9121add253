"""Real workers that are killed or crowded. The application runs in the test, and really commits."""

import subprocess
import sys
from functools import partial

import psutil
import pytest
from sqlalchemy import select, text

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.platform.database import Database
from app.platform.settings import Settings
from app.runs.models import Run
from app.runs.progress import MOST_ATTEMPTS
from app.runs.simulations import Chunk, Simulation
from app.server import create_app
from tests.calculation.nets.test_nets import with_plan
from tests.support.clients import Client
from tests.support.long_runs import tangled_study
from tests.support.server import is_alive, wait_until
from tests.support.studies import tank

PATIENCE = 180


@pytest.fixture
def database(cluster):
    database = Database(cluster.new_database())
    yield database
    database.engine.dispose()


@pytest.fixture
def app(database):
    return create_app(database, Settings())


@pytest.fixture
def start_worker(database, monkeypatch):
    started = []

    def start(**settings):
        for name, value in ({"database_url": database.url} | settings).items():
            monkeypatch.setenv(f"PARAPET_{name.upper()}", str(value))
        command = [sys.executable, "-m", "app", "worker", "--until-input-ends"]
        started.append(subprocess.Popen(command, stdin=subprocess.PIPE))
        return started[-1]

    yield start
    for worker in started:
        kill(worker)


def kill(worker):
    """Its calculations must not outlive it."""
    if worker.poll() is None:
        children = psutil.Process(worker.pid).children()
        worker.kill()
        worker.communicate()
        wait_until(lambda: not any(map(is_alive, children)))


def create(client, data):
    return f"/studies/{client.api('POST', '/studies', data, expect=201)['id']}"


def latest(client, study):
    return client.api("GET", f"{study}/runs", expect=200)["items"][0]["id"]


def ask(client, study):
    return client.api("POST", f"{study}/runs", {}, expect=202)["id"]


def ended(client, run):
    def look():
        found = client.api("GET", f"/runs/{run}", expect=200)
        return found["finished_at"] and found

    return wait_until(look, PATIENCE)


def scalar(database, query):
    with database.transaction() as session:
        return session.scalar(query)


def test_a_killed_workers_run_finishes_elsewhere_once(database, owner, start_worker):
    data = with_plan(0.33, histories=400_000)
    study = create(owner, data)
    owner.api("POST", f"/runs/{latest(owner, study)}/cancel", expect=200)
    run = ask(owner, study)
    with database.transaction() as session:
        # The last chunk starts out as another's, so the simulation cannot end before the kill.
        session.execute(
            text("""
            CREATE FUNCTION hold_back() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN NEW.claimed_at = now() + interval '1 hour'; RETURN NEW; END $$;
            CREATE TRIGGER held BEFORE INSERT ON simulation_chunks
            FOR EACH ROW WHEN (NEW.number = 3) EXECUTE FUNCTION hold_back();
            CREATE TABLE endings (run uuid);
            CREATE RULE counted AS ON UPDATE TO runs WHERE NEW.status = 'done'
            DO ALSO INSERT INTO endings VALUES (NEW.id)
        """)
        )
    first = start_worker(stalled_seconds=3)
    wait_until(lambda: scalar(database, select(Simulation.done)) == 3, PATIENCE)
    kill(first)
    with database.transaction() as session:
        assert session.get(Run, run).status == "running"
        session.execute(text("UPDATE simulation_chunks SET claimed_at = now() - interval '1 minute'"))

    start_worker(stalled_seconds=3)
    result = ended(owner, run)["result"]
    # To the last bit, so no chunk was lost or merged twice.
    assert result["nets"] == calculate(parse_study(data)).model_dump(mode="json")["nets"]
    assert scalar(database, text("SELECT count(*) FROM endings")) == 1
    assert scalar(database, select(Chunk.number)) is None


def test_a_run_that_keeps_killing_workers_fails_with_a_message(database, owner, start_worker):
    run = latest(owner, create(owner, tangled_study()))
    for attempt in range(1, MOST_ATTEMPTS + 1):
        worker, begun = start_worker(stalled_seconds=2), select(Run.id).filter_by(attempts=attempt)
        wait_until(partial(scalar, database, begun), PATIENCE)
        kill(worker)
    start_worker(stalled_seconds=1)
    failed = ended(owner, run)
    assert (failed["status"], failed["error"]) == ("failed", "The worker stopped 3 times during this run.")
    wait_until(lambda: not scalar(database, text("SELECT count(*) FROM procrastinate_jobs")))


def test_a_run_past_its_time_limit_fails_alone(owner, outsider, start_worker):
    slow = latest(owner, create(owner, tangled_study()))
    beside = latest(outsider, create(outsider, tank()))
    worker = start_worker(run_seconds=2)
    assert ended(owner, slow)["error"] == "The calculation passed its limit of 2 s."
    assert ended(outsider, beside)["status"] == "done"
    assert ended(owner, latest(owner, create(owner, tank())))["status"] == "done"
    assert worker.poll() is None


def test_one_users_long_runs_starve_nobody(app, owner, outsider, start_worker):
    """None of the owner's calculations ends while the test lasts, and they are first in every queue."""
    endless = [create(owner, tangled_study()) for _ in range(2)]
    endless += [create(owner, with_plan(0.3 + n / 100, histories=10**9)) for n in range(3)]
    for _ in range(3):
        ask(owner, endless[0])
    study = create(outsider, tank())
    workshop = outsider.api("POST", f"{study}/workshops", {"title": "Review"}, expect=201)
    expert = Client(app)
    arrival = {"code": workshop["code"], "name": "Expert 1"}
    expert.token = expert.api("POST", "/workshops/join", arrival, expect=200)["token"]
    room = f"/workshops/{workshop['id']}"
    expert.api("PUT", f"{room}/questions/1/answer", {"value": "A"}, expect=200)
    for step in ("reveal", "adopt"):
        outsider.api("POST", f"{room}/{step}", expect=200)
    after_adoption = latest(outsider, study)
    with_a_net = latest(outsider, create(outsider, with_plan(0.2, histories=1000)))
    asked = ask(outsider, study)

    start_worker(quick_seconds=0.2)
    done = [ended(outsider, run) for run in (after_adoption, with_a_net, asked)]
    assert [(run["status"], run["stale"]) for run in done] == [("done", False)] * 3
    assert done[0]["result"]["events"]["sensor"]["revised"] < 0.1
    for study in endless:
        runs = owner.api("GET", f"{study}/runs", expect=200)["items"]
        assert {run["status"] for run in runs} <= {"queued", "running"}
