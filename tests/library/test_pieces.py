import json
import math

import pytest

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.library.built_in import install_library
from app.library.merging import merged
from tests.studies.samples import stored
from tests.support.clients import text_of
from tests.support.missions import crewed, fields_of, resubmit

ADOPTED = {"value": "E", "workshop": "0" * 32, "title": "Secret panel", "question": 1, "round": 1}
TESTED = {"failure_rate": {"parameter": "rate"}, "test_interval": 8760}
PLANT = {
    "format": 1,
    "title": "Secret plant",
    "factors": [{"id": "wear", "score": "D", "note": "Secret note", "scale": {"A": "As new"}}],
    "parameters": [{"id": "rate", "value": 2e-6}, {"id": "unrelated", "value": 1}],
    "experience": [{"id": "slips", "periods": [{"name": "Secret shift", "demands": 1000, "errors": 4}]}],
    "events": [
        {
            "id": "V1",
            "probability": TESTED,
            "influences": [{"factor": "wear", "weight": 8, "score": "E", "adopted": {"score": ADOPTED}}],
        },
        {"id": "V2", "probability": TESTED, "site_value": 0.0777},
        {"id": "H", "probability": {"experience": "slips"}},
    ],
    "common_causes": [{"id": "valves", "model": "beta", "members": ["V1", "V2"], "factors": [0.1]}],
    "gates": [
        {"id": "both", "type": "and", "inputs": ["V1", "V2"]},
        {"id": "top", "type": "or", "inputs": ["both", "H"]},
    ],
    "barriers": [{"id": "B", "name": "Arrêt d'urgence", "fails_when": "top"}],
}
BARRIER = {"kind": "barriers", "element": "B", "title": "Arrêt d'urgence", "credit": "Design office"}


@pytest.fixture
def study(owner):
    return stored(owner, PLANT)


@pytest.fixture
def theirs(outsider):
    return stored(outsider, {"format": 1, "title": "Theirs"})


@pytest.fixture
def entry(owner, study):
    return owner.api("POST", f"{study}/library/publications", BARRIER, expect=201)


def document(client, study):
    return parse_study(client.api("GET", f"{study}/document", expect=200))


def change(client, path, **fields):
    client.api("PUT", path, client.api("GET", path, expect=200) | fields, expect=200)


def test_only_what_the_preview_shows_is_published(owner, outsider, study, entry):
    preview = owner.api("GET", f"{study}/library/preview?kind=barriers&element=B", expect=200)
    assert preview["fragment"] == entry["fragment"]
    public = json.dumps(entry) + text_of(outsider.get(f"/library/{entry['id']}"))
    for private in ("Secret", "0777", '"score"', "adopted", "unrelated"):
        assert private not in public
    assert outsider.api("GET", "/library?search=secret", expect=200)["items"] == []
    assert len(outsider.api("GET", "/library?search=URGENCE arret&shelf=barriers", expect=200)["items"]) == 1
    page = owner.get(f"{study}/library/publish?kind=barriers&id=B")
    again = resubmit(owner, page, {"scores": "1", "notes": "1"})
    assert (again.status_code, "0.0777" in page.text, "0.0777" in again.text) == (409, False, True)
    saved = text_of(resubmit(owner, again, {"scores": "1", "notes": "1"}))
    assert ("Secret note" in saved, "Secret panel" in saved) == (True, False)


def test_a_taken_barrier_has_the_same_generic_figure(outsider, theirs, entry):
    outsider.api("POST", f"{theirs}/library/takings", {"entry": entry["id"]}, expect=201)
    through_a_year = (-math.expm1(-2e-6 * (hour + 0.5)) for hour in range(8760))
    expected = sum(1 - (1 - 0.1 * q) * (1 - (0.9 * q) ** 2) * (1 - 0.004) for q in through_a_year) / 8760
    assert calculate(document(outsider, theirs)).barriers["B"].generic == pytest.approx(expected)


def test_clashes_are_never_settled_silently(owner, study, entry):
    route, taking = f"{study}/library/takings", {"entry": entry["id"]}
    before = document(owner, study)
    refused = owner.api("POST", route, taking, expect=409)
    assert {one["element"] for one in refused["errors"]} == {
        "B",
        "top",
        "both",
        "H",
        "V1",
        "V2",
        "wear",
        "rate",
        "valves",
    }
    page = owner.get(f"{study}/library/bring?entry={entry['id']}")
    assert resubmit(owner, page).status_code == 409
    renamed = ("barriers\tB", "gates\ttop", "gates\tboth", "events\tV1", "events\tV2")
    shared = ("events\tH", "factors\twear", "parameters\trate", "common_causes\tvalves")
    choices = {f"clash\t{one}": "rename" if one in renamed else "share" for one in (*renamed, *shared)}
    assert "lose their common cause" in resubmit(owner, page, choices).text
    assert document(owner, study) == before
    assert resubmit(owner, page, choices | {"clash\tcommon_causes\tvalves": "rename"}).status_code == 200
    after = document(owner, study)
    assert all(after.index[key] == element for key, element in before.index.items())
    assert after.gate["top-2"].inputs == ("both-2", "H")
    assert after.common_causes[1].members == ("V1-2", "V2-2")
    assert "slips" not in after.parameter


def test_an_update_is_told_and_keeps_the_studys_own_work(owner, outsider, study, theirs, entry):
    outsider.api("POST", f"{theirs}/library/takings", {"entry": entry["id"]}, expect=201)
    change(
        outsider, f"{theirs}/events/V1", id="XV", influences=[{"factor": "wear", "weight": 8, "score": "B"}]
    )
    change(outsider, f"{theirs}/common_causes/valves", factors=[0.05])
    mine = document(outsider, theirs)
    assert outsider.get(f"{theirs}/library/notice").text.strip() == ""
    change(owner, f"{study}/parameters/rate", value=3e-6)
    change(owner, f"{study}/events/V1", influences=[{"factor": "wear", "weight": 4}])
    change(owner, f"{study}/common_causes/valves", factors=[0.2])
    owner.api("POST", f"{study}/events", {"id": "air", "probability": 1e-3}, expect=201)
    change(owner, f"{study}/gates/top", inputs=["both", "H", "air"])
    owner.api("POST", f"{study}/library/publications", BARRIER | {"replaces": entry["id"]}, expect=201)
    assert "library/notice" in outsider.get(theirs).text
    assert "later version" in outsider.get(f"{theirs}/library/notice?kind=events&id=XV").text
    page = outsider.get(f"{theirs}/library/update?kind=barriers&id=B")
    assert "air is added" in page.text
    assert "valves" in page.text.partition("What stays")[2]
    resubmit(outsider, page, {"do": "keep"})
    assert outsider.get(f"{theirs}/library/notice").text.strip() == ""
    assert document(outsider, theirs) == mine
    assert resubmit(outsider, page, {"do": "take"}).status_code == 200
    now = document(outsider, theirs)
    assert (now.parameter["rate"].value, now.gate["top"].inputs) == (3e-6, ("both", "H", "air"))
    assert now.event["XV"].data()["influences"] == [{"factor": "wear", "weight": 4, "score": "B"}]
    assert (now.common_causes[0].factors, "version 2" in now.barrier["B"].note) == ((0.05,), True)
    assert (
        outsider.api("GET", f"{theirs}/library/update?kind=barriers&element=B", expect=200)["in_study"] == []
    )


@pytest.mark.parametrize("how", ["undo", "restore", "redo"])
def test_a_reversed_update_is_offered_again_and_the_next_one_arrives(
    owner, outsider, study, theirs, entry, work, how
):
    def publish_and_take(version, rate):
        change(owner, f"{study}/parameters/rate", value=rate)
        owner.api("POST", f"{study}/library/publications", BARRIER | {"replaces": entry["id"]}, expect=201)
        taking = {"kind": "barriers", "element": "B", "version": version, "take": True}
        outsider.api("POST", f"{theirs}/library/update", taking, expect=204)

    outsider.api("POST", f"{theirs}/library/takings", {"entry": entry["id"]}, expect=201)
    outsider.api("POST", f"{theirs}/revisions", {"name": "First"}, expect=201)
    work()
    publish_and_take(2, 3e-6)
    edit = outsider.api("GET", theirs, expect=200)["version"]
    assert outsider.api(
        "POST", theirs + (f"/history/{edit}/undo" if how != "restore" else "/revisions/1/restore")
    ).is_success
    [copy] = outsider.api("GET", f"{theirs}/library/copies", expect=200)["items"]
    assert (copy["version"], copy["is_outdated"]) == (1, True)
    if how == "redo":
        outsider.api("POST", f"{theirs}/history/{edit + 1}/undo", expect=204)
    publish_and_take(3, 5e-6)
    assert document(outsider, theirs).parameter["rate"].value == 5e-6


def test_a_missions_update_keeps_the_parameters_that_the_study_set(owner):
    study = stored(owner, crewed())
    named = [{"story": "busy", "term": "cicas.0", "id": "focus"}]
    saving = {"mission": "stop", "title": "Stop", "parameters": named}
    key = owner.api("POST", f"{study}/library/entries", saving, expect=201)["id"]
    owner.api("POST", f"{study}/library/copies", {"entry": key, "parameters": {"focus": 0.25}}, expect=201)
    values = {"focus": 0.5, "night": 0.125}
    owner.api("PUT", f"/library/{key}", {"title": "Stop", "version": 1, "parameters": values}, expect=200)
    assert "library/notice?kind=missions" in owner.get(f"{study}/missions/view?id=stop-2").text
    decision = {"kind": "missions", "element": "stop-2", "version": 2, "take": True}
    owner.api("POST", f"{study}/library/update", decision, expect=204)
    parameters = document(owner, study).mission["stop-2"].parameters
    assert {one.id: one.value for one in parameters}.items() >= (values | {"focus": 0.25}).items()


def test_a_law_stays_with_the_value_that_it_describes():
    base, kept = {"value": 1, "uncertainty": "a"}, []
    assert merged(base, {"value": 2}, base | {"uncertainty": "b"}, kept) == {"value": 2}
    assert "uncertainty" in kept
    assert merged(base, base | {"uncertainty": "b"}, {"value": 2}, []) == {"value": 2}


def test_an_events_failure_data_needs_a_source_and_serves_another_event(owner, outsider, study):
    data = {"kind": "events", "element": "V1", "title": "Valve"}
    owner.api("POST", f"{study}/library/publications", data, expect=422)
    entry = owner.api("POST", f"{study}/library/publications", data | {"credit": "Maker"}, expect=201)
    assert "factors" not in entry["fragment"]
    events = [{"id": "V1", "probability": 0.5}, {"id": "P", "name": "Pump"}, {"id": "I", "frequency": 1}]
    theirs = stored(outsider, {"format": 1, "title": "Theirs", "events": events})
    outsider.api("POST", f"{theirs}/library/takings", {"entry": entry["id"], "event": "I"}, expect=422)
    outsider.api("POST", f"{theirs}/library/takings", {"entry": entry["id"], "event": "P"}, expect=201)
    change(owner, f"{study}/events/V1", probability=0.02)
    owner.api(
        "POST",
        f"{study}/library/publications",
        data | {"credit": "Maker", "replaces": entry["id"]},
        expect=201,
    )
    assert document(outsider, theirs).event["P"].data()["probability"] == TESTED
    decision = {"kind": "events", "element": "P", "version": 2, "take": True}
    outsider.api("POST", f"{theirs}/library/update", decision | {"version": 1}, expect=409)
    outsider.api("POST", f"{theirs}/library/update", decision, expect=204)
    now = document(outsider, theirs).event
    assert (now["P"].probability, now["P"].name, now["V1"].probability) == (0.02, "Pump", 0.5)


def test_the_built_in_data_is_credited_and_ready_to_use(database, owner, study):
    for _ in range(2):
        with database.transaction() as session:
            install_library(session)
    shipped = owner.api("GET", "/library", expect=200)["items"]
    assert all(one["credit"] and one["version"] == 1 for one in shipped)
    assert [one["kind"] for one in shipped].count("parameters") == 10
    by_title = {one["title"]: one["id"] for one in shipped}
    french = owner.api("GET", "/library?search=competence", headers={"Accept-Language": "fr"}, expect=200)
    assert [one["title"] for one in french["items"]] == ["Compétence"]
    taking = {"entry": by_title["Shutdown valve"], "event": "H"}
    owner.api("POST", f"{study}/library/takings", taking, expect=422)
    page = owner.get(f"{study}/library/bring?entry={taking['entry']}&event=V1")
    assert fields_of(page)["test_interval"] == "8760"
    resubmit(owner, page, {"test_interval": "4380"})
    doors = {"entry": by_title["Leaving with the doors open"], "event": "H"}
    owner.api("POST", f"{study}/library/takings", doors, expect=201)
    owner.api("POST", f"{study}/library/takings", {"entry": by_title["Competence"]}, expect=201)
    now = document(owner, study)
    found, x = calculate(now).events, 15.92e-6 * 4380
    assert found["V1"].generic == pytest.approx(1 + math.expm1(-x) / x)
    assert found["H"].generic == pytest.approx(1.31e-6)
    assert (now.parameter["shutdown_valve_beta"].value, len(now.factor["competence"].scale)) == (0.02, 6)
    for title in ("Competence", "Gas detector", "Leaving with the doors open"):
        assert owner.get(f"/library/{by_title[title]}").status_code == 200
        assert owner.get(f"{study}/library/bring?entry={by_title[title]}").status_code == 200
