"""What holds around every request: CSRF, headers, errors and limits."""

import pytest

from app.platform.web import middleware
from app.platform.web.templating import local_path
from tests.support.clients import text_of


def titles(client):
    return [study["title"] for study in client.api("GET", "/studies", expect=200)["items"]]


def test_a_form_needs_this_browsers_token(owner, outsider):
    theirs = outsider.get("/").text.partition('name="csrf" value="')[2].partition('"')[0]
    for token in ("", "é", theirs):
        assert owner.submit("/", {"title": "No", "csrf": token}).status_code == 403
    assert owner.submit("/", {"title": "No"}, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    owner.submit("/", {"title": "Yes"})
    assert titles(owner) == ["Yes"]


def test_the_api_takes_no_cookie(owner):
    response = owner.get("/api/v1/studies")
    assert (response.status_code, response.headers["content-type"]) == (401, "application/problem+json")


def test_pages_forbid_inline_script_and_are_not_cached(stranger):
    headers = stranger.get("/").headers
    assert "script-src 'self';" in headers["content-security-policy"]
    assert headers["cache-control"] == "no-store"


@pytest.mark.parametrize("path", ["/", "/sign-in", "/nowhere", "/studies/nonsense", "/welcome/spent"])
def test_open_pages_and_errors_show_the_visitors_own_menu(owner, stranger, path):
    assert "Sign out" in text_of(owner.get(path))
    assert "Sign out" not in text_of(stranger.get(path))


@pytest.mark.parametrize("path", ["//example.org", "/\\example.org", "https://example.org", "/\t/x", ""])
def test_a_redirect_stays_on_this_site(path):
    assert local_path(path) == "/"


def test_a_request_over_the_limit_is_refused(owner, monkeypatch):
    monkeypatch.setattr(middleware, "LARGEST_REQUEST", 100)
    assert "larger than" in owner.api("POST", "/studies", content=b"#" * 101, expect=413)["detail"]


def test_a_list_is_read_whole_by_its_cursor(owner):
    for title in "abc":
        owner.api("POST", "/studies", {"format": 1, "title": title}, expect=201)
    first = owner.api("GET", "/studies?limit=2", expect=200)
    rest = owner.api("GET", f"/studies?limit=2&cursor={first['next']}", expect=200)
    assert [study["title"] for study in first["items"] + rest["items"]] == ["c", "b", "a"]
    assert rest["next"] is None


def test_the_api_description_defines_all_that_it_names(stranger):
    response = stranger.get("/api/v1/openapi.json")
    named = {part.partition('"')[0] for part in response.text.split("#/components/schemas/")[1:]}
    assert {"Study", "ProblemDocument"} <= named <= set(response.json()["components"]["schemas"])
