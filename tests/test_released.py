"""Whatever a released version stored or wrote, this one opens. tests/released/make.py makes the folders."""

import copy
import hashlib
import html
import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from app.accounts import credentials
from app.accounts.service import find_user
from app.calculation.calculate import calculate
from app.calculation.result import RULES
from app.document.validation import parse_study
from app.formats.study_file import read_study
from app.library.built_in import install_library
from app.platform.backup import archive
from app.platform.backup.restoring import restore
from app.platform.database import Database
from app.platform.settings import Settings
from app.server import create_app
from app.studies.service import install_examples
from tests.released.make import figures_of
from tests.support.clients import Client
from tests.support.compatibility import breaks
from tests.support.oracle import Oracle
from tests.support.studies import CASES

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("released/*/expected.json"))

# By release and study: each figure that was wrong, as its right generic and revised value.
CORRECTED = {
    ("0.1.0", "pressure-trip"): {
        # These multiplied the means of parts that are tested together. They are now averages over time.
        ("gates", "not-sensed"): (9.48255937e-5, 9.48255937e-5),
        ("gates", "not-shut"): (2.157607479e-3, 2.470533263e-3),
        ("gates", "no-trip"): (5.303474810e-3, 5.615184279e-3),
        ("barriers", "trip"): (5.303474810e-3, 5.615184279e-3),
        ("scenarios", "S1"): (5.303474810e-4, 5.615184279e-4),
        ("outcomes", "rupture"): (5.303474810e-4, 5.615184279e-4),
    }
}


@pytest.fixture(scope="module", params=FOLDERS, ids=lambda folder: folder.name)
def release(request):
    return SimpleNamespace(folder=request.param, **json.loads((request.param / "expected.json").read_bytes()))


@pytest.fixture(scope="module")
def owner(cluster, release):
    """Signed in with their old password, after a restore and what a start does."""
    database = Database(cluster.new_database(empty=True))
    with archive.opened(release.folder / "backup.zip") as saved:
        assert restore(database, saved).left_out == []
    client = Client(create_app(database, Settings()))
    with database.transaction() as session:
        install_examples(session)
        install_library(session)
        client.token = credentials.add_token(session, find_user(session, email=release.email), name="new")
    client.submit("/sign-in", {"email": release.email, "password": release.password})
    assert client.get("/account", follow_redirects=False).status_code == 200
    yield client
    database.engine.dispose()


def assert_holds(found, expected, where, rel=1e-9):
    """A later version may say more, but nothing else."""
    if isinstance(expected, dict):
        assert expected.keys() <= found.keys(), where
        for key, value in expected.items():
            assert_holds(found[key], value, f"{where}/{key}", rel)
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for place, value in enumerate(expected):
            assert_holds(found[place], value, f"{where}/{place}", rel)
    else:
        assert found == (pytest.approx(expected, rel, 0) if isinstance(expected, float) else expected), where


def assert_sealed(revision):
    whole = {part: revision[part] for part in ("document", "result", "evidence")}
    sealed = json.dumps(whole, sort_keys=True, separators=(",", ":")).encode()
    assert (revision["state"], revision["hash"]) == ("approved", hashlib.sha256(sealed).hexdigest())


def test_its_study_files_give_the_same_figures(release):
    for name, known in release.studies.items():
        study, twin = (read_study(path.read_bytes()) for path in release.folder.glob(f"studies/{name}.*"))
        assert study.hash == twin.hash == known["hash"]
        # A later simulator may draw other random numbers.
        rel = 0.1 if known["simulated"] else 1e-9
        expected = copy.deepcopy(known["figures"])
        for (kind, key), right in CORRECTED.get((release.folder.name, name), {}).items():
            expected[kind][key] = dict(zip(CASES, right, strict=True))
            assert right == pytest.approx([Oracle(study.data(), case).figure(kind, key)[0] for case in CASES])
        assert_holds(figures_of(calculate(study).model_dump(mode="json")), expected, name, rel)


def test_its_backup_holds_the_same_studies_results_and_records(release, owner):
    for name, known in release.studies.items():
        assert parse_study(owner.api("GET", f"{known['path']}/document", expect=200)).hash == known["hash"]
        runs = owner.api("GET", f"{known['path']}/runs", expect=200)["items"]
        run = owner.api("GET", f"/runs/{next(r['id'] for r in runs if r['status'] == 'done')}", expect=200)
        assert not run["stale"]
        if run["result"]["rules"] != RULES:
            assert runs[0]["status"] == "queued", "A start calculates it again."
        assert_holds(figures_of(run["result"]), known["figures"], name, rel=0)
    for path, answer in release.answers.items():
        assert_holds(owner.api("GET", path, expect=200), answer, path)
    assert_sealed(owner.api("GET", f"{release.main}/revisions/1", expect=200))


def test_its_pages_open(release, owner):
    """Each study and workshop, and one page of each kind that the worked study and the workshops link to."""
    pages = {}
    for path in [*(known["path"] for known in release.studies.values()), *release.workshops, "/library", "/"]:
        page = owner.get(path)
        assert page.status_code == 200, path
        if path in (release.main, *release.workshops):
            for link in re.findall(rf'<a [^>]*href="({path}/[^"#]*)', page.text):
                pages.setdefault(re.split(r"[/?]", link)[3], html.unescape(link))
    assert len(pages) > 5
    for link in [*pages.values(), f"{release.main}/revisions/1"]:
        assert owner.get(link).status_code == 200, link


def test_work_goes_on_and_an_approved_revision_is_still_protected(release, owner):
    copy = owner.api("POST", f"{release.main}/copies", expect=201)["id"]
    owner.api("POST", f"/studies/{copy}/workshops", {"title": "Later"}, expect=201)
    owner.api("POST", f"/studies/{copy}/revisions", {"name": "Later"}, expect=201)
    with pytest.raises(DBAPIError, match="never changes"), owner.app.state.database.transaction() as session:
        session.execute(text("UPDATE revisions SET name = 'Changed' WHERE state = 'approved'"))


def test_its_whole_study_is_imported(release, owner):
    content = (release.folder / "whole.parapet").read_bytes()
    study = f"/studies/{owner.api('POST', '/imports', content=content, expect=201)['id']}"
    document, revision = (
        owner.api("GET", f"{study}/{part}", expect=200) for part in ("document", "revisions/1")
    )
    assert parse_study(document).hash == release.studies["heater"]["hash"]
    assert revision["hash"] == release.answers[f"{release.main}/revisions"]["items"][0]["hash"]
    assert_sealed(revision)
    assert len(owner.api("GET", f"{study}/workshops", expect=200)["items"]) == len(release.workshops)


def test_its_api_still_holds(release, shared_app):
    assert breaks(json.loads((release.folder / "openapi.json").read_bytes()), shared_app.openapi()) == []
