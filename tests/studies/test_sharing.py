from app.studies.service import example_id, install_examples
from tests.studies.samples import document_of
from tests.support.clients import text_of


def test_an_editor_changes_a_study_but_neither_shares_nor_deletes_it(editor, study):
    editor.api("POST", f"{study}/tasks", {"id": "T9"}, expect=201)
    editor.api("PUT", f"{study}/members/{editor.email}", {"role": "owner"}, expect=403)
    editor.api("DELETE", study, expect=403)
    assert editor.submit(f"{study}/sharing", {"email": editor.email, "role": "owner"}).status_code == 403
    assert editor.submit(f"{study}/delete").status_code == 403


def test_access_is_given_and_taken_on_the_sharing_page(owner, outsider, study):
    owner.submit(f"{study}/sharing", {"email": outsider.email, "role": "viewer"})
    assert "Read only" in text_of(outsider.get(study))
    owner.submit(f"{study}/sharing", {"email": outsider.email})
    assert outsider.get(study).status_code == 404


def test_an_unknown_address_is_refused_and_kept(owner, study):
    response = owner.submit(f"{study}/sharing", {"email": "nobody@example.org", "role": "editor"})
    assert response.status_code == 422
    assert 'value="nobody@example.org"' in response.text


def test_a_study_keeps_an_owner(owner, editor, study):
    owner.api("DELETE", f"{study}/members/{owner.email}", expect=409)
    owner.api("PUT", f"{study}/members/{editor.email}", {"role": "owner"}, expect=204)
    owner.api("DELETE", f"{study}/members/{owner.email}", expect=204)
    owner.api("GET", study, expect=404)


def test_an_administrator_is_an_outsider_like_any_other(person, study):
    assert person("admin", is_admin=True).get(study).status_code == 404


def test_a_deleted_study_is_gone_for_everyone(owner, viewer, study):
    owner.submit(f"{study}/delete")
    for client in (owner, viewer):
        client.api("GET", study, expect=404)
        assert client.api("GET", "/studies", expect=200)["items"] == []


def test_anyone_reads_the_example_and_members_change_only_a_copy(stranger, owner, database, work):
    with database.transaction() as session:
        install_examples(session)
        install_examples(session)
    work()
    example = f"/studies/{example_id('heater')}"
    assert "7.80×10⁻⁵" in text_of(stranger.get("/examples/heater"))
    assert stranger.submit(f"{example}/copy").url.path == "/sign-in"
    owner.api("POST", f"{example}/tasks", {"id": "T9"}, expect=403)
    copy = owner.submit(f"{example}/copy").url.path
    assert document_of(owner, copy) == document_of(owner, example) | {
        "title": "Copy of Hot oil heater 06-H321A"
    }
    owner.api("POST", f"{copy}/tasks", {"id": "T9"}, expect=201)


def test_changes_of_access_are_in_the_security_log(owner, editor, study, caplog):
    with caplog.at_level("INFO", "app.platform.audit"):
        owner.api("DELETE", f"{study}/members/{editor.email}", expect=204)
        owner.api("PUT", f"{study}/archive", expect=204)
        owner.api("DELETE", study, expect=204)
    lines = [line for line in caplog.messages if study.rpartition("/")[2] in line and "{" in line]
    assert [line.partition(" {")[0] for line in lines[-3:]] == [
        "role changed",
        "archiving changed",
        "study deleted",
    ]
