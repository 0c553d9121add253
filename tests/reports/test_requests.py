import io
from datetime import timedelta

import docx
import pytest
from sqlalchemy import select, text, update

from app.examples import EXAMPLES
from app.language.messages import Message
from app.platform.database import now
from app.platform.processes.children import ChildError
from app.reports import service, tasks
from app.reports.models import ReportFile
from app.reports.printer import print_order
from app.runs.calculator import calculate_document
from app.studies.models import StudyRecord
from tests.support.clients import text_of
from tests.support.loops import run_async


class Here:
    """Stands for the job and its child processes."""

    async def result_of(self, document, options, _study_id):
        return calculate_document(document, options, {}, progress=lambda _share: None)

    async def call(self, _function, *arguments, topic):
        return print_order(*arguments, progress=lambda _share: None)


class OutOfTime(Here):
    async def call(self, *_arguments, topic):
        raise ChildError(Message("The calculation passed its limit of {limit} s.", limit=5))


@pytest.fixture
def make(database):
    def make_all(child=None):
        child = child or Here()
        with database.transaction() as session:
            for key in session.scalars(select(ReportFile.id).filter_by(status="queued")).all():
                attempt = tasks.begin(session, key)
                tasks.finish(session, attempt, run_async(tasks._make(child, child, attempt)))

    return make_all


def text_in(client, path):
    body = docx.Document(io.BytesIO(client.api("GET", f"{path}/file").content)).element.body
    return " ".join(body.xpath(".//w:t/text()"))


def test_ask_poll_and_download(viewer, study, make):
    asked = viewer.api("POST", f"{study}/reports", {})
    path = asked.headers["location"].removeprefix("/api/v1")
    assert (asked.status_code, asked.json()["status"]) == (202, "queued")
    assert viewer.api("GET", f"{path}/file").status_code == 409
    make()
    file = viewer.api("GET", f"{path}/file")
    assert (file.headers["content-type"], file.content[:4]) == ("application/pdf", b"%PDF")
    assert viewer.api("GET", path, expect=200)["size"] == len(file.content)
    assert viewer.api("POST", f"{study}/reports", {}, expect=202)["id"] == asked.json()["id"]


def test_a_revision_prints_as_frozen_with_its_review_and_workshop(owner, editor, stranger, study, work, make):
    workshop = owner.api("POST", f"{study}/workshops", {"title": "Site panel"}, expect=201)
    seat = stranger.api("POST", "/workshops/join", {"code": workshop["code"], "name": "Expert 1"})
    stranger.token, room = seat.json()["token"], f"/workshops/{workshop['id']}"
    question = f"{room}/questions/{stranger.api('GET', f'{room}/questions').json()['items'][0]['id']}"
    stranger.api("PUT", f"{question}/answer", {"value": "E", "reason": "Seen to stick"})
    owner.api("POST", f"{room}/reveal")
    owner.api("POST", f"{question}/adopt", {"reason": "No dissent"})
    owner.api("POST", f"{study}/revisions", {"name": "Issued"}, expect=201)
    request = {"revision": 1, "format": "docx"}
    assert "not calculated yet" in owner.api("POST", f"{study}/reports", request, expect=409)["detail"]
    work()
    draft = owner.api("POST", f"{study}/reports", request | {"format": "xlsx"}, expect=202)
    owner.submit(f"{study}/revisions/1", {"do": "submit"})
    editor.submit(f"{study}/revisions/1", {"do": "approve", "note": "Checked by hand"})
    report = owner.api("POST", f"{study}/reports", request, expect=202)
    make()
    text = text_in(owner, f"{study}/reports/{report['id']}")
    sealed = owner.api("GET", f"{study}/revisions/1", expect=200)["hash"]
    for words in (
        "Revision 1: approved",
        sealed,
        editor.email,
        "Checked by hand",
        "Seen to stick",
        "No dissent",
    ):
        assert words in text
    assert owner.api("GET", f"{study}/reports/{draft['id']}", expect=200)["status"] == "done"
    page = owner.get(f"{study}/reports?revision=1")
    assert '<option value="1" selected>' in page.text
    assert text_of(page).count("Its status has changed since") == 1


def test_a_failure_says_why_and_can_be_tried_again(owner, study, make):
    first = owner.api("POST", f"{study}/reports", {}, expect=202)["id"]
    make(OutOfTime())
    assert "limit of 5 s" in owner.api("GET", f"{study}/reports/{first}", expect=200)["error"]
    assert "limit of 5 s" in text_of(owner.get(f"{study}/reports"))
    assert owner.api("POST", f"{study}/reports", {}, expect=202)["status"] == "queued"


def test_a_report_that_keeps_stopping_its_worker_fails(owner, study, database):
    key = owner.api("POST", f"{study}/reports", {}, expect=202)["id"]
    with database.transaction() as session:
        assert [bool(tasks.begin(session, key)) for _try in range(5)] == [True] * 3 + [False] * 2
    assert owner.api("GET", f"{study}/reports/{key}", expect=200)["status"] == "failed"


def test_a_report_expires(owner, study, database):
    owner.api("POST", f"{study}/reports", {}, expect=202)
    for days, left in ((6, 1), (8, 0)):
        with database.transaction() as session:
            session.execute(update(ReportFile).values(created_at=now() - timedelta(days=days)))
            service.forget_expired_reports(session)
        assert len(owner.api("GET", f"{study}/reports", expect=200)["items"]) == left


def test_a_report_is_not_reached_through_another_study(owner, outsider, study):
    key = owner.api("POST", f"{study}/reports", {}, expect=202)["id"]
    own = outsider.api("POST", "/studies", content=EXAMPLES["metro"].read_bytes(), expect=201)["id"]
    assert outsider.api("GET", f"/studies/{own}/reports/{key}/file").status_code == 404


def test_bad_requests_and_too_many_are_refused(owner, study, monkeypatch):
    assert owner.api("POST", f"{study}/reports", {"revision": 9}).status_code == 404
    assert owner.api("POST", f"{study}/reports", {"format": "odt"}).status_code == 422
    monkeypatch.setattr(service, "MOST_WAITING_PER_USER", 1)
    owner.api("POST", f"{study}/reports", {}, expect=202)
    assert owner.api("POST", f"{study}/reports", {"language": "fr"}).status_code == 429


def test_the_visitors_of_an_example_share_one_report(stranger, study, database):
    with database.transaction() as session:
        session.execute(update(StudyRecord).filter_by(id=study.rpartition("/")[2]).values(example="some"))
    for _visit in range(3):
        page = stranger.submit(f"{study}/reports", {"format": "pdf", "language": "en"})
    assert text_of(page).count("Waiting for a worker") == 1


def test_a_report_whose_job_is_lost_is_sent_again_once(database, owner, study):
    owner.api("POST", f"{study}/reports", {}, expect=202)
    with database.transaction() as session:
        report = session.scalar(select(ReportFile))
        first = report.job_id
        service.resend_orphaned_reports(session)
        assert report.job_id == first
        session.execute(text("UPDATE procrastinate_jobs SET status = 'failed'"))
        for _look in range(2):
            service.resend_orphaned_reports(session)
        waiting = session.scalars(text("SELECT id FROM procrastinate_jobs WHERE status = 'todo'")).all()
        assert waiting == [report.job_id] != [first]
