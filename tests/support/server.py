"""`parapet serve` as a real process."""

import os
import re
import signal
import ssl
import subprocess
import sys
import time
import uuid
from contextlib import suppress

import httpx2
import psutil

from app.accounts import credentials
from app.accounts.service import add_user
from app.platform.database import Database
from tests.support.clients import PASSWORD, password_hash
from tests.support.processes import start_tied

# For clients of plain HTTP, each of which would otherwise read every authority's certificate.
TRUST_NOBODY = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def wait_until(condition, seconds=60, *, every=0.025):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(every)
    return found


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Server:
    def __init__(self, database_url, **environment):
        self.database = Database(database_url)
        self.environment = os.environ | {"PARAPET_DATABASE_URL": database_url} | environment
        self.port, self.process = 0, None

    @property
    def is_running(self):
        return self.process is not None and self.process.poll() is None

    def start(self):
        """A second start takes the same port, as a restart does."""
        command = [sys.executable, "-m", "app", "serve", "--port", str(self.port)]
        self.process = start_tied(command, env=self.environment, stdout=subprocess.PIPE, text=True)
        self.url = re.search(r"http://\S+", self.process.stdout.readline())[0]
        self.port = int(self.url.rpartition(":")[2])
        assert httpx2.get(f"{self.url}/healthz", timeout=60, verify=TRUST_NOBODY).status_code == 200
        return self

    def stop(self, how=signal.SIGTERM):
        if self.process is not None and self.process.returncode is None:
            self.process.send_signal(how)
            self.process.communicate(timeout=30)
        self.database.engine.dispose()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_error):
        self.stop()

    def account(self, name="Analyst", *, is_admin=False):
        """An API client for a new user. It also has their `email` and a browser `session`."""
        with self.database.transaction() as session:
            user = add_user(
                session, email=f"{uuid.uuid4().hex[:8]}@example.org", name=name, is_admin=is_admin
            )
            user.password_hash = password_hash(PASSWORD)
            token = credentials.add_token(session, user, name="test")
            client = httpx2.Client(
                base_url=f"{self.url}/api/v1",
                headers={"Authorization": f"Bearer {token}"},
                timeout=60,
                verify=TRUST_NOBODY,
            )
            client.email, client.session = user.email, credentials.start_session(session, user)
        return client
