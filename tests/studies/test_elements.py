"""Creating, reading, changing and deleting, by the API and by forms."""

from urllib.parse import quote

import pytest

from app.document.kinds import KINDS
from app.platform.web.forms import flattened
from app.platform.web.templating import with_query
from tests.studies.samples import UNFINISHED, document_of, every_feature, fields_of, stored
from tests.support.clients import text_of

NEEDED = {
    "gates": {"type": "or"},
    "common_causes": {"model": "beta", "members": ["a", "b"], "factors": [0.1]},
}


def least(kind):
    return {"id": "PSV-1A/B é"} | NEEDED.get(kind, {})


@pytest.fixture
def empty(owner):
    return stored(owner, {"format": 1, "title": "Empty"})


def prepare(owner, study, kind):
    for member in NEEDED.get(kind, {}).get("members", []):
        owner.api("POST", f"{study}/events", {"id": member}, expect=201)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_created_read_changed_and_deleted_by_the_api(owner, empty, kind):
    prepare(owner, empty, kind)
    created = owner.api("POST", f"{empty}/{kind}", least(kind), expect=201)
    path = f"{empty}/{kind}/{quote(created['id'], safe='')}"
    assert owner.api("GET", path, expect=200) == created
    changed = owner.api("PUT", path, created | {"name": "Changed"}, expect=200)
    assert changed == created | {"name": "Changed", "version": created["version"] + 1}
    assert owner.api("GET", f"{empty}/{kind}", expect=200)["items"] == [changed]
    owner.api("DELETE", path, expect=204)
    owner.api("GET", path, expect=404)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_created_changed_and_deleted_by_its_forms(owner, empty, kind):
    def send(action, **typed):
        path = with_query(f"{empty}/{kind}/{action}", id=least(kind)["id"])
        assert owner.post(path, data=fields_of(owner.get(path)) | typed).history
        return [item.get("note") for item in document_of(owner, empty).get(kind, [])]

    prepare(owner, empty, kind)
    assert send("new", **dict(flattened(least(kind))), note="First") == ["First"]
    assert send("edit", note="Second") == ["Second"]
    assert send("delete") == []


@pytest.mark.parametrize("document", [every_feature(), UNFINISHED], ids=["every feature", "unfinished"])
def test_saving_a_form_untouched_changes_nothing(owner, document):
    study = stored(owner, document)
    before = document_of(owner, study)
    for kind in KINDS:
        for element in before.get(kind, []):
            path = with_query(f"{study}/{kind}/edit", id=element["id"])
            response = owner.post(path, data=fields_of(owner.get(path)), follow_redirects=False)
            assert response.status_code == 303, text_of(response)
    assert document_of(owner, study) == before


def test_whatever_names_an_element_follows_its_renaming(owner, study):
    path = with_query(f"{study}/gates/edit", id="fuel-not-cut", back=f"{study}/gates/view?id=fuel-not-cut")
    response = owner.post(path, data=fields_of(owner.get(path)) | {"id": "fuel"})
    assert (response.status_code, response.url.params["id"]) == (200, "fuel")
    assert "fuel" in owner.api("GET", f"{study}/gates/gas-trip-fails", expect=200)["inputs"]


def test_an_element_in_use_stays_and_says_where_it_is_used(owner, study):
    assert "oil-alarm-fails" in owner.api("DELETE", f"{study}/events/operator", expect=409)["detail"]
    page = f"{study}/events/delete?id=operator"
    assert "heater-alarm-fails" in text_of(owner.get(page))
    assert owner.submit(page, {"version": 1}).status_code == 409
    owner.api("GET", f"{study}/events/operator", expect=200)


def test_a_hazop_row_becomes_one_scenario_however_often_it_is_asked(owner, study):
    assert owner.submit(f"{study}/hazop", {"row": "H3"}).url.params["id"] == "S1"
    assert owner.api("POST", f"{study}/hazop/H3/scenario", expect=201)["id"] == "S1"
    assert len(document_of(owner, study)["scenarios"]) == 4


def test_a_copy_of_an_event_has_its_rifs(owner, study):
    path = f"{study}/events/new?copy=SDV-3200"
    owner.post(path, data=fields_of(owner.get(path)) | {"id": "SDV-9"})
    original, copy = (owner.api("GET", f"{study}/events/{tag}", expect=200) for tag in ("SDV-3200", "SDV-9"))
    assert (copy["probability"], copy["influences"]) == (original["probability"], original["influences"])


def test_a_copied_site_value_does_not_override_a_typed_probability(owner, study):
    typed = {
        "do": "event",
        "gate": "fuel-not-cut",
        "id": "E",
        "like": "damper-indication",
        "probability": "0,5",
    }
    owner.submit(f"{study}/gates/view?id=fuel-not-cut", typed)
    assert owner.api("GET", f"{study}/events/E", expect=200) == {"id": "E", "probability": 0.5, "version": 2}


def test_a_chain_becomes_an_event_tree_and_a_chain_again(owner, study):
    def shape(at, version, **typed):
        owner.submit(f"{study}/scenarios/view?id=C&at={at}", {"version": version} | typed)
        return owner.api("GET", f"{study}/scenarios/C", expect=200)

    assert shape("sw", 1, do="barrier", barrier="B1")["diagram"] == {
        "barrier": "C1",
        "works": {"barrier": "B1", "works": "safe", "fails": "accident"},
        "fails": "fireball",
    }
    assert shape("sw", 2, do="outcome", outcome="safe")["barriers"] == ["C1"]


def test_rifs_are_taken_from_the_catalogue_with_their_scales(owner, empty):
    owner.submit(f"{empty}/factors", {"factor": ["competence", "fatigue"]})
    assert [len(factor["scale"]) for factor in document_of(owner, empty)["factors"]] == [6, 6]
