"""Rules that hold for every route, including those written after this test."""

import re

import pytest
from fastapi import FastAPI
from fastapi.routing import iter_route_contexts

from app.platform.web import ACCESS_RULES, API_PREFIX, OPEN
from app.platform.web.forms import check_csrf
from app.platform.web.retries import look_for_answer


def routes_of(app):
    return [route for route in iter_route_contexts(app.routes) if route.name != "static"]


def dependencies_of(dependant):
    for inner in dependant.dependencies if dependant else ():
        yield inner.call
        yield from dependencies_of(inner)


def lacking(routes, wanted):
    return [r.path for r in routes if not wanted & set(dependencies_of(getattr(r, "dependant", None)))]


def test_every_route_has_an_access_rule(shared_app):
    routes = routes_of(shared_app)
    assert len(routes) > 80
    assert lacking(routes, ACCESS_RULES) == []


def test_a_route_without_a_rule_is_found():
    app = FastAPI(openapi_url=None)
    app.get("/open", dependencies=OPEN)(lambda: None)
    app.get("/forgotten")(lambda: None)
    assert lacking(routes_of(app), ACCESS_RULES) == ["/forgotten"]


def test_access_is_decided_before_an_answer_is_given_again(shared_app):
    posts = [r for r in routes_of(shared_app) if "POST" in r.methods and r.path.startswith(API_PREFIX)]
    assert len(posts) > 30
    for route in posts:
        order = list(dependencies_of(route.dependant))
        before = order[: order.index(look_for_answer)]
        assert ACCESS_RULES & set(order) <= set(before), route.path


def test_every_page_that_takes_a_form_checks_its_token(shared_app):
    posted = [r for r in routes_of(shared_app) if r.methods != {"GET"} and not r.path.startswith(API_PREFIX)]
    assert len(posted) > 15
    assert lacking(posted, {check_csrf}) == []


def answers(app, client, study):
    """The client's answer from every route under a study, by method and the path after the study's."""
    found = {}
    for route in routes_of(app):
        prefix, under_study, rest = route.path.partition("/studies/{study_id}")
        if not under_study or rest == "/changes":  # a stream has no end to wait for
            continue
        path = study + re.sub(r"{.*?}", "1", rest.replace("{key}", "events"))
        for method in route.methods:
            if prefix:
                response = client.api(method, path, {} if method in ("POST", "PUT", "PATCH") else None)
            elif method == "GET":
                response = client.get(path, follow_redirects=False)
            else:
                response = client.submit(path, follow_redirects=False)
            found["api" if prefix else "page", method, rest] = response
    return found


def test_to_an_outsider_a_study_does_not_exist(app, outsider, study):
    assert {key for key, got in answers(app, outsider, study).items() if got.status_code != 404} == set()
    assert outsider.get(f"{study}/changes").status_code == 404
    assert outsider.api("GET", "/studies", expect=200)["items"] == []


def test_a_stranger_is_asked_to_sign_in(app, stranger, study):
    for key, got in answers(app, stranger, study).items():
        if key[0] == "api":
            assert got.status_code == 401, key
        else:
            assert got.headers["location"].startswith("/sign-in"), key


def test_a_viewer_can_only_read_copy_and_calculate(app, viewer, study):
    refusals = answers(app, viewer, study)
    allowed = {
        rest for (_, method, rest), got in refusals.items() if method != "GET" and got.status_code != 403
    }
    commenting = {"/comments", "/threads", "/threads/{thread}", "/threads/{thread}/comments"}
    # Only if the revision names them, which these routes check once they have found it.
    reviewing = {"/revisions/{number}/approve", "/revisions/{number}/return"}
    assert (
        allowed == {"/runs", "/reports", "/copy", "/copies", "/what-if", "/presence"} | commenting | reviewing
    )
    assert viewer.api("GET", study, expect=200)["version"] == 1


@pytest.mark.parametrize("path", ["/account", "/admin/people"])
def test_a_stranger_comes_back_to_the_page_after_signing_in(stranger, path):
    assert stranger.get(path).url.params["next"] == path
