"""`kill -9` of Postgres, and of everything, while answers arrive at a server with a durable database."""

import itertools
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import httpx2
import psutil
import psycopg
import pytest

from app.platform.database import Database
from app.platform.embedded import Folder
from app.platform.web import cookies
from tests.support.server import Server, wait_until
from tests.support.studies import tank

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

EXPERTS, QUESTIONS = 3, 30


@pytest.fixture
def embedded(tmp_path):
    with Server("", PARAPET_DATA_DIR=str(tmp_path)) as server:
        server.folder = Folder(tmp_path)
        server.database = Database(server.folder.url.read_text())
        yield server


def postgres_of(server):
    postmaster = psutil.Process(int((server.folder.cluster / "postmaster.pid").read_text().split()[0]))
    return [postmaster, *postmaster.children()]


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


class Expert:
    """Answers question after question, round and round, with a reason that counts up."""

    def __init__(self, host, workshop, name):
        token = host.post("/workshops/join", json={"code": workshop["code"], "name": name}).json()["token"]
        self.api = httpx2.Client(
            base_url=f"{host.base_url}workshops/{workshop['id']}",
            headers={"Authorization": f"Bearer {token}"},
            timeout=60,
        )
        self.counter, self.acknowledged = itertools.count(), []

    def answer(self):
        count = next(self.counter)
        reply = {"value": "B", "reason": str(count)}
        response = self.api.put(f"/questions/{count % QUESTIONS + 1}/answer", json=reply)
        if response.is_success:
            self.acknowledged.append(count)
        return response.status_code

    def answer_until_refused(self):
        with suppress(httpx2.TransportError):
            while (status := self.answer()) == 200:
                pass
            return status
        return None

    def lost(self):
        items = self.api.get("/questions").raise_for_status().json()["items"]
        stored = {item["id"]: int(item["answer"]["reason"]) for item in items if item["answer"]}
        return [count for count in self.acknowledged if stored.get(count % QUESTIONS + 1, -1) < count]


def crash_amid_answers(experts, victims):
    """Each stops at their first refusal, so that no later answer hides a lost one. Gives the statuses."""
    enough = [len(expert.acknowledged) + 5 for expert in experts]
    with ThreadPoolExecutor(len(experts)) as pool:
        endings = [pool.submit(expert.answer_until_refused) for expert in experts]
        try:
            wait_until(lambda: all(len(e.acknowledged) >= n for e, n in zip(experts, enough, strict=True)))
        finally:
            kill(victims())
        return {ending.result() for ending in endings}


@contextmanager
def watching(server, host, path):
    """The events of one stream, which is never opened again."""
    events = []
    with httpx2.stream(
        "GET", server.url + path, cookies={cookies.SESSION: host.session}, timeout=None
    ) as response:

        def read():
            with suppress(httpx2.HTTPError):
                events.extend(line for line in response.iter_lines() if line.startswith("event:"))

        threading.Thread(target=read, daemon=True).start()
        wait_until(lambda: events)
        yield events


def is_calculated(host, study):
    run = host.post(f"{study}/runs", json={}).raise_for_status().json()["id"]
    return wait_until(lambda: host.get(f"/runs/{run}").json()["result"], 180)["scenarios"]["S"]["revised"] > 0


def test_no_acknowledged_answer_is_lost_and_everything_resumes(embedded):
    with psycopg.connect(embedded.database.url) as connection:
        for setting in ("fsync", "synchronous_commit", "full_page_writes"):
            assert connection.execute(f"SHOW {setting}").fetchone() == ("on",)
        # The examples' calculations are not what is tested here.
        connection.execute("UPDATE runs SET status = 'cancelled'")
    host, data = embedded.account(), tank()
    influences = [{"factor": "wear", "weight": 1}]
    data["events"] += [
        {"id": f"E{n}", "probability": 0.1, "influences": influences} for n in range(QUESTIONS)
    ]
    study = f"/studies/{host.post('/studies', json=data).raise_for_status().json()['id']}"
    workshop = host.post(f"{study}/workshops", json={"title": "Review"}).json()
    experts = [Expert(host, workshop, f"Expert {number + 1}") for number in range(EXPERTS)]
    server = psutil.Process(embedded.process.pid)
    [worker] = [child for child in server.children() if "worker" in child.cmdline()]
    wait_until(lambda: host.get(f"{study}/runs").json()["items"][0]["finished_at"], 180)

    with watching(embedded, host, f"/workshops/{workshop['id']}/changes") as events:
        assert crash_amid_answers(experts, lambda: postgres_of(embedded)) == {503}
        wait_until(lambda: host.get(study).is_success)
        assert [expert.lost() for expert in experts] == [[]] * EXPERTS
        assert is_calculated(host, study)
        assert worker.is_running()
        # Twice, since the first event may be the one that every stream gets on reconnecting.
        for _change in range(2):
            seen = len(events)
            assert experts[0].answer() == 200
            wait_until(lambda seen=seen: len(events) > seen)
        assert set(events) == {"event: changed"}

        crash_amid_answers(experts, lambda: [server, *server.children(recursive=True)])
        embedded.stop(signal.SIGKILL)
    embedded.start()
    assert [expert.lost() for expert in experts] == [[]] * EXPERTS
    assert experts[0].answer() == 200
