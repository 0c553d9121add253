import re

import pytest

from app.examples import EXAMPLES
from tests.support.clients import text_of

STOPS = "stop-at-closed-station"
LOG = b"Date\n2013-03-25\n2013-03-25\n2013-04-20\n"


@pytest.fixture
def metro(owner):
    return (
        f"/studies/{owner.api('POST', '/studies', content=EXAMPLES['metro'].read_bytes(), expect=201)['id']}"
    )


def fields_of(response):
    return dict(
        re.findall(r'<input(?! type="checkbox")[^>]* name="([^"]*)"[^>]* value="([^"]*)"', response.text)
    )


def stored(owner, metro):
    return owner.api("GET", f"{metro}/experience/{STOPS}", expect=200)


def test_a_log_is_previewed_counted_and_kept_by_the_forms(owner, metro, work):
    path, before = f"{metro}/experience/{STOPS}/log", stored(owner, metro)
    preview = owner.api("POST", f"{path}?preview=true&columns=date", content=LOG, expect=200)
    assert "Rows counted: 3 of 3." in preview["notes"]
    owner.api("POST", path, content=LOG + b"1999-01-01\n", expect=422)
    assert stored(owner, metro) == before
    owner.api("POST", path, content=LOG, expect=200)
    owner.api("POST", f"{path}?version=1", content=LOG, expect=409)
    counted = stored(owner, metro)["periods"]
    assert counted[2]["errors_by_day"] == {"2013-03-25": 2, "2013-04-20": 1}
    for page in ("grid", "edit"):
        address = f"{metro}/experience/{page}?id={STOPS}"
        typed = fields_of(owner.get(address)) | {"id": STOPS, "change": "limited"}
        assert owner.submit(address, typed).status_code == 200
        assert stored(owner, metro)["periods"] == counted
    work()
    assert "Days 0 to 6" in text_of(owner.get(f"{metro}/experience/view?id={STOPS}"))
    assert STOPS in text_of(owner.get(f"{metro}/experience"))


def test_the_grid_keeps_what_was_typed_and_refuses_a_stale_edit(owner, metro):
    address = f"{metro}/experience/grid?id={STOPS}"
    typed = fields_of(owner.get(address))
    refused = owner.submit(address, typed | {"periods.1.multipliers.0": "two"})
    assert refused.status_code == 422
    assert re.search(r'name="periods.1.multipliers.0" value="two"[^>]*aria-invalid', refused.text)
    changes = {"labels.0": "place", "periods.1.labels.0": "tunnel", "periods.0.remove": "1"}
    assert owner.submit(address, typed | changes).status_code == 200
    assert stored(owner, metro)["periods"][0]["labels"] == {"place": "tunnel"}
    stale = owner.submit(address, typed | {"periods.2.errors": "5"})
    assert (stale.status_code, len(stored(owner, metro)["periods"])) == (409, 3)
    assert "tunnel" in text_of(stale)


def test_two_people_each_add_a_period_by_the_form(owner, metro):
    typed = fields_of(owner.get(address := f"{metro}/experience/grid?id={STOPS}"))
    for name in ("Theirs", "Mine", "Mine"):
        assert (
            owner.submit(address, typed | {"periods.4.name": name, "periods.4.demands": "9"}).status_code
            == 200
        )
    assert [period["name"] for period in stored(owner, metro)["periods"][4:]] == ["Theirs", "Mine"]


def test_a_starter_rate_becomes_an_event_s_probability(owner, metro, work):
    owner.api("POST", f"{metro}/events", {"id": "slip"}, expect=201)
    assert len(owner.api("GET", "/catalogue/error-rates", expect=200)["items"]) == 11
    owner.submit(f"{metro}/experience/starters", {"starter": "ingrained-limited", "event": "slip"})
    work()
    assert "IMdR" in text_of(owner.get(f"{metro}/experience/view?id=OE1"))
    assert "1.00×10⁻⁴" in text_of(owner.get(f"{metro}/events/view?id=slip"))
