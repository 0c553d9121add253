import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from app.accounts import credentials
from app.accounts.access import sender_of
from app.accounts.models import User
from app.platform.database import CONNECTIONS, Database
from app.platform.settings import Settings
from app.platform.web import LARGE_AT_ONCE, LARGE_REQUEST, Db
from app.server import create_app
from tests.support.clients import Client
from tests.support.server import wait_until


@pytest.fixture
def database(cluster):
    """Its own, since requests that overlap cannot share one transaction."""
    database = Database(cluster.new_database())
    yield database
    database.engine.dispose()


@pytest.fixture
def app(database):
    app = create_app(database, Settings())
    yield app
    app.state.readers.close()


def test_large_requests_wait_for_each_other_and_hold_up_no_small_one(app):
    go_on, being_read = threading.Event(), []

    @app.post("/slow")
    def read_slowly(_db: Db):
        being_read.append(1)
        go_on.wait(60)

    client, count = Client(app), CONNECTIONS + 1
    with ThreadPoolExecutor(count) as threads:
        sent = [threads.submit(client.post, "/slow", content=bytes(LARGE_REQUEST + 1)) for _ in range(count)]
        try:
            wait_until(lambda: len(being_read) >= LARGE_AT_ONCE)
            assert client.get("/healthz").status_code == 200
            assert len(being_read) == LARGE_AT_ONCE
        finally:
            go_on.set()
    assert [answer.result().status_code for answer in sent] == [200] * count


@pytest.mark.parametrize("padding", [0, LARGE_REQUEST], ids=["small", "large"])
def test_one_persons_uploads_hold_up_no_other_persons(app, database, person, monkeypatch, padding):
    busy, colleague = person("busy"), person("colleague")
    with database.transaction() as session:
        user = session.scalars(select(User).filter_by(email=busy.email)).one()
        tokens = [credentials.add_token(session, user, name=str(n)) for n in range(CONNECTIONS + 1)]
    go_on, arrived, being_read, call = asyncio.Event(), [], [], app.state.readers.call

    async def held(function, reading, *arguments, **options):
        if b"Slow" in reading:
            being_read.append(1)
            await go_on.wait()
        return await call(function, reading, *arguments, **options)

    def upload(client, title, token):
        content = f"format: 1\ntitle: {title}\n#{' ' * padding}"
        return client.api("POST", "/studies", content=content, headers={"Authorization": f"Bearer {token}"})

    monkeypatch.setattr(app.state.readers, "call", held)
    monkeypatch.setattr(app.state, "sender_of", lambda *given: arrived.append(1) or sender_of(*given))
    with ThreadPoolExecutor(len(tokens) + 1) as threads:
        sent = [threads.submit(upload, busy, "Slow", token) for token in tokens]
        try:
            wait_until(lambda: being_read and len(arrived) == len(tokens))
            assert threads.submit(upload, colleague, "Quick", colleague.token).result(60).status_code == 201
            assert len(being_read) == 1
        finally:
            Client.portal.call(go_on.set)
    assert [answer.result().status_code for answer in sent] == [201] * len(tokens)
