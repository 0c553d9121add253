"""People who use the application by requests: an owner, an editor, a viewer, an outsider, a stranger."""

import asyncio
import html
import re
from functools import cache

import httpx2
import pytest
from anyio.from_thread import start_blocking_portal
from sqlalchemy import select

from app.accounts import credentials
from app.accounts.passwords import hash_password
from app.accounts.service import add_user
from app.calculation.simulation import Experiment, simulate
from app.examples import EXAMPLES
from app.language.errors import InputError
from app.platform.settings import Settings
from app.platform.web import cookies
from app.runs import calculator, parts, progress
from app.runs.models import Run
from app.server import create_app
from tests.support import transport

PASSWORD = "a few plain words"
password_hash = cache(hash_password)


def text_of(response):
    """What a reader sees of a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


class Client(httpx2.Client):
    """`get` and `submit` use the pages; `api` uses the API."""

    email = None
    token = None
    _csrf_for = None

    def __init__(self, app, *, client=("testclient", 50000), raise_server_exceptions=True, **options):
        self.app = app
        whole = transport.WholeRequests(app, self.loop, peer=client, raises=raise_server_exceptions)
        usual = {"base_url": "http://testserver", "follow_redirects": True, "trust_env": False}
        super().__init__(transport=whole, **usual | options)

    def api(self, method, path, json=None, *, expect=None, headers=None, **options):
        """The response; with `expect`, its JSON once the status is checked."""
        bearer = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        response = self.request(
            method, f"/api/v1{path}", json=json, headers=bearer | (headers or {}), **options
        )
        if expect is None:
            return response
        assert response.status_code == expect, response.text
        return response.json() if response.content else None

    def submit(self, path, fields=None, **options):
        if self._csrf_for != list(self.cookies.jar) or not self._csrf_for:
            self._csrf = re.search(r'name="csrf" value="(\w+)"', self.get("/sign-in").text)[1]
            self._csrf_for = list(self.cookies.jar)
        return self.post(path, data={"csrf": self._csrf} | (fields or {}), **options)


@pytest.fixture(scope="session", autouse=True)
def one_event_loop():
    """Or each request would start a loop and threads of its own."""
    with start_blocking_portal() as Client.portal, pytest.MonkeyPatch.context() as patch:
        patch.setattr("anyio.to_thread.run_sync", transport.run_sync)
        Client.loop = Client.portal.call(asyncio.get_running_loop)
        yield


@pytest.fixture(scope="session")
def shared_app(shared_database):
    app = create_app(shared_database, Settings())
    app.state.has_one_connection = True
    return app


@pytest.fixture
def app(shared_app, database):
    return shared_app


@pytest.fixture
def with_settings(app):
    """Call it to give the application other settings, for this test."""
    before = app.state.settings
    yield lambda **given: setattr(app.state, "settings", Settings(**given))
    app.state.settings = before


@pytest.fixture
def person(app, database):
    def signed_in(name, *, is_admin=False):
        client = Client(app)
        with database.transaction() as session:
            user = add_user(session, email=f"{name}@example.org", name=name.title(), is_admin=is_admin)
            user.password_hash = password_hash(PASSWORD)
            client.email, client.token = user.email, credentials.add_token(session, user, name="test")
            client.cookies.set(cookies.SESSION, credentials.start_session(session, user), "testserver.local")
        return client

    return signed_in


@pytest.fixture
def stranger(app):
    return Client(app)


@pytest.fixture
def owner(person):
    return person("owner")


@pytest.fixture
def outsider(person):
    return person("outsider")


@pytest.fixture
def study(owner):
    """The path of the owner's copy of the heater, for pages and API alike."""
    created = owner.api("POST", "/studies", content=EXAMPLES["heater"].read_bytes(), expect=201)
    return f"/studies/{created['id']}"


def _member(person, owner, study, role):
    member = person(role)
    owner.api("PUT", f"{study}/members/{member.email}", {"role": role}, expect=204)
    return member


@pytest.fixture
def editor(person, owner, study):
    return _member(person, owner, study, "editor")


@pytest.fixture
def viewer(person, owner, study):
    return _member(person, owner, study, "viewer")


@pytest.fixture(scope="session")
def stored_simulations():
    """Of simulations, by their experiments' keys. A server keeps them too."""
    return {}


@pytest.fixture
def work(database, stored_simulations):
    """Call it to carry out the waiting runs, as a worker would."""

    outcomes = stored_simulations

    def call(function, *arguments):
        while isinstance(found := function(*arguments, outcomes, progress=lambda _share: None), str):
            experiment = Experiment.model_validate_json(found)
            outcomes[experiment.key] = simulated(experiment)
        return found

    def simulated(experiment):
        try:
            return {"result": simulate(experiment).model_dump(mode="json")}
        except InputError as error:
            return {"fault": error.flaws[0].as_message().data()}

    def carry_out():
        with database.transaction() as session:
            for run_id in session.scalars(
                select(Run.id).where(Run.status == "queued").order_by(Run.number)
            ).all():
                attempt = progress.begin(session, run_id)
                if attempt.parts is None:
                    result = call(calculator.calculate_document, attempt.document, attempt.options)
                    progress.finish(session, attempt, result)
                else:
                    documents = parts.to_calculate(
                        session, attempt.study_id, attempt.parts, len(attempt.parts)
                    )
                    parts.hand_in(session, attempt.study_id, call(calculator.calculate_parts, documents))
                    progress.finish_from_parts(session, attempt)

    return carry_out
