from contextlib import contextmanager
from io import BytesIO
from zipfile import ZipFile

import pytest

from app.accounts.models import User
from tests.reports.test_requests import make  # noqa: F401
from tests.robustness.samples import MARKUP, everything
from tests.support.clients import Client

QUANTILES = {"p5": 0.01, "p50": 0.02, "p95": 0.1}


def members_of(content):
    with ZipFile(BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


class Site:
    """A study with all that can hang on one, and markup wherever a person types."""

    def __init__(self, app, database, person, work):
        self.app, self.database, self.requests = app, database, []
        self.owner, self.reviewer = person("owner", is_admin=True), person("reviewer")
        with database.transaction() as session:
            for user in session.query(User):
                user.name, self.user_id = MARKUP, user.id
        self.document = everything(MARKUP)
        self.study = study = f"/studies/{self.do('POST', '/studies', self.document)['id']}"
        self.do("PUT", f"{study}/members/{self.reviewer.email}", {"role": "editor"})
        self.workshop = self._hold_workshop()
        self.open_workshop, self.expert = self._ask("Expert 1")
        about = {"kind": "barriers", "element": self.document["barriers"][0]["id"]}
        self.thread = self.do("POST", f"{study}/threads", {"text": MARKUP} | about)["id"]
        self.do("POST", f"{study}/threads/{self.thread}/comments", {"text": MARKUP})
        label = dict.fromkeys(("title", "description", "credit"), MARKUP)
        published = about | label | {"element": self.document["barriers"][1]["id"], "notes": True}
        self.entry = self.do("POST", f"{study}/library/publications", published)["id"]
        self.do("POST", f"{study}/revisions", {"name": MARKUP, "note": MARKUP})
        work()
        self.do("POST", f"{study}/revisions/1/submit", {"reviewer": self.reviewer.email, "note": MARKUP})
        self.do("POST", f"{study}/revisions/1/approve", {"note": MARKUP}, self.reviewer)
        score = {"factor": self.document["factors"][0]["id"], "score": "E"}
        self.do("PATCH", f"{study}/values", {"scores": [score]})
        self.do("PATCH", study, {"description": MARKUP, "version": self.do("GET", study)["version"]})
        asked = {"cut_sets": True, "importance": True, "time": True, "samples": 2000}
        self.do("POST", f"{study}/runs", {"measures": True})
        self.run = self.do("POST", f"{study}/runs", asked)["id"]
        work()
        self.report = self.do("POST", f"{study}/reports", {"revision": 1, "format": "xlsx"})["id"]

    def do(self, method, path, body=None, client=None):
        client = client or self.owner
        response = client.api(method, path, body)
        assert response.is_success, response.text
        if body:
            self.requests.append((client, method, path, body))
        return response.json() if response.content else None

    def _ask(self, *names):
        event, factor = f"PSV-1A/B {MARKUP}", f"rif {MARKUP}"
        mission = self.document["missions"][0]
        story = {"mission": mission["id"], "story": mission["scenarios"][0]["id"], "term": "cicas.0"}
        questions = [
            ({"event": event, "factor": factor, "evidence": MARKUP}, "B"),
            ({"kind": "weight", "event": event, "factor": factor}, 4),
            ({"kind": "limits", "event": event}, {"low": 0.001, "high": 0.5}),
            ({"kind": "quantiles"} | story, QUANTILES),
            ({"kind": "calibration", "prompt": MARKUP, "true_value": 0.03}, QUANTILES),
        ]
        new = {
            "title": MARKUP,
            "questions": [asked for asked, _ in questions],
            "deadline": "2199-01-01T10:00Z",
        }
        workshop = self.do("POST", f"{self.study}/workshops", new)
        path = f"/workshops/{workshop['id']}"
        for name in names:
            expert, arrival = Client(self.app), {"code": workshop["code"], "name": f"{MARKUP} {name}"}
            expert.token = self.do("POST", "/workshops/join", arrival, expert)["token"]
            expert.get(f"{path}/resume/{expert.token}", follow_redirects=False)
            for number, (_asked, value) in enumerate(questions, start=1):
                self.do(
                    "PUT", f"{path}/questions/{number}/answer", {"value": value, "reason": MARKUP}, expert
                )
        return path, expert

    def _hold_workshop(self):
        path, self.past_expert = self._ask("Expert 1", "Expert 2")
        self.do("POST", f"{path}/reveal")
        self.do("POST", f"{path}/questions/1/adopt", {"reason": MARKUP, "value": "D"})
        self.do("POST", f"{path}/questions/4/adopt", {"reason": MARKUP})
        return path

    @contextmanager
    def undone(self):
        """So that a request which deletes the study, or signs out, does not blunt the next."""
        cookies = [(client, list(client.cookies.jar)) for client in (self.owner, self.expert)]
        savepoint = self.database.sessions.kw["bind"].begin_nested()
        try:
            yield
        finally:
            savepoint.rollback()
            for client, kept in cookies:
                client.cookies.clear()
                for cookie in kept:
                    client.cookies.jar.set_cookie(cookie)

    def values_for(self, path):
        """Real values for the parameters in a route's path."""
        listed = path.partition("/{element_id")[0].rpartition("/")[2]
        kind = {"mission-grids": "missions", "net-games": "nets", "net-histories": "nets"}.get(listed, listed)
        taking_answers = path.endswith(("/answer", "/sheets", "/seat", "/taps", "/reveal"))
        workshop = (self.open_workshop if taking_answers else self.workshop).rpartition("/")[2]
        return {
            "study_id": self.study.rpartition("/")[2],
            "workshop_id": workshop,
            "workshop": workshop,
            "element_id": self.document[kind][0]["id"] if kind in self.document else "",
            "run_id": self.run,
            "entry_id": self.entry,
            "report_id": self.report,
            "thread": self.thread,
            "user_id": self.user_id,
            "email": self.reviewer.email,
            "key": "events",
            "version": 2,
        }

    def client_for(self, path):
        return self.expert if path.endswith(("/answer", "/seat", "/taps")) else self.owner


@pytest.fixture
def site(app, database, person, work):
    return Site(app, database, person, work)
