"""The services of docker-compose.yml as plain processes, and a small reverse proxy to put before them."""

import itertools
import json
import os
import re
import select
import socket
import socketserver
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import yaml
from typer.testing import CliRunner

from app.cli import cli
from tests.support.processes import start_tied
from tests.support.server import wait_until

ROOT = Path(__file__).parents[2]
VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")


def read_compose(variables):
    """With its variables filled in as Compose does it."""

    def value_of(found):
        name, kind, otherwise = found.groups()
        assert variables.get(name) or kind == "-", otherwise
        return variables.get(name) or otherwise

    return yaml.safe_load(VARIABLE.sub(value_of, (ROOT / "docker-compose.yml").read_text()))


def _arguments(command):
    assert command[0] == "parapet"
    return command[1:]


class Container:
    """A service's command with its settings. `instead` replaces those that name Docker's network."""

    def __init__(self, service, log_path, instead, *options):
        self.service, self.log_path = service, log_path
        outside = {name: value for name, value in os.environ.items() if not name.startswith("PARAPET_")}
        self.environment = outside | service["environment"] | instead
        with log_path.open("w") as log:
            self.process = start_tied(
                [sys.executable, "-m", "app", *_arguments(service["command"]), *options],
                env=self.environment,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )

    def lines(self):
        """Every line must be JSON. The last piece is one still being written."""
        return [json.loads(line) for line in self.log_path.read_text().split("\n")[:-1]]

    def port(self):
        def announced():
            assert self.process.poll() is None, self.log_path.read_text()
            return [line["port"] for line in self.lines() if "port" in line]

        return wait_until(announced, 120, every=0.1)[0]

    def is_healthy(self, *options):
        """Its health check, run in this process to save starting another."""
        command = [*_arguments(self.service["healthcheck"]["test"][1:]), *options]
        return CliRunner().invoke(cli, command, env=self.environment, catch_exceptions=False).exit_code == 0

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()
            self.process.stdout.close()


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError):
            received = b""
            while b"\r\n\r\n" not in received:
                if not (more := self.request.recv(65536)):
                    return
                received += more
            head, body = received.split(b"\r\n\r\n", 1)
            head = re.sub(rb"(?i)\r\nconnection:[^\r]*", b"", head)
            added = f"\r\nConnection: close\r\nX-Forwarded-For: {Proxy.CLIENT}\r\n\r\n"
            with self.server.next_upstream() as upstream:
                upstream.sendall(head + added.encode() + body)
                other = {self.request: upstream, upstream: self.request}
                while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
                    other[ready].sendall(data)


class Proxy(socketserver.ThreadingTCPServer):
    """Hands each request to the next of its ports that answers."""

    CLIENT = "192.0.2.7"
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.ports = []
        self._turns = itertools.count()
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def next_upstream(self):
        for _try in self.ports:
            with suppress(ConnectionRefusedError):
                port = self.ports[next(self._turns) % len(self.ports)]
                return socket.create_connection(("127.0.0.1", port))
        raise ConnectionRefusedError

    def __exit__(self, *_error):
        self.shutdown()
        self.server_close()
