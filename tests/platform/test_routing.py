"""A request reaches the route that a search through all of them would find."""

import re

from app.platform.web.routing import Shortlists


def test_a_shortlist_holds_every_route_that_matches(app):
    shortlists = Shortlists(app.router)
    paths = {
        re.sub(r"\{[^}]*\}", word, route.path) for route in app.routes for word in ("7", "new", "a/b", "")
    }
    for path in paths | {"/static/a/b/c/d/e/f/g/h/i/j.js", "/", "//", "/nowhere"}:
        listed = {id(route) for route in shortlists.router_for(path).routes}
        left_out = [route for route in app.routes if id(route) not in listed]
        assert not any(route.path_regex.match(path) for route in left_out), path
        assert len(listed) < 20


def test_a_slash_too_many_is_redirected_and_a_wrong_method_is_refused(stranger):
    assert stranger.get("/sign-in/", follow_redirects=False).headers["location"].endswith("/sign-in")
    assert stranger.delete("/sign-in").status_code == 405
