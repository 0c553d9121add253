import re
from datetime import timedelta

from sqlalchemy import select, update

from app.accounts import service
from app.accounts.models import ApiToken, BrowserSession, PasswordLink, User
from app.platform.database import now
from app.platform.web import cookies
from app.platform.web.throttle import FailedAttempt
from tests.support.accounts import is_signed_in, sign_in
from tests.support.clients import PASSWORD, Client, text_of

NEW_PASSWORD = "some other words"


def secret_in(response):
    return re.search(r'id="secret" readonly value="(.*?)"', response.text)[1]


def id_of(database, client):
    with database.transaction() as session:
        return service.find_user(session, email=client.email).id


def test_signing_in_leads_to_the_page_that_was_asked_for(owner, stranger):
    response = sign_in(stranger, " Owner@Example.org ", path="/sign-in?next=/account")
    assert response.url.path == "/account"
    assert "HttpOnly" in response.history[0].headers["set-cookie"]


def test_a_wrong_password_and_an_unknown_address_get_the_same_answer(owner, stranger):
    for email in (owner.email, "nobody@example.org"):
        response = sign_in(stranger, email, "not the password")
        assert "The email address or the password is wrong." in text_of(response)
        assert f'value="{email}"' in response.text
        assert "not the password" not in response.text
    assert not is_signed_in(stranger)


def test_ten_wrong_passwords_hold_one_account_from_one_address_for_a_while(
    owner, outsider, stranger, database
):
    assert [sign_in(stranger, owner.email, "wrong").status_code for _ in range(10)] == [422] * 10
    assert sign_in(stranger, owner.email).status_code == 429
    assert sign_in(stranger, outsider.email).status_code == 200
    with database.transaction() as session:
        session.execute(update(FailedAttempt).values(at=now() - timedelta(minutes=11)))
    assert sign_in(stranger, owner.email).status_code == 200


def test_signing_out_ends_the_session_on_the_server(owner, stranger):
    stranger.cookies.set(cookies.SESSION, owner.cookies[cookies.SESSION])
    assert is_signed_in(stranger)
    owner.submit("/sign-out")
    assert not is_signed_in(stranger)


def test_a_session_expires(owner, database):
    with database.transaction() as session:
        session.execute(update(BrowserSession).values(expires_at=now()))
    assert not is_signed_in(owner)


def test_a_new_password_needs_the_old_one_and_ends_other_sessions(owner, stranger):
    stranger.cookies.set(cookies.SESSION, owner.cookies[cookies.SESSION])
    change = {"do": "password", "password": NEW_PASSWORD}
    assert owner.submit("/account", change | {"current": "wrong"}).status_code == 422
    assert is_signed_in(stranger)
    owner.submit("/account", change | {"current": PASSWORD})
    assert (is_signed_in(owner), is_signed_in(stranger)) == (True, False)


def test_no_secret_is_stored_as_it_is(owner, database):
    with database.transaction() as session:
        link = service.issue_link(session, service.find_user(session, email=owner.email))
        tables = (User, ApiToken, BrowserSession, PasswordLink)
        stored = str([session.execute(select(model.__table__)).all() for model in tables])
    assert "$argon2id$" in stored
    for secret in (PASSWORD, owner.token, owner.cookies[cookies.SESSION], link.rpartition("/")[2]):
        assert secret not in stored


def test_a_token_is_shown_once_and_works_until_its_holder_revokes_it(owner, outsider):
    owner.token = secret_in(owner.submit("/account", {"do": "token", "purpose": "Script"}))
    page = owner.get("/account").text
    assert owner.token not in page
    revoke = {"do": "revoke", "token": re.findall(r'name="token" value="(\d+)"', page)[-1]}
    outsider.submit("/account", revoke)
    owner.api("GET", "/studies", expect=200)
    owner.submit("/account", revoke)
    owner.api("GET", "/studies", expect=401)


def test_the_first_link_makes_an_administrator_once(stranger, database):
    with database.transaction() as session:
        link = service.issue_link(session, None)
    fields = {"email": "first@example.org", "name": "First", "password": PASSWORD}
    assert stranger.submit(link, fields | {"email": "first"}).status_code == 422
    assert "Administration" in text_of(stranger.submit(link, fields))
    assert stranger.get(link).status_code == 404


def test_the_first_link_is_void_once_there_is_an_administrator(admin, stranger, database):
    with database.transaction() as session:
        link = service.issue_link(session, None)
    assert stranger.get(link).status_code == 404


def test_an_invitation_survives_a_short_password_and_works_once(admin, stranger, app):
    link = secret_in(admin.submit("/admin/people", {"do": "invite", "email": "new@example.org"}))
    assert "8 to 256 characters" in text_of(stranger.submit(link, {"password": "short"}))
    stranger.submit(link, {"name": "Newcomer", "password": NEW_PASSWORD})
    assert "new@example.org" in text_of(stranger.get("/account"))
    assert stranger.get("/admin/people").status_code == 403
    assert Client(app).submit(link, {"password": PASSWORD}).status_code == 404


def test_an_address_is_invited_only_once(admin, owner):
    response = admin.submit("/admin/people", {"do": "invite", "email": owner.email.upper()})
    assert "already has an account" in text_of(response)


def test_a_reset_link_voids_the_last_one_and_ends_the_old_sessions(admin, owner, stranger, database):
    reset = {"do": "link", "person": id_of(database, owner)}
    first, second = (secret_in(admin.submit("/admin/people", reset)) for _ in range(2))
    assert stranger.get(first).status_code == 404
    stranger.submit(second, {"password": NEW_PASSWORD})
    assert (is_signed_in(stranger), is_signed_in(owner)) == (True, False)


def test_a_link_expires(admin, stranger, database):
    link = secret_in(admin.submit("/admin/people", {"do": "invite", "email": "new@example.org"}))
    with database.transaction() as session:
        session.execute(update(PasswordLink).values(expires_at=now()))
    assert stranger.get(link).status_code == 404


def test_only_an_administrator_invites(owner):
    assert owner.submit("/admin/people", {"do": "invite", "email": "new@example.org"}).status_code == 403


def test_a_deactivated_user_has_no_way_in(admin, owner, database):
    admin.submit("/admin/people", {"do": "standing", "person": id_of(database, owner)})
    assert not is_signed_in(owner)
    owner.api("GET", "/studies", expect=401)
    assert sign_in(owner, owner.email).status_code == 422


def test_an_administrator_cannot_shut_themselves_out(admin, database):
    response = admin.submit("/admin/people", {"do": "standing", "person": id_of(database, admin)})
    assert response.status_code == 409
    assert admin.get("/admin/people").status_code == 200
