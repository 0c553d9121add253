from uuid import UUID

import pytest
from sqlalchemy import select, text

from app.platform.processes.children import FAILED
from app.platform.web.retries import KeptAnswer
from app.runs import progress
from app.runs.models import Run
from app.worker import CONCURRENCY
from tests.support.clients import text_of
from tests.support.studies import tank
from tests.test_access_rules import routes_of


@pytest.fixture
def admin(person):
    return person("admin", is_admin=True)


@pytest.fixture
def study(owner):
    return f"/studies/{owner.api('POST', '/studies', tank(title='Confidential'), expect=201)['id']}"


@pytest.fixture
def run(owner, study):
    return owner.api("POST", f"{study}/runs", {}, expect=202)["id"]


@pytest.fixture
def sql(database):
    def execute(statement, **values):
        with database.transaction() as session:
            return session.scalar(text(statement), values)

    return execute


def items(admin, name):
    return admin.api("GET", f"/admin/{name}", expect=200)["items"]


def fail(database, *conditions):
    with database.transaction() as session:
        run = session.scalars(select(Run).where(*conditions)).one()
        run.attempts = progress.MOST_ATTEMPTS - 1
        progress.fail(session, progress.begin(session, run.id), FAILED)
        return str(run.id)


def take_job(sql, queue, process="parapet-plant-1:42"):
    worker = sql("INSERT INTO procrastinate_workers (process) VALUES (:name) RETURNING id", name=process)
    fetch = "SELECT id FROM procrastinate_fetch_job_v2(CAST(:queues AS varchar[]), :worker)"
    return sql(fetch, queues=[queue], worker=worker)


def test_only_an_administrator_is_let_in(app, owner, stranger):
    routes = [route for route in routes_of(app) if "/admin/" in route.path]
    assert len(routes) >= 15
    for route in routes:
        path, (method,) = route.path.format(user_id=1, job_id=1, run_id=UUID(int=1)), route.methods
        if path.startswith("/api/v1"):
            owner.api(method, path.removeprefix("/api/v1"), {}, expect=403)
            stranger.api(method, path.removeprefix("/api/v1"), {}, expect=401)
        else:
            assert (owner.get(path) if method == "GET" else owner.submit(path)).status_code == 403


def test_workers_and_queues_are_shown_without_the_study(admin, run, sql):
    assert "No worker is running" in text_of(admin.get("/admin/workers"))
    job = take_job(sql, "long")
    take_job(sql, "simulation")
    take_job(sql, "simulation", "parapet-plant-2:7")
    sql(
        "UPDATE procrastinate_workers SET last_heartbeat = '2020-01-01' WHERE process ~ 'plant-2' RETURNING 1"
    )
    busy, silent = items(admin, "workers")
    assert (busy["host"], busy["pid"], busy["is_alive"], silent["is_alive"]) == ("plant-1", 42, True, False)
    assert [(held["id"], held["queue"], held["run"]) for held in busy["jobs"]] == [(job, "long", run)]
    assert silent["jobs"] == []
    queues = {
        q["name"]: (q["waiting"], q["running"], bool(q["waiting_since"])) for q in items(admin, "queues")
    }
    assert queues == dict.fromkeys(CONCURRENCY, (0, 0, False)) | {
        "quick": (1, 0, True),
        "long": (0, 1, False),
    }
    page = text_of(admin.get("/admin/workers"))
    assert "plant-1 Process 42 Alive Calculation" in page
    assert "plant-2 Process 7 Silent" in page
    assert "Confidential" not in page


@pytest.mark.parametrize("by_page", [True, False])
def test_a_failed_run_is_tried_again_once(admin, owner, study, run, database, work, by_page):
    fail(database, Run.id == UUID(run))
    (listed,) = items(admin, "failed-runs")
    assert (listed["id"], listed["requested_by"], listed["error"]) == (run, owner.email, str(FAILED))
    page = admin.get("/admin/failures").text
    assert owner.email in page
    assert "Confidential" not in page
    assert study.rpartition("/")[2] not in page
    if by_page:
        assert "back in the queue" in admin.submit(f"/admin/failures?run={run}").text
        assert admin.submit(f"/admin/failures?run={run}").status_code == 409
    else:
        admin.api("POST", f"/admin/failed-runs/{run}/retry", expect=204)
        admin.api("POST", f"/admin/failed-runs/{run}/retry", expect=409)
    work()
    done = owner.api("GET", f"/runs/{run}", expect=200)
    assert done["result"]["scenarios"]["S"]["generic"] == pytest.approx(0.5 * (0.01 + 0.99 * 0.1 * 0.2))
    assert items(admin, "failed-runs") == []
    admin.api("GET", f"/runs/{run}", expect=404)


def test_a_recalculation_that_an_edit_has_replaced_is_not_tried_again(admin, owner, study, database):
    run = fail(database)
    assert [listed["cause"] for listed in items(admin, "failed-runs")] == ["edit"]
    valve = owner.api("GET", f"{study}/events/valve", expect=200)
    owner.api("PUT", f"{study}/events/valve", valve | {"probability": 0.02}, expect=200)
    assert items(admin, "failed-runs") == []
    admin.api("POST", f"/admin/failed-runs/{run}/retry", expect=409)
    admin.api("POST", f"/admin/failed-runs/{UUID(int=1)}/retry", expect=404)


@pytest.mark.parametrize("by_page", [True, False])
def test_a_failed_job_goes_back_to_its_queue(admin, run, sql, by_page):
    job = take_job(sql, "long")
    admin.api("POST", f"/admin/failed-jobs/{job}/retry", expect=409)
    sql("SELECT procrastinate_finish_job_v1(:job, 'failed', false)", job=job)
    assert [(found["id"], found["run"]) for found in items(admin, "failed-jobs")] == [(job, run)]
    assert "Try again" in text_of(admin.get("/admin/failures"))
    if by_page:
        assert "back in the queue" in admin.submit("/admin/failures", {"job": job}).text
    else:
        admin.api("POST", f"/admin/failed-jobs/{job}/retry", expect=204)
    assert items(admin, "failed-jobs") == []
    assert sql("SELECT status FROM procrastinate_jobs WHERE id = :job", job=job) == "todo"


def test_users_are_managed_through_the_api(admin, owner, stranger, database):
    new, once = {"email": "New@example.org"}, {"Idempotency-Key": "1"}
    invited = admin.api("POST", "/admin/users", new, headers=once, expect=201)
    assert "new@example.org" in stranger.get(invited["link"]).text
    with database.transaction() as session:
        assert session.scalars(select(KeptAnswer)).all() == []
    admin.api("POST", "/admin/users", new, expect=422)
    paths = {user["email"]: f"/admin/users/{user['id']}" for user in items(admin, "users")}
    admin.api("POST", f"{paths['new@example.org']}/link", expect=201)
    assert stranger.get(invited["link"]).status_code == 404

    assert owner.get("/account").url.path == "/account"
    admin.api("DELETE", f"{paths[owner.email]}/sessions", expect=204)
    assert owner.get("/account").url.path == "/sign-in"
    admin.api("DELETE", f"{paths[owner.email]}/single-sign-on", expect=204)
    assert admin.api("PATCH", paths[owner.email], {"is_admin": True}, expect=200)["is_active"]
    owner.api("GET", "/admin/users", expect=200)
    admin.api("PATCH", paths[owner.email], {"is_active": False}, expect=200)
    owner.api("GET", "/studies", expect=401)
    admin.api("POST", f"{paths[owner.email]}/link", expect=409)
    admin.api("PATCH", paths[admin.email], {"is_admin": False}, expect=409)
    admin.api("PATCH", "/admin/users/999999999", {}, expect=404)
