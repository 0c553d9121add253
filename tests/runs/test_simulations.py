"""Simulations as jobs, on a real server."""

from sqlalchemy import func, select

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.runs.simulations import Chunk, Simulation
from tests.calculation.nets.test_nets import with_plan
from tests.support.server import wait_until


def latest(account, study, *statuses):
    def look():
        run = account.get(f"{study}/runs").json()["items"][0]
        return run["status"] in statuses and account.get(f"/runs/{run['id']}").json()

    return wait_until(look, 120)


def count(server, table):
    with server.database.transaction() as session:
        return session.scalar(select(func.count()).select_from(table))


def test_workers_share_the_chunks_and_an_unrelated_score_does_not_simulate_again(server):
    account, data = server.account(), with_plan(0.31, histories=2_000_000)
    study = f"/studies/{account.post('/studies', json=data).json()['id']}"
    first = latest(account, study, "done", "failed")["result"]
    assert first["nets"] == calculate(parse_study(data)).model_dump(mode="json")["nets"]

    with server.database.transaction() as session:
        # Were it simulated again, this mark would not come through.
        stored = session.get(Simulation, first["nets"]["plan"]["key"])
        stored.outcome = {"result": stored.outcome["result"] | {"seed": 99}}
    sensor = account.get(f"{study}/events/sensor").json()
    sensor["influences"][0]["score"] = "A"
    account.put(f"{study}/events/sensor", json=sensor)
    second = latest(account, study, "done", "failed")["result"]
    assert second["nets"]["plan"]["seed"] == 99
    assert second["scenarios"]["S"]["revised"] < first["scenarios"]["S"]["revised"]


def test_a_long_simulation_shows_progress_and_gives_way_to_an_edit(server):
    account = server.account()
    study = f"/studies/{account.post('/studies', json=with_plan(0.32, histories=10**9)).json()['id']}"
    wait_until(lambda: count(server, Chunk) and 0 < latest(account, study, "running")["progress"] < 0.5)
    net = account.get(f"{study}/nets/plan").json()
    net["parameters"][0]["value"] = 2
    account.put(f"{study}/nets/plan", json=net)
    [problem, *_rest] = latest(account, study, "done", "failed")["result"]["problems"]
    assert any("call" in one["message"] for one in [problem, *_rest])
