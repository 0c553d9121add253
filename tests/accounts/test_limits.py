"""Guessing, weak passwords, expiry, and what is logged."""

import logging
import re
from datetime import timedelta

import pytest
from sqlalchemy import update

from app.accounts import guessing
from app.accounts.models import ApiToken, BrowserSession
from app.accounts.passwords import hash_password
from app.language.errors import InputError
from app.platform.database import now
from app.platform.web import cookies
from tests.support.accounts import is_signed_in, sign_in
from tests.support.clients import PASSWORD, Client, text_of


def age(database, hours):
    with database.transaction() as session:
        session.execute(
            update(BrowserSession).values(used_at=BrowserSession.used_at - timedelta(hours=hours))
        )


def test_guesses_from_everywhere_hold_new_browsers_but_not_the_owners_own(owner, stranger, app, database):
    sign_in(stranger, owner.email)
    stranger.submit("/sign-out")
    with database.transaction() as session:
        for number in range(100):
            address = f"192.0.2.{number}"
            guessing.check_password(
                session, email=owner.email, password="no", address=address, browser="other"
            )
    assert sign_in(Client(app), owner.email).status_code == 429
    assert sign_in(stranger, owner.email).status_code == 200


def test_guesses_from_one_address_do_not_hold_another(owner, stranger, app):
    assert [sign_in(stranger, owner.email, "wrong").status_code for _ in range(11)][-1] == 429
    assert sign_in(Client(app, client=("192.0.2.1", 1)), owner.email).status_code == 200


def test_the_current_password_cannot_be_guessed_from_an_open_session(owner):
    change = {"do": "password", "password": "some other words", "current": "wrong"}
    assert [owner.submit("/account", change).status_code for _ in range(11)] == [422] * 10 + [429]


@pytest.mark.parametrize(
    "password", ["Password1", "iloveyou", "12345678", "Parapet2026!", "xyxyxyxy", "Operator#1"]
)
def test_a_guessable_password_is_refused(password):
    with pytest.raises(InputError, match="too easy to guess"):
        hash_password(password, "operator")


def test_use_keeps_a_session_but_a_page_refreshing_itself_does_not(owner, database):
    for _ in range(2):
        age(database, 7)
        assert is_signed_in(owner)
    age(database, 7)
    assert owner.get("/account", headers={"HX-Request": "true"}).status_code == 200
    age(database, 2)
    assert not is_signed_in(owner)


def test_signing_in_replaces_the_session(owner, stranger):
    stranger.cookies.set(cookies.SESSION, owner.cookies[cookies.SESSION])
    sign_in(owner, owner.email)
    assert (is_signed_in(owner), is_signed_in(stranger)) == (True, False)


def test_signing_out_everywhere_ends_only_ones_own_sessions(owner, outsider, stranger):
    sign_in(stranger, owner.email)
    assert "testclient" in text_of(owner.get("/account"))
    owner.submit("/account", {"do": "sign-out"})
    assert list(map(is_signed_in, (owner, stranger, outsider))) == [False, False, True]


def test_an_administrator_ends_someones_sessions(admin, owner):
    person = re.search(r'name="person" value="(\d+)"', admin.get("/admin/people").text)[1]
    assert "signed out everywhere" in text_of(
        admin.submit("/admin/people", {"do": "sign-out", "person": person})
    )
    assert not is_signed_in(owner)


def test_a_token_expires(owner, database):
    owner.api("GET", "/studies", expect=200)
    with database.transaction() as session:
        session.execute(update(ApiToken).values(expires_at=now()))
    owner.api("GET", "/studies", expect=401)
    assert "Expired" in text_of(owner.get("/account"))


def test_a_form_sent_too_late_is_kept_and_can_be_sent_after_signing_in(owner, database):
    age(database, 9)
    kept = owner.submit("/", {"title": "Tank <1>", "password": "never shown"})
    assert kept.status_code == 401
    assert 'name="title" value="Tank &lt;1&gt;"' in kept.text
    assert "never shown" not in kept.text
    sign_in(owner, owner.email)
    again = {"csrf": re.search(r'name="csrf" value="(\w+)"', kept.text)[1], "title": "Tank <1>"}
    assert owner.post("/", data=again, headers={"Origin": "http://example.org"}).status_code == 403
    assert "Tank <1>" in text_of(owner.post("/", data=again, headers={"Origin": "http://testserver"}))


def test_security_events_are_logged_without_secrets(owner, stranger, caplog):
    caplog.set_level(logging.INFO, "app.platform.audit")
    sign_in(stranger, "a password typed as the address", "wrong words")
    sign_in(stranger, owner.email)
    stranger.get("/admin/people")
    stranger.get("/welcome/a-spent-token")
    logged = "\n".join(line.getMessage() for line in caplog.records if line.name == "app.platform.audit")
    events = [line.partition(" {")[0] for line in logged.splitlines()]
    assert events == ["password refused", "sign-in", "request refused", "request refused"]
    for secret in ("typed as", "wrong words", PASSWORD, "a-spent-token", stranger.cookies[cookies.SESSION]):
        assert secret not in logged
