"""The commands and settings of docker-compose.yml, run without Docker."""

import re
import sys
import tomllib
from contextlib import ExitStack, contextmanager
from ipaddress import ip_network
from types import SimpleNamespace

import httpx2
import psycopg
import pytest

from app.platform.bundled import MIGRATIONS
from tests.support.clients import PASSWORD
from tests.support.compose import ROOT, VARIABLE, Container, Proxy, read_compose
from tests.support.server import wait_until
from tests.support.studies import tank

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

FILLED_IN = {
    "POSTGRES_PASSWORD": "made-up",
    "PARAPET_PUBLIC_URL": "https://example.org",
    "CERTIFICATES": "/c",
}


def test_no_secret_has_a_default_and_only_the_proxy_is_published():
    variables = VARIABLE.findall((ROOT / "docker-compose.yml").read_text())
    assert {name for name, kind, _text in variables if kind == "?"} == set(FILLED_IN)
    assert not {name for name, kind, _text in variables if kind == "-"} & set(FILLED_IN)
    example = dict(re.findall(r"(?m)^(\w+)=(.*)$", (ROOT / ".env.example").read_text()))
    assert example == dict.fromkeys(FILLED_IN, "")
    services = read_compose(FILLED_IN)["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["proxy"]
    lasting = [service for name, service in services.items() if name != "migrate"]
    assert all(service["healthcheck"] and service["restart"] == "unless-stopped" for service in lasting)


def test_ipv6_clients_reach_the_proxy_under_their_own_addresses():
    network = read_compose(FILLED_IN)["networks"]["default"]
    assert network["enable_ipv6"] is True
    assert [ip_network(one["subnet"]).version for one in network["ipam"]["config"]] == [4, 6]
    assert "listen [::]:443 ssl" in (ROOT / "deploy/nginx.conf").read_text()


def test_the_image_is_given_all_that_the_package_needs_and_is_not_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {*wheel["packages"], *wheel["force-include"], *project["project"]["license-files"]}
    needed |= {project["project"]["readme"], "pyproject.toml", "constraints.txt"}
    assert set(re.findall(r"(?m)^!(.+)$", (ROOT / ".dockerignore").read_text())) == needed
    assert re.findall(r"(?m)^USER (.+)$", (ROOT / "Dockerfile").read_text()) == ["10001:10001"]


@pytest.fixture
def site(cluster, tmp_path):
    with ExitStack() as stack:
        proxy = stack.enter_context(Proxy())
        services = read_compose(FILLED_IN | {"PARAPET_PUBLIC_URL": proxy.url, "SUBNET": "127.0.0.1"})[
            "services"
        ]
        database_url = cluster.new_database(empty=True)

        def start(name, number, *options):
            log_path = tmp_path / f"{name}-{number}.log"
            container = Container(services[name], log_path, {"PARAPET_DATABASE_URL": database_url}, *options)
            stack.callback(container.stop)
            return container

        def replicas(name, *options):
            return [start(name, number, *options) for number in range(services[name]["deploy"]["replicas"])]

        yield SimpleNamespace(
            proxy=proxy,
            database_url=database_url,
            start=start,
            replicas=replicas,
            client=lambda: stack.enter_context(
                httpx2.Client(base_url=proxy.url, timeout=60, trust_env=False)
            ),
        )


def submit(browser, path, **fields):
    csrf = re.search(r'name="csrf" value="(\w+)"', browser.get(path).text)[1]
    return browser.post(path, data={"csrf": csrf} | fields, follow_redirects=True)


def api(client, method, path, json=None):
    response = client.request(method, f"/api/v1{path}", json=json)
    assert response.is_success, response.text
    return response.json()


@contextmanager
def listening(browser, path):
    """A function that waits for the stream's next word of a change."""
    with browser.stream("GET", path) as stream:
        changes = (line for line in stream.iter_lines() if not line.startswith(("data", "id:", ":")) and line)

        def wait():
            assert next(changes) == "event: changed"

        wait()
        yield wait


def start_all_together(site):
    """Harsher than Compose, which lets the migration end first. The first administrator's link."""
    with psycopg.connect(site.database_url, autocommit=True) as connection:
        # A table of versions that is not yet committed stalls the first to migrate until the rest have come.
        waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = %s"
        with psycopg.connect(site.database_url) as gate:
            gate.execute("CREATE TABLE alembic_version (version_num text)")
            migration = site.start("migrate", 0)
            site.web = site.replicas("web", "--host", "127.0.0.1", "--port", "0")
            site.workers = site.replicas("worker")
            name = connection.info.dbname
            wait_until(lambda: connection.execute(waiting, [name]).fetchone() == (5,), 300, every=0.3)
            gate.rollback()
    printed = migration.process.communicate(timeout=120)[0]
    assert migration.process.returncode == 0, migration.log_path.read_text()
    site.proxy.ports = [server.port() for server in site.web]
    upgrades = [
        sum(line["message"].startswith("Running upgrade") for line in container.lines())
        for container in (migration, *site.web, *site.workers)
    ]
    assert sorted(upgrades) == [0, 0, 0, 0, len(list(MIGRATIONS.glob("versions/*.py")))]
    return printed.split()[-1]


def hold_a_workshop(site, host):
    """The study's path, and the secrets that went by."""
    study = f"/studies/{api(host, 'POST', '/studies', tank())['id']}"
    created = api(host, "POST", f"{study}/workshops", {"title": "Site review"})
    workshop, secrets = f"/workshops/{created['id']}", [created["code"]]
    experts = [site.client() for _number in range(3)]
    for number, expert in enumerate(experts):
        token = api(expert, "POST", "/workshops/join", {"code": created["code"], "name": f"Expert {number}"})
        expert.headers["Authorization"] = f"Bearer {token['token']}"
        assert expert.get(f"{workshop}/resume/{token['token']}?code={created['code']}").status_code == 303
        secrets.append(token["token"])
    # One stream on each web server, so that every change is heard by a server that did not make it.
    with listening(host, f"{workshop}/changes") as first, listening(host, f"{workshop}/changes") as second:
        for expert in experts:
            api(expert, "PUT", f"{workshop}/questions/1/answer", {"value": "F"})
            first()
            second()
    with listening(experts[0], f"{workshop}/seat/changes") as seat:
        api(host, "POST", f"{workshop}/reveal")
        seat()
    results = [api(host, "GET", f"{workshop}/results") for _server in site.web]
    assert results[0] == results[1]
    assert [answer["value"] for answer in results[0]["items"][0]["answers"]] == ["F"] * 3
    api(host, "POST", f"{workshop}/questions/1/adopt", {"reason": "Agreed"})
    return study, secrets


def test_two_web_servers_and_two_workers_serve_one_workshop(site):
    link = start_all_together(site)
    host = site.client()
    assert (
        "Heater"
        in submit(host, link, email="first@example.org", name="First", password=PASSWORD).text.title()
    )
    token = re.search(r'id="secret" readonly value="(.+?)"', submit(host, "/account", do="token").text)[1]
    host.headers["Authorization"] = f"Bearer {token}"
    study, secrets = hold_a_workshop(site, host)

    run = api(host, "POST", f"{study}/runs", {})["id"]
    result = wait_until(lambda: api(host, "GET", f"/runs/{run}")["result"], 300, every=0.3)
    # The worst score makes the sensor ten times as likely to fail, which is certain.
    assert result["scenarios"]["S"]["revised"] == pytest.approx(0.5 * (0.01 + 0.99 * 1.0 * 0.2))

    def living():
        return {worker["pid"] for worker in api(host, "GET", "/admin/workers")["items"] if worker["is_alive"]}

    wait_until(lambda: living() == {worker.process.pid for worker in site.workers})
    assert site.workers[0].is_healthy()
    assert site.web[0].is_healthy("--port", str(site.proxy.ports[0]))
    for container in (site.web[0], *site.workers):
        container.process.terminate()
    assert [container.process.wait(60) for container in (site.web[0], *site.workers)] == [0, 0, 0]
    assert living() == set()
    assert not site.web[0].is_healthy("--port", str(site.proxy.ports[0]))
    assert not site.workers[0].is_healthy()

    for server in site.web:
        requests = [line for line in server.lines() if line["logger"] == "app.requests"]
        assert {line["client"] for line in requests} == {Proxy.CLIENT}
        assert "/workshops/{workshop_id}/changes" in {line.get("route") for line in requests}
    assert any(line.get("run_id") == run for worker in site.workers for line in worker.lines())
    logged = "".join(container.log_path.read_text() for container in (*site.web, *site.workers))
    for secret in (link.rpartition("/")[2], token, PASSWORD, *secrets, *host.cookies.values()):
        assert secret not in logged
