import re
import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from app.accounts import credentials
from app.accounts.service import find_user
from tests.support.studies import changed, tank

GUIDE = Path(__file__).parents[1] / "docs/integrators/api.md"


def test_the_guides_examples_run(server, monkeypatch, tmp_path):
    monkeypatch.setenv("PARAPET_URL", server.url)
    monkeypatch.setenv("PARAPET_TOKEN", server.account().headers["Authorization"].split()[1])
    script = tmp_path / "guide.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.S)))
    found = runpy.run_path(str(script))
    assert found["run"]["result"]["events"]["PLC-322A"]["generic"] == pytest.approx(7e-7 * 4380 / 2, rel=2e-3)
    assert 0 < found["frequencies"]["A"] < 7.798635e-5


def test_retries_that_arrive_together_make_one_study(server):
    account = server.account()
    with ThreadPoolExecutor(4) as threads:
        answers = list(
            threads.map(
                lambda _: account.post("/studies", json=tank(), headers={"Idempotency-Key": "k"}), range(4)
            )
        )
    assert {(answer.status_code, answer.headers["location"]) for answer in answers} == {
        (201, answers[0].headers["location"])
    }
    assert len(account.get("/studies").json()["items"]) == 1


def test_a_key_is_one_tokens_and_one_requests_and_a_refusal_does_not_spend_it(owner, outsider):
    key = {"Idempotency-Key": "k"}
    owner.api("POST", "/studies", {"format": 1}, headers=key, expect=422)
    first = owner.api("POST", "/studies", tank(), headers=key, expect=201)
    owner.api("POST", "/studies", tank() | {"title": "Other"}, headers=key, expect=422)
    assert outsider.api("POST", "/studies", tank(), headers=key, expect=201)["id"] != first["id"]


def test_a_lost_role_gets_no_replay_and_a_regained_one_no_second_run(owner, editor, study):
    key, member = {"Idempotency-Key": "k"}, f"{study}/members/{editor.email}"
    first = editor.api("POST", f"{study}/runs", headers=key, expect=202)
    owner.api("DELETE", member, expect=204)
    editor.api("POST", f"{study}/runs", headers=key, expect=404)
    owner.api("PUT", member, {"role": "editor"}, expect=204)
    assert editor.api("POST", f"{study}/runs", headers=key, expect=202) == first


def test_a_read_only_token_reads_and_a_revoked_one_gets_no_replay(owner, study, database):
    key = {"Idempotency-Key": "k"}
    owner.api("POST", f"{study}/runs", headers=key, expect=202)
    with database.transaction() as session:
        user = find_user(session, email=owner.email)
        credentials.revoke_token(session, user, credentials.tokens_of(session, user)[0].id)
        reading = credentials.add_token(session, user, name="Dashboard", read_only=True)
    owner.api("POST", f"{study}/runs", headers=key, expect=401)
    owner.token = reading
    owner.api("GET", f"{study}/document", expect=200)
    for method, path in ("POST", "/runs"), ("DELETE", ""), ("PATCH", "/values"):
        assert "read-only" in owner.api(method, study + path, {}, expect=403)["detail"]


def test_a_document_is_replaced_only_on_the_version_that_was_read(owner):
    study = f"/studies/{owner.api('POST', '/studies', tank(), expect=201)['id']}"
    path, new = f"{study}/document", changed(tank(), "events", "valve", probability=0.5)
    tag = owner.api("GET", path).headers["ETag"]
    assert owner.api("GET", path, headers={"If-None-Match": tag}).status_code == 304
    owner.api("PUT", path, new, expect=428)
    owner.api("PUT", path, new, headers={"If-Match": tag}, expect=200)
    owner.api("PUT", path, tank(), headers={"If-Match": tag}, expect=412)
    assert owner.api("GET", path, headers={"If-None-Match": tag}, expect=200) == new
    assert [part["id"] for part in owner.api("GET", f"{study}/history", expect=200)["items"][0]["parts"]] == [
        "valve"
    ]


def test_values_go_in_all_or_none(owner, study):
    scores = [{"event": event, "factor": "corrosion", "score": "A"} for event in ("SDV-3210", "operator")]
    assert "no RIF" in owner.api("PATCH", f"{study}/values", {"scores": scores}, expect=422)["detail"]
    assert owner.api("GET", study, expect=200)["version"] == 1
