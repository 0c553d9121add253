from uuid import UUID

import pytest

from app.language.messages import Message
from app.runs import progress, service
from tests.support.clients import text_of

# Generic and revised, worked out by enumeration.
BARRIERS = {
    "A1": (9.073350e-3, 6.791779e-3),
    "A2": (2.404140e-2, 7.207584e-2),
    "A3": (5.260776e-2, 1.187828e-1),
    "A4": (5.136343e-2, 1.179515e-1),
    "B2": (2.404140e-2, 7.207584e-2),
    "B3": (5.136343e-2, 1.178869e-1),
    "B4": (5.136343e-2, 1.178869e-1),
    "C1": (6.166836e-2, 1.246172e-1),
}
SCENARIOS = {
    "A": (1.586109e-5, 7.798635e-5),
    "B": (3.423781e-6, 1.430673e-5),
    "C": (6.166836e-4, 5.919315e-4),
}
INDEPENDENT = {"A": (5.894287e-8, 1.444575e-6), "B": (1.801833e-7, 1.697516e-6)}


@pytest.fixture
def run(owner, study):
    return f"/runs/{owner.api('POST', f'{study}/runs', {}, expect=202)['id']}"


@pytest.fixture
def step(database):
    def in_worker(action, *arguments):
        with database.transaction() as session:
            return action(session, *arguments)

    return in_worker


def id_of(run):
    return UUID(run.rpartition("/")[2])


def test_a_run_gives_the_heaters_exact_figures(owner, run, work):
    assert owner.api("GET", run, expect=200)["status"] == "queued"
    work()
    done = owner.api("GET", run, expect=200)
    assert (done["status"], done["progress"], done["stale"]) == ("done", 1, False)
    result = done["result"]
    for found, expected in (
        (result["events"], {"FIC-3200A": (0.1, 0.210625)}),
        (result["barriers"], BARRIERS),
        (result["scenarios"], SCENARIOS),
        ({tag: scenario["independent"] for tag, scenario in result["scenarios"].items()}, INDEPENDENT),
    ):
        for tag, pair in expected.items():
            assert (found[tag]["generic"], found[tag]["revised"]) == pytest.approx(pair, rel=1e-6, abs=0)


def test_a_cancelled_run_shows_its_progress_and_takes_no_late_result(owner, run, step):
    attempt = step(progress.begin, id_of(run))
    step(progress.advance, attempt, 0.4)
    running = owner.api("GET", run, expect=200)
    assert (running["status"], running["progress"]) == ("running", 0.4)
    owner.api("POST", f"{run}/cancel", expect=200)
    step(progress.finish, attempt, {})
    cancelled = owner.api("GET", run, expect=200)
    assert (cancelled["status"], cancelled["result"]) == ("cancelled", None)


def test_a_finished_run_cannot_be_cancelled(owner, run, work):
    work()
    owner.api("POST", f"{run}/cancel", expect=409)


def test_a_viewer_cancels_only_their_own_run_and_an_outsider_sees_none(viewer, outsider, study, run):
    outsider.api("GET", run, expect=404)
    outsider.api("POST", f"{run}/cancel", expect=404)
    viewer.api("POST", f"{run}/cancel", expect=403)
    own = viewer.api("POST", f"{study}/runs", expect=202)
    assert viewer.api("POST", f"/runs/{own['id']}/cancel", expect=200)["status"] == "cancelled"


def test_a_burst_of_edits_makes_one_run_of_the_newest_study(owner, study, work):
    for tag in ("T1", "T2"):
        owner.api("DELETE", f"{study}/tasks/{tag}", expect=204)
    work()
    (only,) = owner.api("GET", f"{study}/runs", expect=200)["items"]
    assert owner.api("GET", f"/runs/{only['id']}", expect=200)["stale"] is False


def test_figures_that_a_failed_run_left_behind_say_so(owner, study, run, work, step):
    work()
    owner.api("DELETE", f"{study}/tasks/T1", expect=204)
    assert owner.api("GET", run, expect=200)["stale"] is True
    newest = owner.api("GET", f"{study}/runs", expect=200)["items"][0]
    step(progress.fail, step(progress.begin, UUID(newest["id"])), Message("It ran out of memory."))
    page = text_of(owner.get(f"{study}/results"))
    assert "Figures are out of date" in page
    assert "It ran out of memory." in page
    owner.submit(f"{study}/runs")
    work()
    assert "Up to date" in text_of(owner.get(f"{study}/results"))


def test_a_run_that_keeps_stopping_its_worker_fails(owner, run, step):
    attempts = [step(progress.begin, id_of(run)) for _ in range(progress.MOST_ATTEMPTS + 1)]
    assert attempts[-1] is None
    assert "stopped 3 times" in owner.api("GET", run, expect=200)["error"]


def test_one_user_cannot_fill_the_queue(owner, study, run, monkeypatch):
    monkeypatch.setattr(service, "MOST_WAITING_PER_USER", 1)
    owner.api("POST", f"{study}/runs", expect=429)
