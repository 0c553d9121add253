"""A stored study that is calculated in parts."""

import random

import pytest
from sqlalchemy import func, select

from app.calculation.calculate import calculate
from app.calculation.memo import Memo
from app.document import parts
from app.document.validation import parse_study
from app.runs.parts import RunPart
from app.studies import storage
from benchmarks.plant_study import plant
from tests.studies.samples import document_of, stored
from tests.support.clients import text_of


@pytest.fixture
def large(owner, work, monkeypatch):
    monkeypatch.setattr(parts, "FEWEST_ELEMENTS", 100)
    study = stored(owner, plant(3))
    work()
    return study


def latest_result(client, study):
    run = client.api("GET", f"{study}/runs", expect=200)["items"][0]
    return client.api("GET", f"/runs/{run['id']}", expect=200)["result"]


def patch(client, path, **fields):
    client.api(
        "PATCH", path, {"version": client.api("GET", path, expect=200)["version"], **fields}, expect=200
    )


def count(database, *conditions):
    with database.transaction() as session:
        return session.scalar(select(func.count()).select_from(RunPart).where(*conditions))


def test_a_study_edited_step_by_step_has_exactly_the_figures_of_one_calculated_afresh(owner, large, work):
    rng = random.Random(1)
    steps = [
        ("events/XV-99", {"influences": [{"factor": "F1", "weight": 4, "score": "F"}]}),
        ("factors/F1", {"score": "A"}),
        ("events/XV-3", {"probability": {"failure_rate": 1e-6, "test_interval": 8760}}),
        ("gates/G40", {"type": "or", "inputs": ["XV-3", "XV-250"]}),
        ("events/I1", {"frequency": 3}),
        ("outcomes/O1", {"tolerable_frequency": 1e-9}),
        ("scenarios/S2", {"barriers": ["B0", "B7"], "outcome": "O0", "given": {"XV-231": True}}),
        ("events/XV-4", {"id": "renamed", "probability": None}),
    ]
    for path, fields in steps:
        patch(owner, f"{large}/{path}", **fields)
        if rng.random() < 0.7 or path == steps[-1][0]:
            work()
            afresh = calculate(parse_study(document_of(owner, large)), inner_gates=True)
            assert latest_result(owner, large) == afresh.model_dump(mode="json")


def test_a_score_makes_only_its_own_part_wait_and_old_parts_are_dropped(owner, large, work, database):
    whole = count(database)
    for step in range(1, 6):
        patch(owner, f"{large}/events/XV-5", probability=step / 100)
        assert count(database, RunPart.result.is_(None)) == 1
        work()
    assert 3 <= whole < count(database) <= whole + 2
    listed = owner.api("GET", "/overview/outcomes", expect=200)["items"]
    figures = latest_result(owner, large)["scenarios"]
    assert {(one["id"], one["revised"]) for outcome in listed for one in outcome["scenarios"]} == {
        (f"S{n}", figures[f"S{n}"]["revised"]) for n in range(3)
    }


def test_another_process_catches_up_with_an_edit_without_reading_the_study(owner, large, monkeypatch):
    before = parse_study(document_of(owner, large))
    patch(owner, f"{large}/events/XV-5", probability=0.25)
    monkeypatch.setattr(storage, "documents", Memo(64))
    storage.documents.get(before.hash, lambda: before)
    monkeypatch.setattr(storage, "_latest", dict.fromkeys(storage._latest, (1, before.hash)))
    monkeypatch.setattr(storage, "_read", None)
    assert owner.api("GET", f"{large}/events/XV-5", expect=200)["probability"] == 0.25


def test_the_results_come_a_sheet_at_a_time(owner, work):
    data = plant(1)
    data["scenarios"] = [data["scenarios"][0] | {"id": f"S-{n}-"} for n in range(45)]
    study = stored(owner, data)
    work()
    for page in ("results", "scenarios"):
        first, second = (text_of(owner.get(f"{study}/{page}?page={number}")) for number in (1, 2))
        assert ("S-39-" in first, "S-40-" in first, "S-40-" in second, "Next" in first) == (
            True,
            False,
            True,
            True,
        )


def test_the_overview_of_a_large_study_analyses_it_only_on_request(owner, large, work):
    assert "Find out" in text_of(owner.get(large))
    assert len(owner.api("GET", f"{large}/runs", expect=200)["items"]) == 1
    owner.get(f"{large}?analyse=1")
    work()
    assert "Largest contributors" in text_of(owner.get(f"{large}?analyse=1"))
