"""Response times with 1,000 studies, one of which has 2,000 events."""

import argparse
import json
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import httpx2
from fastapi.testclient import TestClient
from sqlalchemy import event, insert, select
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.accounts.service import add_user
from app.calculation.calculate import calculate
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.platform.database import Database, now
from app.platform.database.startup import open_database
from app.platform.settings import Settings
from app.runs.models import Run
from app.runs.verdicts import verdicts_of
from app.server import create_app
from app.studies.models import Membership, Role, StudyRecord
from app.studies.search_index import passages, write_passages
from app.studies.service import example_id
from app.studies.storage.tables import BY_KIND, LISTS, elements
from benchmarks.plant_study import plant
from benchmarks.serving import Meter, Served, serving

TARGET_MILLISECONDS = 150
EDITS = 10
SITES = ("Kårstø", "Skikda", "Béjaïa", "Feyzin", "Grangemouth")
ACROSS = (
    "/",
    "/?page=20",
    "/api/v1/studies",
    "/search?q=sdv3210",
    "/search?q=bejaia+valve+close",
    "/search?q=e",
    "/search?q=nowhere",
    "/api/v1/search?q=sdv3210&limit=40",
    "/overview",
    "/overview/measures",
    "/api/v1/overview/outcomes",
)
WITHIN = (
    "",
    "/worksheet",
    "/worksheet?page=30",
    "/results",
    "/scenarios",
    "/barriers",
    "/factors",
    "/events/view?id=XV-1000",
    "/factors/view?id=F1",
    "/barriers/view?id=B1",
    "/scenarios/view?id=S1",
    "/history",
    "/trace?kind=scenarios&id=S1",
    "/events/edit?id=XV-1000",
    "/gates/edit?id=G1",
    "/barriers/edit?id=B1",
    "/scenarios/edit?id=S1",
    "/describe",
)


def copy_elements(session: Session, original: StudyRecord, copies: list[StudyRecord]) -> None:
    """In SQL, which is many times quicker than storing each study. Copy n's keys are n million higher."""
    ours = select(elements.c.id).where(elements.c.study_id == original.id)
    copy = StudyRecord.__table__.alias()
    listed = [table for lists in LISTS.values() for table in lists.values()]
    for table in (elements, *BY_KIND.values(), *listed, passages):
        columns = [column for column in table.columns if column is not passages.c.id]
        keys = [c for c in columns if c.name in ("id", "owner") or (c.foreign_keys and c.name != "study_id")]
        moved = {key.name: key + copy.c.number * 10**6 for key in keys} | {"study_id": copy.c.id}
        rows = select(*(moved.get(column.name, column) for column in columns))
        rows = rows.join_from(table, copy, copy.c.id.in_([one.id for one in copies])).where(keys[0].in_(ours))
        session.execute(insert(table).from_select(columns, rows.order_by(copy.c.number)))


def fill(database: Database, count: int) -> None:
    """Heaters under other titles, so one result serves all. A tenth are private to someone else."""
    heater = read_study(EXAMPLES["heater"].read_bytes())
    document, result = heater.data(), calculate(heater, inner_gates=True).model_dump(mode="json")
    with database.transaction() as session:
        analyst, other = session.scalars(select(User)).one(), add_user(session, email="other@example.org")
        records = []
        for number in range(count):
            study = heater.replacing(title=f"Heater {number}", site=SITES[number % 5], tags=("hot oil",))
            records.append(
                StudyRecord(document_hash=study.hash, everyone="viewer" if number % 10 > 6 else None)
            )
            records[-1].take_header(study)
        session.add_all(records)
        session.flush()
        copy_elements(session, session.get_one(StudyRecord, example_id("heater")), records)
        for record in records:
            write_passages(session, record, {})
        runs = [
            Run(
                study_id=record.id,
                status="done",
                finished_at=now(),
                document_hash=record.document_hash,
                document=document,
                result=result | {"document_hash": record.document_hash},
            )
            for record in records
        ]
        session.add_all(runs)
        session.flush()
        for number, run in enumerate(runs):
            owner = analyst if 0 < number % 10 <= 6 else other
            session.add(Membership(study_id=run.study_id, user_id=owner.id, role=Role.OWNER))
            session.add_all(verdicts_of(run.id, document, result))


def timed(request: Callable[[], httpx2.Response]) -> float:
    start = time.perf_counter()
    request().raise_for_status()
    return (time.perf_counter() - start) * 1000


def edit(server: Served, study: str, cpu: Callable[[], float]) -> None:
    times, spent = [], 0.0
    for number in range(EDITS):
        element = server.api.get(f"{study}/events/XV-1000").json() | {"probability": 0.02 + number / 1000}
        before = cpu()
        times.append(timed(partial(server.api.put, f"{study}/events/XV-1000", json=element)))
        spent += cpu() - before
        while server.api.get(f"{study}/runs").raise_for_status().json()["items"][0]["finished_at"] is None:
            time.sleep(0.1)
    print(
        f"One edit of the large study: median {statistics.median(times):.0f} ms, "
        f"slowest {max(times):.0f} ms, CPU {spent / EDITS * 1000:.0f} ms"
    )


def measure(
    server: Served, database: Database, paths: list[str], cpu: Callable[[], float], rounds: int
) -> None:
    # The queries are counted in a second copy of the application, which leaves the timed one alone.
    statements: list[object] = []
    event.listen(database.engine, "before_cursor_execute", lambda *given: statements.append(given[2]))
    signed_in: dict[str, Any] = {"cookies": server.cookies, "headers": server.api.headers}
    counted = TestClient(create_app(database, Settings()), **signed_in)
    print(f"{'ms':44}{'first':>7}{'median':>7}{'p95':>7}{'CPU':>7}{'queries':>9}")
    with httpx2.Client(base_url=server.url, timeout=60, **signed_in) as client:
        for path in paths:
            first, before = timed(partial(client.get, path)), cpu()
            times = [timed(partial(client.get, path)) for _ in range(rounds)]
            spent = (cpu() - before) / rounds * 1000
            p95 = statistics.quantiles(times, n=20, method="inclusive")[-1]
            for _ in range(2):
                statements.clear()
                counted.get(path).raise_for_status()
            name = f"study{path[45:]}" if path.startswith("/studies/") else path
            figures = "".join(f"{one:7.0f}" for one in (first, statistics.median(times), p95, spent))
            print(
                f"{name:44}{figures}{len(statements):9}{'  over' * (p95 > TARGET_MILLISECONDS)}", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=1000)
    parser.add_argument("--requests", type=int, default=20, help="for each address")
    arguments = parser.parse_args()
    with serving() as server:
        meter = Meter(server)

        def cpu() -> float:
            return sum(meter.seconds())

        with open_database(Settings(data_dir=server.data_dir, database_url=None)) as database:
            fill(database, arguments.studies - 1)
            study = server.add_study(json.dumps(plant(20)).encode())
            # As autovacuum does within a minute of such a load.
            with database.connect(autocommit=True) as connection:
                connection.execute("VACUUM ANALYZE")
            edit(server, study, cpu)
            measure(server, database, [*ACROSS, *(study + path for path in WITHIN)], cpu, arguments.requests)


if __name__ == "__main__":
    main()
