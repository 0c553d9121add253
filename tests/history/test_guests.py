"""A guest learns who worked on a study, but not their email addresses."""

import pytest
from sqlalchemy import select, update

from app.accounts.models import User
from app.reports.models import ReportFile


@pytest.fixture
def approved(database, owner, editor, study, room, work):
    """By someone with a name, and frozen by someone who goes by their address."""
    with database.transaction() as session:
        session.execute(update(User).filter_by(email=owner.email).values(name=owner.email))
    [expert] = room.panel("E")
    room.answer(expert, "E")
    room.do("reveal")
    room.do("adopt")
    thread = owner.api("POST", f"{study}/threads", {"text": "Sure?"}, expect=201)["id"]
    owner.api("PATCH", f"{study}/threads/{thread}", {"resolved": True}, expect=200)
    owner.api("POST", f"{study}/revisions", {"name": "Issued"}, expect=201)
    work()
    owner.api("POST", f"{study}/revisions/1/submit", {"reviewer": editor.email}, expect=200)
    editor.api("POST", f"{study}/revisions/1/approve", expect=200)
    owner.api("PUT", f"{study}/everyone", {"role": "viewer"}, expect=204)


def test_pages_and_the_api_show_a_guest_no_address(approved, editor, outsider, study):
    shared = ("revisions", "revisions/1", "history", "trace?kind=scenarios&id=S&revision=1")
    pages = (*shared, "comments?resolved=1", "sharing", "compare", "revisions/1/download")
    answers = [outsider.get(f"{study}/{path}") for path in pages]
    answers += [outsider.api("GET", f"{study}/{path}") for path in (*shared, "threads", "members")]
    assert [str(one.url) for one in answers if one.status_code != 200 or "@example.org" in one.text] == []
    assert outsider.api("GET", f"{study}/whole").status_code == 403

    def people(client):
        revision = client.api("GET", f"{study}/revisions/1", expect=200)
        return [revision["author"], revision["reviewer"], *(step["signed"] for step in revision["steps"])]

    assert people(outsider) == ["owner", "Editor", "owner", "Editor"]
    assert people(editor) == [
        "owner@example.org",
        editor.email,
        "owner@example.org",
        f"Editor ({editor.email})",
    ]


def test_a_guest_gets_a_report_of_their_own_and_not_a_members(approved, database, editor, outsider, study):
    def ask(client):
        report = client.api("POST", f"{study}/reports", {"revision": 1}, expect=202)["id"]
        with database.transaction() as session:
            return report, str(session.scalar(select(ReportFile.order).filter_by(id=report)))

    (members, signed), (guests, unsigned) = ask(editor), ask(outsider)
    assert (editor.email in signed, "@example.org" in unsigned) == (True, False)
    assert [one["id"] for one in outsider.api("GET", f"{study}/reports", expect=200)["items"]] == [guests]
    assert outsider.api("GET", f"{study}/reports/{members}/file").status_code == 404
