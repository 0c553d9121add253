"""Host names, proxies and HTTPS. These requests go straight to the application, and to no network."""

import pytest

from app.platform.settings import Settings
from app.platform.web import cookies, hosts
from tests.support.accounts import is_signed_in, sign_in
from tests.support.clients import Client, text_of


def allowed(names, **given):
    return [name for name in names if hosts.is_allowed(name, Settings(**given))]


def test_with_no_setting_only_names_outside_public_dns_are_answered():
    local = ["localhost:8000", "127.0.0.1", "[::1]:80", "192.168.1.20:8000", "Laptop", "laptop.local."]
    others = ["example.org", "127.0.0.1.example.org", "", "localhost@example.org", "localhost/x", "a:b"]
    assert allowed(local + others) == local


def test_a_list_of_hosts_replaces_that_rule(monkeypatch):
    monkeypatch.setenv("PARAPET_ALLOWED_HOSTS", "Risk.example.org, *.example.com")
    named = ["risk.example.org:443", "a.example.com", "example.net", "localhost"]
    assert allowed([*named, "badexample.com", "192.168.1.20"], public_url="https://example.net/") == named


def test_an_unknown_host_gets_nothing_but_the_health_check(stranger):
    refused = stranger.get("/sign-in", headers={"Host": "example.org"})
    assert (refused.status_code, "PARAPET_ALLOWED_HOSTS" in refused.text) == (400, True)
    assert stranger.get("/healthz", headers={"Host": "example.org"}).status_code == 200


def test_no_header_changes_a_link(person, with_settings):
    admin = person("admin", is_admin=True)
    invite = {"do": "invite", "email": "new@example.org"}
    page = admin.submit("/admin/people", invite, headers={"X-Forwarded-Host": "example.com"})
    assert 'value="http://testserver/welcome/' in page.text
    with_settings(public_url="http://risk.example.org")
    page = admin.submit("/admin/people", invite | {"email": "next@example.org"})
    assert 'value="http://risk.example.org/welcome/' in page.text


@pytest.mark.parametrize(("peer", "seen"), [("10.0.0.5", "192.0.2.7"), ("198.51.100.1", "198.51.100.1")])
def test_only_a_trusted_proxy_is_believed(app, owner, with_settings, peer, seen):
    with_settings(trusted_proxies="10.0.0.0/24")
    client = Client(app, client=(peer, 1), headers={"X-Forwarded-For": "203.0.113.9, 192.0.2.7, 10.0.0.6"})
    assert f"{seen} This browser" in text_of(sign_in(client, owner.email, path="/sign-in?next=/account"))
    headers = client.get("/sign-in", headers={"X-Forwarded-Proto": "https"}).headers
    assert ("strict-transport-security" in headers) == (peer != seen)


def test_over_https_only_cookies_of_this_host_count(app, owner):
    client = Client(app, base_url="https://testserver")
    client.cookies.set(cookies.SESSION, owner.cookies[cookies.SESSION])
    assert not is_signed_in(client)
    cookie = sign_in(client, owner.email).history[0].headers["set-cookie"]
    assert cookie.startswith(f"__Host-{cookies.SESSION}=")
    assert {"Secure", "HttpOnly", "Path=/", "SameSite=lax"} <= set(cookie.split("; "))
    assert is_signed_in(client)
    client.submit("/sign-out")
    assert f"__Host-{cookies.SESSION}" not in client.cookies


def test_a_crash_says_nothing_and_has_the_security_headers(app, monkeypatch):
    monkeypatch.setattr("app.accounts.pages.sign_in_form", lambda *_given: 1 / 0)
    response = Client(app, raise_server_exceptions=False).get("/sign-in")
    assert (response.status_code, "ZeroDivision" in response.text) == (500, False)
    assert "frame-ancestors 'none'" in response.headers["content-security-policy"]
