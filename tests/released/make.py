"""`python -m tests.released.make [FOLDER]`: what this version stores and writes, for later versions to open.

Run it once for each release and commit tests/released/VERSION. A released folder is never changed again.
"""

import asyncio
import json
import shutil
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

from sqlalchemy import select

from app import __version__
from app.accounts import credentials
from app.accounts.service import add_user
from app.examples import EXAMPLES
from app.library.built_in import install_library
from app.platform import jobs
from app.platform.backup import back_up
from app.platform.database import Database
from app.platform.database.startup import migrate
from app.platform.embedded import embedded_postgres
from app.platform.settings import Settings
from app.runs import calculator
from app.runs.models import Run
from app.runs.tasks import carry_out
from app.server import create_app
from app.studies.service import example_id, install_examples
from tests.support.clients import PASSWORD, Client, password_hash

FIGURES = ("events", "gates", "barriers", "scenarios", "outcomes", "missions", "experience")
_NUMBERS = ("generic", "revised", "probability", "rate", "low", "high")


def figures_of(result):
    return {
        kind: {
            tag: {name: one[name] for name in _NUMBERS if name in one} for tag, one in result[kind].items()
        }
        for kind in FIGURES
    }


def call(client, method, path, body=None, **options):
    response = client.api(method, path, body, **options)
    assert response.is_success, f"{method} {path}: {response.status_code} {response.text}"
    return response.json() if response.content else None


def account(app, name, *, is_admin=False):
    client = Client(app)
    with app.state.database.transaction() as session:
        user = add_user(session, email=f"{name.lower()}@example.org", name=name, is_admin=is_admin)
        user.password_hash = password_hash(PASSWORD)
        client.email, client.token = user.email, credentials.add_token(session, user, name="release")
    return client


def work(database):
    """Carries out the waiting runs as a worker does, but in this process."""

    async def calculate(function, *arguments, **_options):
        return getattr(calculator, function)(*arguments, progress=lambda _share: None)

    children = SimpleNamespace(call=calculate, check_time=lambda _started: None)
    context = SimpleNamespace(
        additional_context={"database": database, "children": children}, job=SimpleNamespace(queue=jobs.LONG)
    )
    with database.transaction() as session:
        waiting = session.scalars(select(Run.id).where(Run.status == "queued").order_by(Run.number)).all()
    for run in waiting:
        asyncio.run(carry_out(context, str(run)))


def result_of(owner, study):
    run = call(owner, "GET", f"/runs/{call(owner, 'GET', f'{study}/runs')['items'][0]['id']}")
    assert (run["status"], run["stale"]) == ("done", False), run["error"]
    return run["result"]


def hold_workshop(owner, study, influence, *, named):
    new = {"title": "Site review" if named else "Anonymous review", "named": named, "questions": [influence]}
    workshop = call(owner, "POST", f"{study}/workshops", new)
    path = f"/workshops/{workshop['id']}"
    for number, score in enumerate("BCE", start=1):
        seat = call(owner, "POST", "/workshops/join", {"code": workshop["code"], "name": f"Expert {number}"})
        reply = {"value": score, "reason": f"Vu à l'arrêt n° {number}.\nSecond line\twith a tab and a \\."}
        bearer = {"Authorization": f"Bearer {seat['token']}"}
        call(owner, "PUT", f"{path}/questions/1/answer", reply, headers=bearer)
    call(owner, "POST", f"{path}/reveal")
    call(
        owner, "POST", f"{path}/questions/1/adopt", {"reason": "Agreed."} | ({} if named else {"value": "D"})
    )
    call(owner, "POST", f"{path}/close")
    return path


def work_on(owner, reviewer, study):
    """Edits, two workshops, comments, an approved revision, and an edit after it. Gives the workshops."""
    call(owner, "PUT", f"{study}/members/{reviewer.email}", {"role": "editor"})
    version = call(owner, "GET", study)["version"]
    call(owner, "PATCH", study, {"version": version, "site": "Raffinerie d'essai", "tags": ["released"]})
    events = [event for event in call(owner, "GET", f"{study}/document")["events"] if event.get("influences")]
    asked = [{"kind": "score", "event": e["id"], "factor": e["influences"][0]["factor"]} for e in events]
    workshops = [hold_workshop(owner, study, asked[n], named=n == 0) for n in range(2)]

    remark = {"text": "Is this rate from our own records?", "kind": "events", "element": events[0]["id"]}
    thread = f"{study}/threads/{call(reviewer, 'POST', f'{study}/threads', remark)['id']}"
    call(owner, "POST", f"{thread}/comments", {"text": "No, it is generic."})
    call(reviewer, "PATCH", thread, {"resolved": True})

    call(owner, "POST", f"{study}/revisions", {"name": "First issue"})
    work(owner.app.state.database)
    call(owner, "POST", f"{study}/revisions/1/submit", {"reviewer": reviewer.email})
    call(reviewer, "POST", f"{study}/revisions/1/approve", {"note": "Checked."})

    event = call(reviewer, "GET", f"{study}/events/{events[2]['id']}")
    event["influences"][0]["score"] = "A"
    call(reviewer, "PUT", f"{study}/events/{event['id']}", event)
    return workshops


def fill(database, folder):
    migrate(database)
    with database.transaction() as session:
        install_examples(session)
        install_library(session)
    app = create_app(database, Settings())
    owner, reviewer = account(app, "Analyst", is_admin=True), account(app, "Reviewer")
    studies = {
        name: f"/studies/{call(owner, 'POST', f'/studies/{example_id(name)}/copies')['id']}"
        for name in EXAMPLES
    }
    main = studies["heater"]
    workshops = work_on(owner, reviewer, main)
    barrier = call(owner, "GET", f"{main}/document")["barriers"][0]["id"]
    publishing = {"kind": "barriers", "element": barrier, "title": "A barrier of ours"}
    entry = f"/library/{call(owner, 'POST', f'{main}/library/publications', publishing)['id']}"

    expected = {
        "email": owner.email,
        "password": PASSWORD,
        "main": main,
        "workshops": workshops,
        "studies": {},
    }
    work(database)
    (folder / "studies").mkdir()
    for name, study in studies.items():
        result = result_of(owner, study)
        for format in ("yaml", "json"):
            file = owner.api("GET", f"{study}/document", params={"format": format}).raise_for_status()
            (folder / f"studies/{name}.{format}").write_bytes(file.content)
        expected["studies"][name] = {
            "path": study,
            "hash": result["document_hash"],
            "simulated": bool(result["nets"]),
            "figures": figures_of(result),
        }
    paths = [f"{main}/{part}" for part in ("members", "threads", "revisions")] + [entry, *workshops]
    expected["answers"] = {path: call(owner, "GET", path) for path in paths}
    for path in workshops:
        expected["answers"][f"{path}/results"] = {"items": call(owner, "GET", f"{path}/results")["items"]}
    history = call(owner, "GET", f"{main}/history")["items"]
    expected["answers"][f"{main}/history"] = {"items": [{"version": edit["version"]} for edit in history]}

    (folder / "whole.parapet").write_bytes(owner.api("GET", f"{main}/whole").raise_for_status().content)
    (folder / "expected.json").write_text(json.dumps(expected, indent=1, ensure_ascii=False) + "\n", "utf-8")
    (folder / "openapi.json").write_text(json.dumps(call(owner, "GET", "/openapi.json")) + "\n", "utf-8")
    back_up(database, folder / "backup.zip")


def main(target):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "release")
        folder.mkdir()
        with embedded_postgres(Path(scratch, "data"), durable=False) as url:
            database = Database(url)
            fill(database, folder)
            database.engine.dispose()
        shutil.copytree(folder, target, dirs_exist_ok=True, copy_function=shutil.copyfile)
    print(f"Wrote {target}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / __version__)
