import gzip
import io
import re
import zipfile

import pytest
from fastapi.routing import iter_route_contexts

from app.workshops.evidence import evidence_of

SECRET = "the seals are cracked"
QUANTILES = {"kind": "quantiles", "event": "valve"}
CALIBRATION = {"kind": "calibration", "prompt": "Leaks last year", "true_value": 4711}


def everything_seen(app, client, room):
    """What every GET route of the workshop and its study says to this client, streams aside."""
    seen = {}
    for route in iter_route_contexts(app.routes):
        path = re.sub(r"/workshops/\{workshop_id\}", room.path, route.path)
        path = re.sub(r"/studies/\{study_id\}", room.study, path)
        path = re.sub(r"\{(question|number)\}", "1", path)
        if (
            "GET" not in (route.methods or ())
            or "{" in path
            or path == route.path
            or path.endswith("/changes")
        ):
            continue
        for query in ("", "?round=1", "?round=2") if path.endswith("/results") else ("",):
            response = client.get(path + query, headers={"Authorization": f"Bearer {client.token}"})
            assert response.status_code < 500
            seen[path + query] = response.text
            if response.content.startswith(b"\x1f\x8b"):
                whole = gzip.decompress(response.content).decode()
                seen[path + query] = re.sub(r'"exported_at": ?"[^"]*"', "", whole)
            elif response.content.startswith(b"PK"):
                with zipfile.ZipFile(io.BytesIO(response.content)) as book:
                    seen[path + query] = "".join(
                        book.read(n).decode() for n in book.namelist() if "docProps" not in n
                    )
    assert len(seen) > 30
    return seen


@pytest.mark.parametrize("further_round", [False, True])
def test_nothing_that_anyone_else_sees_depends_on_an_unrevealed_answer(
    app, open_room, owner, work, further_round
):
    room = open_room({"event": "sensor", "factor": "wear"}, QUANTILES)
    author, other = room.panel("C", "A")
    if further_round:
        room.do("reveal")
        room.do("rounds", expect=201)
    work()
    # Their first reader starts a run, which would show in the second list of runs alone.
    owner.get(room.study)
    owner.get(f"{room.study}/analysis")

    def seen_after(letter, quantiles, reason):
        room.answer(author, letter, reason=reason)
        room.answer(author, quantiles, 2, reason=reason)
        return [everything_seen(app, client, room) for client in (owner, other)]

    first, second = seen_after("F", [0.1, 0.2, 0.3], SECRET), seen_after(None, [1e-5, 1e-4, 1e-3], "")
    for before, after in zip(first, second, strict=True):
        for path, text in before.items():
            assert text.splitlines() == after[path].splitlines(), path


@pytest.mark.parametrize("is_a_new_vote", [False, True])
def test_revealing_one_question_shows_nothing_of_another(app, open_room, owner, work, is_a_new_vote):
    room = open_room({"event": "sensor", "factor": "wear"}, QUANTILES)
    author, other = room.panel([0.1, 0.2, 0.3], [0.01, 0.02, 0.03], question=2)
    room.answer(other, "A")
    if is_a_new_vote:
        room.do("questions/1/reveal")
        room.do("questions/1/rounds", expect=201)
    room.do("questions/2/reveal")
    work()
    owner.get(room.study)
    owner.get(f"{room.study}/analysis")

    def seen_after(letter, reason):
        room.answer(author, letter, reason=reason)
        # Any change to the room has its results worked out again.
        room.change()
        with app.state.database.transaction() as session:
            evidence = evidence_of(session, room.study.rpartition("/")[2])
        assert [len(question.rounds) for question in evidence[0].questions] == [1] * (1 + is_a_new_vote)
        seen = [everything_seen(app, client, room) for client in (owner, other)]
        return re.sub(r'data-view="[^"]*"', "", repr([seen, evidence])).split("\\n")

    assert seen_after("F", SECRET) == seen_after(None, "")


def test_results_are_forbidden_to_a_participant_until_the_reveal(room):
    [expert] = room.panel("E")
    expert.api("GET", f"{room.path}/results", expect=403)
    assert room.results()["items"] == []
    room.do("questions/1/adopt", {"reason": "early"}, expect=409)
    room.do("adopt", expect=409)
    room.do("reveal")
    results = expert.api("GET", f"{room.path}/results", expect=200)
    assert results["items"][0]["pooled"] == "E"
    assert results["scenarios"] == []


def test_a_true_value_stays_hidden_until_the_reveal(app, open_room):
    room = open_room(CALIBRATION)
    [expert] = room.panel([1, 2, 3])
    assert not any(
        re.search(r"\b47[01]1?\b|4710", text) for text in everything_seen(app, expert, room).values()
    )
    assert room.revealed()["items"][0]["true_value"] == 4711


def test_a_participants_token_opens_nothing_but_its_own_workshop(app, open_room):
    room, other = open_room(), open_room()
    expert = room.join("Operator")
    opened = set()
    for route in iter_route_contexts(app.routes):
        for target in (room, other):
            path = route.path.replace("/workshops/{workshop_id}", target.path)
            path = re.sub(r"\{[^}]*\}", "1", path.replace("/studies/{study_id}", room.study))
            for method in route.methods or () if path.startswith("/api/v1") else ():
                status = expert.api(method, path.removeprefix("/api/v1"), {"value": "B"}).status_code
                if status not in (401, 403, 404):
                    opened.add(f"{method} {path.removeprefix('/api/v1').replace(room.path, '~')}")
    public = {"POST /workshops/join", "GET /openapi.json", "GET /docs"}
    assert opened - public == {"GET ~", "GET ~/questions", "PUT ~/questions/1/answer"}
    assert expert.get(f"{other.path}/seat").status_code == 403
    assert expert.api("GET", room.path, expect=200)["code"] is None


def test_an_anonymous_workshop_never_ties_a_name_to_an_answer(app, open_room, owner):
    room = open_room(named=False)
    first, second = room.join("Night shift"), room.join("Day shift")
    room.answer(first, "F", reason=SECRET)
    room.answer(second, "B")
    room.change(named=True, expect=409)
    answers = room.revealed()["items"][0]["answers"]
    assert [(a["value"], a["name"], a["at"]) for a in answers] == [("B", None, None), ("F", None, None)]
    for client in owner, second:
        showing = {path: text for path, text in everything_seen(app, client, room).items() if SECRET in text}
        assert len(showing) >= 2
        assert not any("Night shift" in text for text in showing.values())


def test_the_facilitator_cannot_unmask_an_anonymous_answer_by_weights_or_removal(open_room):
    room = open_room(named=False)
    room.panel("B", "F")
    before = room.revealed()["items"]
    person = room.do("participants", method="GET")["items"][0]["id"]
    room.do(f"participants/{person}", {"weight": 0}, method="PATCH", expect=409)
    room.do(f"participants/{person}", method="DELETE", expect=204)
    assert room.results()["items"] == before


def test_roles(room, viewer, outsider, stranger):
    assert viewer.api("GET", room.path, expect=200)["code"] is None
    for page in "", "/projector", "/settings", "/sheets", "/questions/1":
        assert room.code[:4] not in viewer.get(room.path + page).text
        assert outsider.get(room.path + page).status_code == 404
    viewer.api("POST", f"{room.path}/reveal", expect=403)
    outsider.api("GET", f"{room.path}/results", expect=404)
    stranger.api("GET", f"{room.path}/questions", expect=401)


def test_a_deleted_study_takes_its_workshop_along(room, owner, stranger):
    expert = room.join("Operator")
    owner.api("DELETE", room.study, expect=204)
    room.answer(expert, "A", expect=401)
    stranger.api("POST", "/workshops/join", {"code": room.code, "name": "Late"}, expect=404)
