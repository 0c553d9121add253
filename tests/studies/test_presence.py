"""Who is told that someone is in a study."""

from datetime import timedelta

from sqlalchemy import select, update

from app.accounts.models import BrowserSession
from app.platform.database import now
from app.studies.presence import GONE_AFTER, Presence


def report(client, study, at="", page="/hazop", focus="1", **options):
    return client.submit(
        f"{study}/presence", {"at": at, "page": study + page, "focus": focus}, **options
    ).json()


def test_members_see_each_other_until_they_stop_reporting(owner, viewer, study, database):
    assert report(viewer, study, "events:PSV-1A/B:2") == []
    there = [{"name": "Viewer", "page": f"{study}/hazop", "kind": "events", "element": "PSV-1A/B:2"}]
    report(viewer, study, "gates:in-another-window", focus="")
    assert report(owner, study) == owner.api("GET", f"{study}/presence", expect=200)["items"] == there
    viewer.submit(f"{study}/presence", {"at": "nonsense", "page": "/account", "focus": "1"})
    assert report(owner, study) == [{"name": "Viewer", "page": study, "kind": None, "element": None}]
    with database.transaction() as session:
        session.execute(update(Presence).values(seen_at=Presence.seen_at - GONE_AFTER))
    assert report(owner, study) == []


def test_a_guest_neither_sees_nor_is_seen(owner, outsider, study):
    owner.api("PUT", f"{study}/everyone", {"role": "viewer"}, expect=204)
    report(owner, study)
    assert report(outsider, study) == outsider.api("GET", f"{study}/presence", expect=200)["items"] == []
    assert report(owner, study) == []


def test_an_open_page_does_not_keep_its_session_alive(owner, study, database):
    report(owner, study)
    with database.transaction() as session:
        session.execute(update(BrowserSession).values(used_at=(then := now() - timedelta(minutes=20))))
    assert report(owner, study, headers={"Parapet-Unattended": "true"}) == []
    with database.transaction() as session:
        assert session.scalars(select(BrowserSession.used_at)).all() == [then]
