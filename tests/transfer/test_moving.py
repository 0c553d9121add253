import gzip
import json
from uuid import UUID

import pytest
from sqlalchemy import func, select

from app.accounts.models import User
from app.calculation.options import Options
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.history.revisions import seal
from app.platform.database import now
from app.studies.models import StudyRecord
from app.transfer import packing
from tests.support.clients import Client, text_of

SMALL = {
    "format": 1,
    "title": "Tank",
    "factors": [{"id": "wear"}, {"id": "care"}],
    "events": [
        {"id": "V", "probability": 0.01, "influences": [{"factor": f, "weight": 6} for f in ("wear", "care")]}
    ],
    "barriers": [{"id": "B", "fails_when": "V"}],
}
SCORES = [{"event": "V", "factor": "wear"}, {"event": "V", "factor": "care"}]
SEED = {"kind": "calibration", "prompt": "Leaks last year", "true_value": 31.4159}


def created(client, document):
    return f"/studies/{client.api('POST', '/studies', document, expect=201)['id']}"


def answer(app, workshop, name, *values):
    seat = Client(app)
    seat.token = seat.api("POST", "/workshops/join", {"code": workshop["code"], "name": name}).json()["token"]
    for number, value in enumerate(values, start=1):
        reply = {"value": value, "reason": f"Reason {number}: {value}"}
        assert seat.api("PUT", f"/workshops/{workshop['id']}/questions/{number}/answer", reply).is_success
    return seat


def held(app, client, study, questions, panel, **settings):
    new = {"title": "Panel", "questions": questions} | settings
    workshop = client.api("POST", f"{study}/workshops", new, expect=201)
    seats = [answer(app, workshop, name, *values) for name, values in panel.items()]
    client.api("POST", f"/workshops/{workshop['id']}/reveal", expect=200)
    return f"/workshops/{workshop['id']}", seats


def exported(client, study):
    response = client.api("GET", f"{study}/whole")
    assert response.status_code == 200, response.text
    return response.content


def opened(content):
    return json.loads(gzip.decompress(content))


def imported(client, content):
    return f"/studies/{client.api('POST', '/imports', content=content, expect=201)['id']}"


def workshop_in(client, study):
    return f"/workshops/{client.api('GET', f'{study}/workshops', expect=200)['items'][0]['id']}"


@pytest.fixture
def study(owner):
    return created(owner, SMALL)


@pytest.fixture
def lived(app, owner, editor, study, work):
    """A study with an adoption, a renaming, a thread and an approved revision."""
    workshop, _seats = held(app, owner, study, SCORES, {"Operator": "DB", "Fitter": "EB"})
    owner.api("POST", f"{workshop}/questions/1/adopt", {"reason": "Agreed"}, expect=200)
    editor.api("POST", f"{study}/threads", {"kind": "events", "element": "V", "text": "Sure?"}, expect=201)
    owner.api("POST", f"{study}/revisions", {"name": "Issue"}, expect=201)
    work()
    owner.api("POST", f"{study}/revisions/1/submit", expect=200)
    editor.api("POST", f"{study}/revisions/1/approve", expect=200)
    event = owner.api("GET", f"{study}/events/V", expect=200)
    owner.api("PUT", f"{study}/events/V", event | {"id": "XV"}, expect=200)
    return study


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_survives_unchanged(app, owner, outsider, work, monkeypatch, name):
    # The results only have to travel, so the quickest will do.
    monkeypatch.setattr("app.history.revisions.THOROUGH", Options(histories=100))
    monkeypatch.setattr("app.studies.service.recalculate", lambda *_: None)
    monkeypatch.setattr("app.studies.editing.recalculate", lambda *_: None)
    study = created(owner, read_study(EXAMPLES[name].read_bytes()).data())
    owner.api("POST", f"{study}/factors", {"id": "moved"}, expect=201)
    workshop, _seats = held(app, owner, study, [{"factor": "moved"}], {"Operator": "B", "Fitter": "D"})
    owner.api("POST", f"{workshop}/questions/1/adopt", {}, expect=200)
    owner.api("POST", f"{study}/threads", {"text": "Ça va ?"}, expect=201)
    owner.api("POST", f"{study}/revisions", {"name": "Issue"}, expect=201)
    work()
    first = exported(owner, study)
    moved = imported(outsider, first)
    before, after = opened(first)["contents"], opened(exported(outsider, moved))["contents"]
    assert before["revisions"][0]["result"]["version"]
    assert "Imported" in after["history"].pop()["summary"]["template"]
    assert after == before | {"version": before["version"] + 1, "people": ["Owner", "Outsider"]}
    assert outsider.api("GET", f"{moved}/document").json() == owner.api("GET", f"{study}/document").json()


def test_links_undo_and_compare_work_beside_the_original(owner, outsider, lived):
    moved = imported(outsider, exported(owner, lived))
    workshop = workshop_in(outsider, moved)
    assert workshop != workshop_in(owner, lived)
    link = f"{moved}{workshop_in(owner, lived)}/questions/1"
    assert link in outsider.get(f"{moved}/events/view?id=XV").text
    followed = outsider.get(link)
    assert (followed.status_code, followed.url.path) == (200, f"{workshop}/questions/1")
    for query in ("id=XV", "id=V&revision=1"):
        assert "Reason 1: E" in outsider.api("GET", f"{moved}/trace?kind=events&{query}").text
    assert "XV" in text_of(outsider.get(f"{moved}/comments?kind=events&id=XV")).partition("Sure?")[0]
    compared = [
        client.api("GET", f"{at}/comparison?earlier=1").json()
        for client, at in ((owner, lived), (outsider, moved))
    ]
    assert compared[0]["changes"] == compared[1]["changes"] != []
    outsider.api("POST", f"{moved}/history/3/undo", expect=204)
    outsider.api("POST", f"{workshop}/questions/2/adopt", {}, expect=200)
    assert outsider.api("GET", f"{moved}/events/V", expect=200)["influences"][1]["score"] == "B"
    assert "Reason 2: B" in outsider.api("GET", f"{moved}/trace?kind=events&id=V").text
    assert "score" not in owner.api("GET", f"{lived}/events/XV", expect=200)["influences"][1]
    for page in ("", "/history", "/revisions", "/compare", "/workshops", "/move"):
        assert outsider.get(moved + page).status_code == 200
    assert outsider.get(workshop).status_code == 200


def test_people_and_approvals_arrive_as_imported(database, person, owner, editor, lived):
    content = exported(owner, lived)
    assert b"@" not in gzip.decompress(content)
    moved = imported(owner, content)
    editor.api("GET", moved, expect=404)
    old, new = (owner.api("GET", f"{at}/revisions/1", expect=200) for at in (lived, moved))
    assert (new["hash"], new["is_imported"], old["is_imported"]) == (old["hash"], True, False)
    assert new["reviewer"] == new["steps"][-1]["signed"] == "Editor (imported)"
    assert "Owner (imported)" in owner.api("GET", f"{moved}/trace?kind=events&id=V&revision=1").text
    assert "Imported as approved" in owner.get(f"{moved}/revisions/1").text
    assert [one["by"] for one in owner.api("GET", f"{moved}/history").json()["items"][:2]] == [
        "Owner",
        "Owner (imported)",
    ]
    with database.transaction() as session:
        stand_in = session.scalars(select(User).filter_by(imported_as="Editor")).one()
    admin = person("admin", is_admin=True)
    assert "(imported)" not in admin.get("/admin/people").text
    assert admin.submit("/admin/people", {"person": stand_in.id, "do": "link"}).status_code == 404
    owner.api("PUT", f"{moved}/members/{stand_in.email}", {"role": "viewer"}, expect=422)


def test_moving_a_draft_does_not_let_its_author_approve_it(owner, study, work):
    owner.api("POST", f"{study}/revisions", {"name": "Mine"}, expect=201)
    work()
    owner.api("POST", f"{study}/revisions/1/submit", expect=200)
    owner.api("POST", f"{imported(owner, exported(owner, study))}/revisions/1/approve", expect=409)


def test_nothing_unrevealed_leaves(app, owner, study):
    workshop, [seat] = held(app, owner, study, SCORES, {"Operator": "DB"})
    owner.api("POST", f"{workshop}/questions", SEED, expect=201)
    owner.api("POST", f"{workshop}/rounds", {"questions": [1, 3]}, expect=201)
    assert seat.api("PUT", f"{workshop}/questions/1/answer", {"value": "F", "reason": "Secret"}).is_success
    content = exported(owner, study)
    code = owner.api("GET", workshop, expect=200)["code"]
    for secret in ("Secret", "31.4159", code, seat.token, "digest", "password"):
        assert secret.encode() not in gzip.decompress(content)
    assert "Round 2 is not revealed" in owner.get(f"{study}/move").text
    # Whoever joins again for a further round counts once.
    moved = workshop_in(owner, imported(owner, content))
    owner.api("POST", f"{moved}/rounds", {"questions": [1]}, expect=201)
    answer(app, owner.api("GET", moved, expect=200), "Operator", "A")
    owner.api("POST", f"{moved}/reveal", expect=200)
    assert pools(owner, moved) == ["A", "B"]


def pools(client, workshop):
    results = client.api("GET", f"{workshop}/results", expect=200)
    return [question["pooled"] for question in results["items"]]


@pytest.mark.parametrize("pooling", ["equal", "global"])
def test_an_anonymous_workshop_stays_so_with_the_same_pools(app, owner, study, pooling):
    panel = {
        "Operator": ["A", [1e-3, 2e-3, 9e-3], [20, 30, 40]],
        "Fitter": ["C", [1e-4, 5e-3, 2e-2], [1, 2, 3]],
        "Planner": ["F", [3e-3, 4e-3, 5e-3], [5, 50, 90]],
    }
    size = 3 if pooling == "global" else 2
    questions = [SCORES[0], {"kind": "quantiles", "event": "V"}, SEED][:size]
    workshop, _seats = held(
        app, owner, study, questions, {k: v[:size] for k, v in panel.items()}, named=False
    )
    owner.api("PATCH", workshop, {"pooling": pooling}, expect=200)
    content = exported(owner, study)
    assert not any(name.encode() in gzip.decompress(content) for name in panel)
    [item] = opened(content)["contents"]["workshops"]
    assert {one["at"] for q in item["questions"] for one in q["answers"]} == {item["created_at"]}
    moved = pools(owner, workshop_in(owner, imported(owner, content)))
    assert moved == [pytest.approx(pool, rel=1e-12) for pool in pools(owner, workshop)]


def _unreadable_problem(contents):
    revision = contents["revisions"][0]
    problem = {"severity": "error", "element": None, "kind": None, "message": "", "values": {"a": "b"}}
    revision["result"]["problems"] = [problem | {"template": "{a.upper}"}]
    revision["hash"] = seal(revision["document"], revision["result"], revision["evidence"])


def test_a_bad_file_is_refused_whole(database, owner, lived, monkeypatch):
    content = exported(owner, lived)

    def edited(change):
        whole = opened(content)
        change(whole["contents"])
        return json.dumps(whole | {"sha256": packing.checksum(whole["contents"])}).encode()

    def question(contents):
        return contents["workshops"][0]["questions"][0]

    bad = [
        (content[:-20], "damaged"),
        (gzip.decompress(content).replace(b"Sure?", b"Fine."), "damaged"),
        (json.dumps(SMALL).encode(), "not a whole study"),
        (json.dumps(opened(content) | {"parapet_export": 2}).encode(), "newer Parapet"),
        (edited(lambda c: c["revisions"][0]["result"]["barriers"]["B"].update(revised=0.0)), "its hash"),
        (edited(lambda c: c["revisions"][0].update(document_hash="0" * 64)), "its hash"),
        (edited(lambda c: c["revisions"].append(c["revisions"][0])), "twice"),
        (edited(_unreadable_problem), "cannot show"),
        (edited(lambda c: c["history"][0]["summary"].update(template="{missing}")), "cannot show"),
        (edited(lambda c: c["history"][1].update(kind="pumps")), "Change 2"),
        (edited(lambda c: c["history"][1].update(by=99)), "a person"),
        (edited(lambda c: c["threads"][0].update(present_tag="gone")), "Thread 1"),
        (edited(lambda c: question(c)["subject"].update(prompt="\0")), "damaged"),
        (edited(lambda c: question(c)["answers"][0].update(value="Z")), "Workshop “Panel”"),
        (edited(lambda c: question(c)["answers"][0].update(round=2)), "Question 1"),
    ]
    for file, cause in bad:
        assert cause in owner.api("POST", "/imports", content=file, expect=422)["detail"]
    page = owner.submit("/import", files={"file": ("tank.parapet", bad[-1][0])})
    assert (page.status_code, "Question 1" in page.text) == (422, True)
    swelling = gzip.compress(bytes(2**20)) * (packing.LARGEST_UNPACKED // 2**20 + 1)
    assert "may take up to" in owner.api("POST", "/imports", content=swelling, expect=422)["detail"]
    assert len(owner.api("GET", "/studies", expect=200)["items"]) == 1
    with database.transaction() as session:
        assert session.scalar(select(func.count(User.imported_as))) == 0


def test_an_editor_downloads_even_an_archived_study(database, editor, viewer, outsider, study):
    with database.transaction() as session:
        session.get(StudyRecord, UUID(study.rpartition("/")[2])).archived_at = now()
    assert viewer.get(f"{study}/move/download").status_code == 403
    file = editor.get(f"{study}/move/download")
    assert "Tank.parapet" in file.headers["content-disposition"]
    assert "Tank" in outsider.submit("/import", files={"file": ("Tank.parapet", file.content)}).text
