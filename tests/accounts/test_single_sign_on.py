import json
import socket
import threading
from types import SimpleNamespace

import httpx2
import pytest
import uvicorn
from joserfc import jwt
from joserfc.jwk import OctKey, RSAKey
from pydantic import ValidationError

from app.accounts import credentials, service
from app.accounts import provider as asking
from app.platform.database import Database
from app.platform.settings import Settings
from app.server import create_app
from tests.browser import steps
from tests.support.accounts import is_signed_in, sign_in
from tests.support.clients import PASSWORD, Client, text_of
from tests.support.identity_provider import CLIENT_ID, SECRET, Provider, encoded
from tests.support.server import TRUST_NOBODY


@pytest.fixture(scope="module")
def running():
    with Provider() as provider:
        yield provider
        provider.shutdown()


@pytest.fixture
def configure(running, with_settings):
    return lambda **more: with_settings(**running.settings | more)


@pytest.fixture
def provider(running, configure, owner):
    running.reset()
    asking._discovered.cache_clear()
    configure()
    return running


def way_back(client, next="/account"):
    there = client.get("/sign-in/sso", params={"next": next}, follow_redirects=False).headers["location"]
    return httpx2.get(there, verify=TRUST_NOBODY).headers["location"]


def sign_on(client, **options):
    return client.get(way_back(client, **options))


def refusal_of(client):
    response = sign_on(client)
    assert not is_signed_in(client)
    return text_of(response)


def owner_id(database):
    with database.transaction() as session:
        return service.find_user(session, email="owner@example.org").id


def test_a_verified_address_links_the_account_and_then_only_the_subject_counts(provider, stranger, app):
    assert 'href="/sign-in/sso?next=%2Faccount"' in stranger.get("/account").text
    assert "Your account owner@example.org" in text_of(sign_on(stranger))
    provider.claims |= {"email": "renamed@example.org", "email_verified": False}
    assert "Your account owner@example.org" in text_of(sign_on(Client(app)))


@pytest.mark.parametrize(
    ("claims", "is_let_in"),
    [
        ({"xms_edov": True}, True),
        ({"xms_edov": "1"}, True),
        ({"xms_edov": False}, False),
        ({"xms_edov": "0"}, False),
        ({"preferred_username": "owner@example.org"}, False),
        ({"xms_edov": True, "email_verified": False}, False),
        ({"xms_edov": True, "email": None}, False),
    ],
)
def test_entra_vouches_for_an_address_by_its_own_claim(provider, stranger, claims, is_let_in):
    provider.claims |= {"email_verified": None} | claims
    provider.userinfo = {"email": "owner@example.org"}
    sign_on(stranger)
    assert is_signed_in(stranger) == is_let_in


@pytest.mark.parametrize("kind", ["by the standard", "decoding nothing", "in the body"])
def test_a_secret_may_hold_any_sign(provider, configure, stranger, kind):
    provider.secret = "a+b/c=%41:d ~"
    configure(oidc_client_secret=provider.secret)
    if kind == "decoding nothing":
        provider.decode = str
    if kind == "in the body":
        provider.metadata = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    sign_on(stranger)
    assert is_signed_in(stranger)


@pytest.mark.parametrize("verified", [False, "false", None, 1])
def test_an_unverified_address_gets_no_account(provider, configure, stranger, verified):
    configure(oidc_create_accounts=True)
    provider.claims["email_verified"] = verified
    assert "has not confirmed your email address" in refusal_of(stranger)


def test_a_reassigned_address_does_not_inherit_the_account(provider, stranger, admin, app, database):
    sign_on(first := Client(app))
    provider.claims["sub"] = "2002"
    assert "linked to another identity" in refusal_of(stranger)
    admin.submit("/admin/people", {"do": "unbind", "person": owner_id(database)})
    sign_on(stranger)
    assert (is_signed_in(stranger), is_signed_in(first)) == (True, False)


def test_unknown_people_get_an_account_only_if_set_and_from_the_allowed_domains(
    provider, configure, stranger
):
    provider.claims["email"] = "New@Example.org"
    assert "An administrator can invite them" in refusal_of(stranger)
    configure(oidc_create_accounts=True, oidc_allowed_domains="ample.org, example.com")
    assert "cannot sign in here" in refusal_of(stranger)
    configure(oidc_create_accounts=True, oidc_allowed_domains="Example.org")
    page = sign_on(stranger)
    assert "new@example.org" in text_of(page)
    assert 'value="Operator"' in page.text
    assert "Change the password" not in text_of(page)
    assert stranger.get("/admin/people").status_code == 403


def test_a_deactivated_user_stays_out(provider, stranger, admin, database):
    sign_on(stranger)
    admin.submit("/admin/people", {"do": "standing", "person": owner_id(database)})
    assert "deactivated" in refusal_of(stranger)


@pytest.mark.parametrize(
    ("wrong", "logged"),
    [
        ({"iss": "https://other.example.org"}, "'iss'"),
        ({"aud": "other", "azp": CLIENT_ID}, "'aud'"),
        ({"aud": [CLIENT_ID, "other"]}, "'azp'"),
        ({"exp": 1}, "expired"),
        ({"exp": None}, "'exp'"),
        ({"nonce": "other"}, "'nonce'"),
        ({"nonce": None}, "'nonce'"),
        ({"at_hash": "other"}, "'at_hash'"),
        ({"sub": ""}, "subject"),
        ({"email": "\N{KELVIN SIGN}@example.org"}, "email"),
    ],
)
def test_a_wrong_id_token_is_refused_and_the_log_says_why(provider, stranger, caplog, wrong, logged):
    provider.claims |= wrong
    assert "Single sign-on did not work" in refusal_of(stranger)
    assert logged in caplog.text


def test_only_the_providers_key_signs(provider, stranger):
    other = RSAKey.generate_key(2048)
    for provider.sign in (
        lambda claims: jwt.encode({"alg": "RS256", "kid": "one"}, claims, other),
        lambda claims: jwt.encode({"alg": "HS256", "kid": "one"}, claims, OctKey.import_key(SECRET)),
        lambda claims: (
            ".".join(encoded(json.dumps(part).encode()) for part in ({"alg": "none"}, claims)) + "."
        ),
        lambda _claims: None,
    ):
        assert "Single sign-on did not work" in refusal_of(stranger)


def test_the_way_back_works_once_and_in_the_browser_that_left(provider, stranger, app):
    back, other = way_back(stranger), Client(app)
    assert other.get(back).status_code == 400
    own = httpx2.URL(way_back(other))
    assert other.get(back).status_code == 400
    assert stranger.get(back).url.path == "/account"
    assert stranger.get(back).status_code == 400
    # With its own state and another browser's code, it lacks the PKCE verifier.
    code = httpx2.URL(way_back(stranger)).params["code"]
    assert other.get(str(own.copy_set_param("code", code))).status_code == 502
    assert not is_signed_in(other)


def test_a_refusal_by_the_provider_is_told(provider, stranger):
    back = httpx2.URL(way_back(stranger)).copy_remove_param("code").copy_set_param("error", "access_denied")
    assert "did not sign you in" in text_of(stranger.get(str(back)))


def test_it_leads_back_to_this_site_only_and_starts_from_it_only(provider, stranger):
    assert stranger.get("/sign-in/sso", headers={"Sec-Fetch-Site": "cross-site"}).url.path == "/sign-in"
    assert (
        stranger.get(way_back(stranger, "//example.org"), follow_redirects=False).headers["location"] == "/"
    )


def test_the_address_may_come_from_the_user_information_of_the_same_subject(provider, stranger):
    provider.claims = {"sub": "1001"}
    provider.userinfo = {"sub": "other", "email": "owner@example.org", "email_verified": True}
    assert "did not work" in refusal_of(stranger)
    del provider.userinfo["sub"]
    assert sign_on(stranger).url.path == "/account"


def test_a_provider_that_names_another_issuer_is_refused(provider, stranger, caplog):
    provider.metadata = {"issuer": "https://other.example.org"}
    assert stranger.get("/sign-in/sso", follow_redirects=False).status_code == 502
    assert "calls itself https://other.example.org" in caplog.text


def test_with_passwords_off_no_password_or_link_lets_anyone_in(provider, configure, stranger, database):
    configure(oidc_keep_passwords=False, oidc_label="Company account")
    page = stranger.get("/sign-in")
    assert ("Company account" in page.text, 'type="password"' in page.text) == (True, False)
    assert sign_in(stranger, "owner@example.org").status_code == 403
    with database.transaction() as session:
        reset = service.issue_link(session, service.find_user(session, email="owner@example.org"))
        first = service.issue_link(session, None)
    assert stranger.submit(reset, {"password": PASSWORD}).status_code == 403
    assert stranger.submit(first, {"email": "first@example.org"}).url.path == "/sign-in"
    provider.claims["email"] = "first@example.org"
    assert sign_on(stranger, next="/admin/people").status_code == 200


def test_without_a_provider_there_is_no_such_page(stranger):
    assert stranger.get("/sign-in/sso").status_code == 404


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"oidc_issuer": "http://example.org"}, "oidc_issuer"),
        ({"oidc_issuer": "https://example.org"}, "oidc_client_id"),
        ({"oidc_keep_passwords": False}, "oidc_keep_passwords"),
    ],
)
def test_settings_that_cannot_work_are_refused(given, named):
    with pytest.raises(ValidationError) as caught:
        Settings(**given)
    assert caught.value.errors()[0]["loc"] == (named,)


@pytest.fixture
def site(running, cluster):
    """With a database that really commits, since a browser's requests overlap."""
    running.reset()
    asking._discovered.cache_clear()
    database = Database(cluster.new_database())
    with database.transaction() as session:
        service.add_user(session, email="owner@example.org", name="Owner")
    app = create_app(database, Settings(**running.settings))
    server = uvicorn.Server(uvicorn.Config(app, lifespan="off", log_config=None, timeout_graceful_shutdown=1))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := threading.Thread(target=server.run, args=([listener],))).start()
        # Under another name than the provider's, so that the browser treats them as two sites.
        yield SimpleNamespace(url=f"http://localhost:{listener.getsockname()[1]}", database=database)
        server.should_exit = True
        thread.join()
    database.engine.dispose()


def test_a_browser_signs_on_and_again_in_the_middle_of_a_form(site, browse):
    page = browse(site)
    page.goto("/account")
    page.get_by_role("link", name="Use single sign-on").click()
    page.get_by_label("Your name").fill("Shift supervisor")
    with site.database.transaction() as session:
        credentials.end_sessions(session, service.find_user(session, email="owner@example.org"))
    page.get_by_role("button", name="Save", exact=True).click()
    with page.context.expect_page() as tab:
        page.get_by_role("link", name="Sign in, in a new tab").click()
    tab.value.get_by_role("link", name="Use single sign-on").click()
    tab.value.get_by_role("button", name="Sign out").wait_for()
    steps.press(page, "Send it again")
    assert page.get_by_label("Your name").input_value() == "Shift supervisor"
    with site.database.transaction() as session:
        assert service.find_user(session, email="owner@example.org").name == "Shift supervisor"
