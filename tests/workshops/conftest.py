import pytest

from tests.support.clients import Client
from tests.support.studies import tank


class Room:
    """A workshop on the tank study, driven through the API."""

    def __init__(self, app, owner, study, **new):
        self.app, self.owner, self.study = app, owner, study
        created = owner.api("POST", f"{study}/workshops", {"title": "Site review"} | new, expect=201)
        self.path, self.code = f"/workshops/{created['id']}", created["code"]

    def join(self, name):
        expert = Client(self.app)
        welcome = expert.api("POST", "/workshops/join", {"code": self.code, "name": name}, expect=200)
        expert.token, expert.name = welcome["token"], welcome["name"]
        expert.get(f"{self.path}/resume/{expert.token}", follow_redirects=False)
        return expert

    def answer(self, expert, value, question=1, *, expect=200, **more):
        return expert.api(
            "PUT", f"{self.path}/questions/{question}/answer", {"value": value} | more, expect=expect
        )

    def panel(self, *values, question=1):
        """A new expert for each value."""
        experts = [self.join(f"Expert {number}") for number in range(1, len(values) + 1)]
        for expert, value in zip(experts, values, strict=True):
            self.answer(expert, value, question)
        return experts

    def do(self, action, json=None, *, expect=200, method="POST"):
        return self.owner.api(method, f"{self.path}/{action}".rstrip("/"), json, expect=expect)

    def change(self, expect=200, **settings):
        return self.do("", settings, method="PATCH", expect=expect)

    def results(self, query=""):
        return self.do(f"results{query}", method="GET")

    def revealed(self):
        self.do("reveal")
        return self.results()

    def event(self, event_id="sensor"):
        return self.owner.api("GET", f"{self.study}/events/{event_id}", expect=200)

    def alter_event(self, event_id="sensor", **fields):
        self.owner.api("PUT", f"{self.study}/events/{event_id}", self.event(event_id) | fields, expect=200)


@pytest.fixture
def study(owner):
    return f"/studies/{owner.api('POST', '/studies', tank(), expect=201)['id']}"


@pytest.fixture
def open_room(app, owner, study):
    return lambda *questions, **new: Room(
        app, owner, study, **({"questions": questions} if questions else {}), **new
    )


@pytest.fixture
def room(open_room):
    """One question: the sensor's wear."""
    return open_room()
