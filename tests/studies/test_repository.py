"""Sharing with everyone, templates, the archive, deleted studies and the overview."""

import pytest

from app.platform.web import cookies
from tests.studies.test_search import add, search
from tests.support.clients import text_of
from tests.support.studies import changed, tank

MEASURES = [
    {"id": "M1", "name": "Second valve", "owner": "Maintenance", "cost": 12000},
    {"id": "M2", "status": "planned"},
    {"id": "M3", "status": "done"},
    {"id": "M4", "status": "rejected"},
    {"id": "M5", "applied": True},
]
# With no RIFs: 0.5 × (0.01 + 0.99 × 0.1 × 0.2) = 0.0149 a year.
RISKY = changed(
    changed(tank(measures=MEASURES), "events", "sensor", influences=[]),
    "outcomes",
    "spill",
    tolerable_frequency=0.01,
)
LISTS = ["/studies", "/search?q=tank", "/overview/outcomes", "/overview/measures"]
SHELVES = [f"?shelf={shelf}" for shelf in ("current", "templates", "archived", "deleted")]
PAGES = ["/search?q=valve", "/overview", "/overview/measures", *(f"/{shelf}" for shelf in SHELVES)]


@pytest.fixture
def study(owner):
    return add(owner, **RISKY)


def items(client, path):
    return client.api("GET", path, expect=200)["items"]


def listed(client):
    return [bool(items(client, path)) for path in LISTS]


def sees_nothing(client, study):
    return (
        not any(items(client, path) for path in LISTS + [f"/studies{shelf}" for shelf in SHELVES])
        and not search(client, "tank", study=study.rpartition("/")[2])
        and not any(client.api("GET", "/overview", expect=200).values())
        and not any(study in client.get(page).text for page in PAGES)
        and client.get(study).status_code == 404
    )


def test_nothing_private_is_listed_found_or_counted(owner, person, stranger, study, work):
    work()
    administrator = person("admin", is_admin=True)
    assert all(listed(owner))
    assert sees_nothing(administrator, study)
    for state in ("template", "archive"):
        owner.api("PUT", f"{study}/{state}", expect=204)
        assert sees_nothing(administrator, study)
    assert {stranger.api("GET", path).status_code for path in [*LISTS, "/overview"]} == {401}
    assert stranger.get("/search?q=tank").url.path == "/sign-in"


def test_sharing_with_everyone_is_given_and_withdrawn(owner, editor, outsider, stranger, study):
    owner.submit(f"{study}/everyone", {"role": "viewer"})
    assert all(listed(outsider))
    assert len(items(editor, "/studies")) == 1
    assert stranger.get(study).url.path == "/sign-in"
    outsider.api("POST", f"{study}/tasks", {"id": "T1"}, expect=403)
    editor.api("POST", f"{study}/tasks", {"id": "T1"}, expect=201)
    assert items(outsider, f"{study}/members") == [{"email": None, "name": "Owner", "role": "owner"}]
    assert "@example.org" not in outsider.get(f"{study}/sharing").text

    owner.api("PUT", f"{study}/everyone", {"role": "owner"}, expect=422)
    owner.api("PUT", f"{study}/everyone", {"role": "editor"}, expect=204)
    outsider.api("POST", f"{study}/tasks", {"id": "T2"}, expect=201)
    outsider.api("DELETE", f"{study}/everyone", expect=403)
    owner.api("DELETE", f"{study}/everyone", expect=204)
    assert sees_nothing(outsider, study)


def test_withdrawing_it_ends_an_open_stream(server):
    owner, guest = server.account(), server.account()
    study = "/studies/" + owner.post("/studies", json={"format": 1, "title": "Open"}).json()["id"]
    owner.put(f"{study}/everyone", json={"role": "viewer"})
    signed_in = {"Cookie": f"{cookies.SESSION}={guest.session}"}
    with guest.stream("GET", f"{server.url}{study}/changes", headers=signed_in) as stream:
        events = (line for line in stream.iter_lines() if line.startswith("event:"))
        assert next(events) == "event: changed"
        owner.delete(f"{study}/everyone")
        assert list(events)[-1] == "event: ended"


def test_an_archived_study_is_read_only_until_it_is_taken_out(owner, editor, study):
    workshop = "/workshops/" + owner.api("POST", f"{study}/workshops", {"title": "W"}, expect=201)["id"]
    editor.api("PUT", f"{study}/archive", expect=403)
    assert "Archived" in text_of(owner.submit(f"{study}/archive"))
    assert listed(editor) == [False, True, False, False]
    assert len(items(editor, "/studies?shelf=archived")) == 1
    for method, path, body in [
        ("POST", f"{study}/tasks", {"id": "T1"}),
        ("PATCH", study, {"version": 1, "title": "Other"}),
        ("POST", f"{study}/history/1/undo", None),
        ("POST", f"{study}/revisions", {"name": "A"}),
        ("POST", f"{study}/workshops", {"title": "W"}),
        ("POST", f"{workshop}/questions/1/adopt", {"value": "B", "reason": "Agreed"}),
        ("POST", f"{workshop}/adopt", {"reason": "Agreed"}),
    ]:
        assert "archived" in owner.api(method, path, body, expect=403)["detail"], path
    assert f"{study}/events/new" not in owner.get(f"{study}/worksheet").text
    owner.api("DELETE", f"{study}/archive", expect=204)
    editor.api("POST", f"{study}/tasks", {"id": "T1"}, expect=201)
    assert all(listed(editor))


def test_only_its_owners_see_and_restore_a_deleted_study(owner, editor, study, work):
    owner.api("PUT", f"{study}/everyone", {"role": "editor"}, expect=204)
    assert f"{study}/restore" in owner.submit(f"{study}/delete").text
    assert not any(listed(owner))
    assert sees_nothing(editor, study)
    editor.api("POST", f"{study}/restore", expect=404)
    assert owner.submit(f"{study}/restore").url.path == study
    work()
    assert [one["state"] for one in items(editor, "/overview/outcomes")] == ["exceeded"]
    assert items(owner, "/studies?shelf=deleted") == []


def test_a_template_gives_its_model_but_not_its_sites_judgments(owner, outsider):
    link = {"value": "D", "workshop": "0" * 32, "title": "W", "question": 1, "round": 1}
    influence = {"factor": "wear", "weight": 6}
    model = changed(tank(tags=["LPG"]), "events", "sensor", influences=[influence])
    model["parameters"] = [{"id": "p", "value": 0.1}]
    data = changed(
        model, "events", "sensor", influences=[influence | {"score": "D", "adopted": {"score": link}}]
    )
    data = changed(changed(data, "events", "valve", site_value=0.02), "factors", "wear", score="E")
    template = add(owner, **changed(data, "parameters", "p", adopted=link), site="North", measures=MEASURES)
    owner.submit(f"{template}/template")
    owner.api("PUT", f"{template}/everyone", {"role": "viewer"}, expect=204)
    assert f"{template}/copy" in outsider.get("/?shelf=templates").text
    assert listed(outsider) == [True, True, False, False]

    new = outsider.submit(f"{template}/copy", {"title": "South tank", "as_template": "true"}).url.path
    assert outsider.api("GET", f"{new}/document", expect=200) == model | {"title": "South tank"}
    assert owner.get(new).status_code == 404
    copy = outsider.api("POST", f"{template}/copies", {"title": "Tank"}, expect=201)
    assert (copy["is_template"], copy["everyone"]) == (False, None)
    whole = outsider.api("GET", f"/studies/{copy['id']}/document", expect=200)
    assert whole == owner.api("GET", f"{template}/document", expect=200)


def test_the_overview_never_shows_an_earlier_figure(owner, study, work):
    def state():
        return [(one["state"], one["revised"]) for one in items(owner, "/overview/outcomes")]

    assert state() == [("out_of_date", None)]
    work()
    assert state() == [("exceeded", pytest.approx(0.0149))]
    assert "1.49×10⁻² ▲ Exceeds it alone" in text_of(owner.get("/overview"))
    owner.api(
        "PUT", f"{study}/events/overfill", {"id": "overfill", "frequency": 0.1, "version": 1}, expect=200
    )
    assert state() == [("out_of_date", None)]
    assert "1.49" not in text_of(owner.get("/overview"))
    work()
    assert state() == []
    assert owner.api("GET", "/overview", expect=200)["tolerable"] == 1
    owner.api("PUT", f"{study}/events/valve", {"id": "valve", "version": 2}, expect=200)
    assert state() == [("out_of_date", None)]
    work()
    assert state() == [("unknown", None)]


def test_the_overview_adds_scenarios_up_and_says_what_is_incomplete(owner, work):
    twice = RISKY | {"scenarios": [RISKY["scenarios"][0] | {"id": key} for key in "AB"]}
    add(owner, **changed(twice, "outcomes", "spill", tolerable_frequency=0.02))
    human = changed(RISKY, "events", "operator", probability={"mission": "act"})
    stories = [{"id": "s1", "non_reconfiguration": 0.2}, {"id": "s2"}]
    add(owner, **human, missions=[{"id": "act", "residual": 0, "scenarios": stories}])
    add(owner, title="Nothing to judge")
    work()
    found = {len(one["scenarios"]): one for one in items(owner, "/overview/outcomes")}
    assert (found[2]["state"], found[2]["revised"]) == ("exceeded", pytest.approx(0.0298))
    assert not any(scenario["exceeds"] for scenario in found[2]["scenarios"])
    assert (found[1]["incomplete"], found[2]["incomplete"]) == (True, False)
    assert "Incomplete" in text_of(owner.get("/overview"))
    assert owner.api("GET", "/overview", expect=200)["without_criterion"] == 1


def test_open_measures_are_those_proposed_or_planned_and_not_applied(owner, study):
    found = [(one["id"], one["status"], one["cost"]) for one in items(owner, "/overview/measures")]
    assert found == [("M1", "proposed", 12000), ("M2", "planned", None)]
    assert "Second valve Proposed Maintenance 12 000" in text_of(owner.get("/overview/measures"))


def test_query_counts_do_not_grow_with_the_rows(owner, study, work, counting_queries):
    def counts():
        work()
        found = []
        for path in PAGES + [f"/api/v1{path}" for path in LISTS]:
            with counting_queries() as statements:
                owner.get(path, headers={"Authorization": f"Bearer {owner.token}"}).raise_for_status()
            found.append(len(statements))
        return found

    few = counts()
    for state in ("template", "archive", "template", "archive"):
        add(owner, **RISKY)
        owner.api("PUT", f"{add(owner, **RISKY)}/{state}", expect=204)
    assert counts() == few


def test_workshops_are_not_for_guests_and_the_archive_takes_no_comments(owner, outsider, study):
    made = owner.api("POST", f"{study}/workshops", {"title": "W"}, expect=201)
    workshop = f"/workshops/{made['id']}"
    owner.api("PUT", f"{study}/everyone", {"role": "viewer"}, expect=204)
    for path in (f"{study}/workshops", workshop):
        assert outsider.get(path).status_code == outsider.api("GET", path).status_code == 403
    owner.api("PUT", f"{study}/archive", expect=204)
    owner.api("POST", f"{study}/threads", {"text": "Late"}, expect=403)
    owner.api("POST", f"{study}/revisions/1/approve", expect=403)
    owner.api("GET", workshop, expect=200)
