"""Losing access ends a stream that is open."""

import asyncio
import json
import re
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from uuid import UUID

import pytest
from sqlalchemy import update

from app.accounts import credentials, service
from app.accounts.models import BrowserSession
from app.platform.database import now
from app.platform.tokens import digest
from app.platform.web import cookies, live
from app.workshops.access import seat_cookie
from tests.support.loops import run_async
from tests.support.server import wait_until
from tests.support.studies import tank

STUDY = {"format": 1, "title": "Streams"}


@pytest.fixture(scope="module")
def host(server):
    return server.account()


@pytest.fixture
def room(host):
    study = f"/studies/{host.post('/studies', json=STUDY).json()['id']}"
    workshop = host.post(f"{study}/workshops", json={"title": "Panel", "questions": [], "prepare": True})
    return study, workshop.raise_for_status().json()


@contextmanager
def following(server, client, path, cookie):
    with client.stream(
        "GET", f"{server.url}{path}/changes", headers={"Cookie": cookie}, timeout=10
    ) as stream:
        events = (line for line in stream.iter_lines() if line.startswith("event:"))
        assert next(events) == "event: changed"
        yield events


@pytest.mark.parametrize("loss", ["role", "study", "session", "account", "expiry"])
def test_a_members_streams_end(server, host, room, loss):
    (study, workshop), member = room, server.account()
    host.put(f"{study}/members/{member.email}", json={"role": "viewer"})
    cookie = f"{cookies.SESSION}={member.session}"
    with (
        following(server, member, study, cookie) as of_study,
        following(server, member, f"/workshops/{workshop['id']}", cookie) as of_workshop,
    ):
        with server.database.transaction() as session:
            user, other = (service.find_user(session, email=one.email) for one in (member, host))
            match loss:
                case "role":
                    host.delete(f"{study}/members/{member.email}")
                case "study":
                    host.delete(study)
                case "session":
                    credentials.end_sessions(session, user)
                case "account":
                    service.set_standing(session, user, by=other, is_admin=False, is_active=False)
                case "expiry":
                    ageing = update(BrowserSession).filter_by(digest=digest(member.session))
                    session.execute(ageing.values(used_at=now() - timedelta(hours=9)))
                    # In place of waiting for the stream's own check.
                    live.announce(session, live.ACCESS)
        assert [list(of_study)[-1], list(of_workshop)[-1]] == ["event: ended"] * 2


def test_a_removed_participants_stream_ends(server, host, room):
    path = f"/workshops/{room[1]['id']}"
    token = host.post("/workshops/join", json={"code": room[1]["code"], "name": "Expert 1"}).json()["token"]
    with following(server, host, f"{path}/seat", f"{seat_cookie(UUID(room[1]['id']))}={token}") as events:
        [person] = host.get(f"{path}/participants").json()["items"]
        host.delete(f"{path}/participants/{person['id']}")
        assert list(events)[-1] == "event: ended"


def test_a_change_brings_each_phone_the_room_with_its_own_answers_alone(server, host):
    study = host.post("/studies", json=tank()).json()["id"]
    score = {"event": "sensor", "factor": "wear"}
    new = {"title": "Panel", "questions": [score, score | {"kind": "weight"}]}
    workshop = host.post(f"/studies/{study}/workshops", json=new).json()
    path = f"/workshops/{workshop['id']}"
    with ExitStack() as stack:
        phones = []
        for name, letter, language in ("Ann", "B", "en"), ("Ben", "E", "fr"), ("Cy", "E", "en"):
            token = host.post("/workshops/join", json={"code": workshop["code"], "name": name}).json()[
                "token"
            ]
            for number, reply in (1, {"value": letter}), (2, {"value": 4, "reason": f"<{name} alone>\nsays"}):
                bearer = {"Authorization": f"Bearer {token}"}
                host.put(f"{path}/questions/{number}/answer", json=reply, headers=bearer).raise_for_status()
            headers = {"Cookie": f"{seat_cookie(UUID(workshop['id']))}={token}", "Accept-Language": language}
            stream = stack.enter_context(
                host.stream("GET", f"{server.url}{path}/seat/changes", headers=headers)
            )
            data = (line[5:].strip() for line in stream.iter_lines() if line.startswith("data:"))
            assert isinstance(json.loads(next(data)), str)
            phones.append((name, headers, data))
        host.post(f"{path}/questions/1/reveal").raise_for_status()
        for name, headers, data in phones:
            sent = "".join(json.loads(next(data)))
            assert re.findall(r"&lt;(\w+) alone", sent) == [name]
            assert sent in re.sub(
                r'<input type="hidden" name="csrf"[^>]*>',
                "",
                host.get(f"{server.url}{path}/seat", headers=headers).text,
            )
        host.delete(f"/studies/{study}")
        assert list(phones[0][2]) == [""]


def test_a_sessions_streams_are_bounded_and_a_closed_one_makes_room(server, host, room):
    cookie = f"{cookies.SESSION}={host.session}"

    def status():
        with host.stream("GET", f"{server.url}{room[0]}/changes", headers={"Cookie": cookie}) as stream:
            return stream.status_code

    with ExitStack() as held:
        streams = [
            held.enter_context(following(server, host, room[0], cookie)) for _ in range(live.MOST_BY_SESSION)
        ]
        assert (len(streams), status()) == (50, 429)
    wait_until(lambda: status() == 200, 10)


def test_a_stream_checks_its_access_unasked(monkeypatch):
    monkeypatch.setattr(live, "RECHECK", 0.01)

    async def first_two():
        changes = live.Hub(None).changes([live.ACCESS, "study"])
        return [await asyncio.wait_for(anext(changes), 5) for _ in range(2)]

    # Playwright may hold this thread's event loop.
    assert run_async(first_two()) == [{live.ACCESS, "study"}, {live.ACCESS}]


def test_a_browser_with_its_share_of_streams_is_told_of_changes_when_it_asks(server, host, room):
    path, cookie = room[0], f"{cookies.SESSION}={host.session}; {cookies.BROWSER}=crowded"
    wait_until(lambda: host.get(f"{path}/runs").json()["items"][0]["finished_at"], 180)

    def ask(seen):
        text = host.get(f"{server.url}{path}/changes", headers={"Cookie": cookie, "Last-Event-ID": seen}).text
        return re.findall(r"event: (\w+)", text), re.search(r"id: (\S+)", text)[1]

    with ExitStack() as stack:
        for _ in range(live.MOST_BY_BROWSER):
            stack.enter_context(following(server, host, path, cookie))
        assert ask("")[0] == ["changed", "later"]
        seen = wait_until(lambda: (again := ask(ask("")[1]))[0] == ["later"] and again[1])
        host.patch(path, json={"title": "Renamed", "version": 1}).raise_for_status()
        wait_until(lambda: ask(seen)[0] == ["changed", "later"])
