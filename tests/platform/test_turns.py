import threading
from concurrent.futures import ThreadPoolExecutor

from app.platform.database import CONNECTIONS, Database
from app.platform.settings import Settings
from app.platform.web import LARGE_AT_ONCE, LARGE_REQUEST, Db
from app.server import create_app
from tests.support.clients import Client
from tests.support.server import wait_until


def test_large_requests_wait_for_each_other_and_hold_up_no_small_one(cluster):
    database = Database(cluster.new_database())
    app, go_on, being_read = create_app(database, Settings()), threading.Event(), []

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
    database.engine.dispose()
    assert [answer.result().status_code for answer in sent] == [200] * count
