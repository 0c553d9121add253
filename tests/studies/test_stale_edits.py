"""Two people at once never overwrite each other silently."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from app.accounts.service import add_user
from app.document.changes.building import add_input
from app.document.validation import parse_study
from app.language.errors import InputError
from app.platform.database import Database
from app.studies.access import open_study
from app.studies.editing import editing
from app.studies.service import create_study
from tests.studies.samples import fields_of
from tests.support.clients import text_of
from tests.support.server import wait_until


def test_a_stale_change_or_deletion_by_the_api_gets_what_is_stored(owner, editor, study):
    path = f"{study}/tasks/T1"
    seen = owner.api("GET", path, expect=200)
    theirs = editor.api("PUT", path, seen | {"name": "Theirs"}, expect=200)
    assert owner.api("PUT", path, seen | {"name": "Mine"}, expect=409)["current"] == theirs
    owner.api("DELETE", f"{path}?version={seen['version']}", expect=409)
    assert owner.api("GET", path, expect=200) == theirs


@pytest.mark.parametrize(("page", "field"), [("events/edit?id=operator", "name"), ("describe", "title")])
def test_a_stale_form_shows_both_values_and_saves_when_sent_again(owner, editor, study, page, field):
    path = f"{study}/{page}"
    mine = fields_of(owner.get(path)) | {field: "Mine"}
    editor.post(path, data=fields_of(editor.get(path)) | {field: "Theirs"})
    refused = owner.post(path, data=mine)
    assert refused.status_code == 409
    assert "Theirs Mine" in text_of(refused)
    assert (fields_of(refused)[field], fields_of(owner.get(path))[field]) == ("Mine", "Theirs")
    owner.post(path, data=fields_of(refused))
    assert fields_of(owner.get(path))[field] == "Mine"


def test_an_edit_of_another_element_is_not_in_the_way(owner, editor, study):
    path = f"{study}/events/edit?id=operator"
    mine = fields_of(owner.get(path)) | {"name": "Mine"}
    editor.api("DELETE", f"{study}/tasks/T1", expect=204)
    assert owner.post(path, data=mine).status_code == 200


def test_an_edit_of_something_deleted_meanwhile_is_kept_and_can_be_saved_anew(owner, editor, study):
    path = f"{study}/tasks/edit?id=T1"
    mine = fields_of(owner.get(path)) | {"name": "Mine"}
    editor.api("DELETE", f"{study}/tasks/T1", expect=204)
    refused = owner.post(path, data=mine)
    assert refused.status_code == 409
    owner.post(path, data=fields_of(refused))
    assert owner.api("GET", f"{study}/tasks/T1", expect=200)["name"] == "Mine"


@pytest.mark.parametrize(
    ("field", "was", "theirs", "mine"), [("score", "D", "B", "E"), ("weight", "10.0", "4", "8")]
)
def test_a_click_on_a_changed_cell_is_refused_unless_it_agrees(
    owner, editor, study, field, was, theirs, mine
):
    cell = {"event": "operator", "factor": "competence", "field": field, "was": was}
    assert editor.submit(f"{study}/worksheet", cell | {"value": theirs}).status_code == 200
    refused = owner.submit(f"{study}/worksheet", cell | {"value": mine})
    assert f"to {theirs}, so your {mine} is not saved" in text_of(refused)
    assert owner.submit(f"{study}/worksheet", cell | {"value": theirs}).status_code == 200
    assert owner.api("GET", study, expect=200)["version"] == 2


def test_two_edits_at_once_cannot_make_a_cycle(cluster):
    database = Database(cluster.new_database())
    gates = [{"id": "a", "type": "or"}, {"id": "b", "type": "or"}]
    with database.transaction() as session:
        user = add_user(session, email="owner@example.org")
        record = create_study(session, parse_study({"format": 1, "title": "T", "gates": gates}), owner=user)

    def connect(session, gate, node):
        with editing(open_study(session, record.id, user)) as edit:
            add_input(edit, edit.study.gate[gate], node)

    def second_edit():
        with database.transaction() as session:
            connect(session, "b", "a")

    with ThreadPoolExecutor() as pool:
        with database.transaction() as session:
            connect(session, "a", "b")
            second = pool.submit(second_edit)
            wait_until(
                lambda: second.done() or session.scalar(text("SELECT true FROM pg_locks WHERE NOT granted"))
            )
        with pytest.raises(InputError, match="cycle"):
            second.result()
    database.engine.dispose()


def test_patches_of_different_fields_both_stand(owner, editor, study):
    path = f"{study}/events/operator"
    seen = owner.api("GET", path, expect=200)
    at = {"version": seen["version"]}
    editor.api("PATCH", path, at | {"name": "Theirs"}, expect=200)
    both = owner.api("PATCH", path, at | {"note": "Mine", "probability": "1,5E-3"}, expect=200)
    assert both == seen | {"name": "Theirs", "note": "Mine", "probability": 1.5e-3, "version": 3}
    assert owner.api("PATCH", path, at | {"name": "Mine", "site_value": 0.1}, expect=409)["current"] == both
    assert owner.api("PATCH", path, at | {"name": "Theirs"}, expect=200) == both
    assert "note" not in owner.api("PATCH", path, {"version": 3, "note": None}, expect=200)
    owner.api("PATCH", path, {"note": "Unversioned"}, expect=428)
    owner.api("PATCH", path, {"version": 99, "note": "From the future"}, expect=409)
    assert "“name”" in owner.api("PATCH", path, at | {"nmae": None}, expect=422)["detail"]


def test_a_patch_follows_an_element_back_through_its_renaming(owner, editor, study):
    editor.api("PATCH", f"{study}/tasks/T1", {"version": 1, "id": "T9", "means": "Theirs"}, expect=200)
    owner.api("PATCH", f"{study}/tasks/T9", {"version": 1, "means": "Mine"}, expect=409)
    owner.api("PATCH", f"{study}/tasks/T9", {"version": 1, "inputs": "Mine"}, expect=200)
    editor.api("POST", f"{study}/tasks", {"id": "T1", "name": "Another"}, expect=201)
    owner.api("PATCH", f"{study}/tasks/T1", {"version": 1, "name": "Mine"}, expect=409)


@pytest.mark.parametrize(
    ("page", "one", "other", "shared"),
    [
        ("events/edit?id=operator", "name", "note", "site_value"),
        ("describe", "title", "site", "mission_time"),
    ],
)
def test_forms_keep_the_fields_that_their_user_did_not_touch(owner, editor, study, page, one, other, shared):
    path = f"{study}/{page}"
    first = fields_of(owner.get(path))
    editor.post(path, data=fields_of(editor.get(path)) | {one: "Theirs", shared: "0.25"})
    assert owner.post(path, data=first | {other: "Mine"}).status_code == 200
    refused = owner.post(path, data=first | {shared: "0.5"})
    assert refused.status_code == 409
    owner.post(path, data=fields_of(refused))
    stored = fields_of(owner.get(path))
    assert (stored[one], stored[other], stored[shared]) == ("Theirs", "Mine", "0.5")


def test_a_rate_and_its_interval_are_different_fields_of_a_form(owner, editor, study):
    tested = {"failure_rate": 1e-6, "test_interval": 8760}
    owner.api("POST", f"{study}/events", {"id": "valve", "probability": tested}, expect=201)
    first = fields_of(owner.get(path := f"{study}/events/edit?id=valve"))
    editor.post(path, data=fields_of(editor.get(path)) | {"tested.failure_rate": "2e-6"})
    owner.post(path, data=first | {"tested.test_interval": "4380"})
    stored = owner.api("GET", f"{study}/events/valve", expect=200)
    assert stored["probability"] == {"failure_rate": 2e-6, "test_interval": 4380}


def test_two_people_who_are_offered_one_tag_both_add_their_row(owner, editor, study):
    first = fields_of(owner.get(path := f"{study}/hazop/new"))
    assert editor.post(path, data=fields_of(editor.get(path)) | {"causes": "Theirs"}).status_code == 200
    assert owner.post(path, data=first | {"causes": "Mine"}).status_code == 200
    rows = owner.api("GET", f"{study}/hazop", expect=200)["items"]
    assert [row["causes"] for row in rows[-2:]] == ["Theirs", "Mine"]
    assert owner.post(path, data=first | {"id": rows[-1]["id"]}).status_code == 422
