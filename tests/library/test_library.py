import pytest

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.library.missions import built_in_id, install_missions
from app.library.standalone import standalone
from tests.studies.samples import stored
from tests.support.clients import text_of
from tests.support.missions import crewed, fields_of, mission, resubmit, story

SAVING = {"mission": "stop", "title": "Stop the filling", "credit": "Site drills"}


@pytest.fixture
def study(owner):
    return stored(owner, crewed())


@pytest.fixture
def entry(owner, study):
    return f"/library/{owner.api('POST', f'{study}/library/entries', SAVING, expect=201)['id']}"


def alone(one):
    study = parse_study({"format": 1, "title": "Alone", "missions": [one]})
    return calculate(study).missions[study.missions[0].id]


def borrowing(other):
    sources = [
        {"experience": "night"},
        {"mission": "other"},
        {"expression": "1 - dry"},
        {"parameter": "relay"},
    ]
    cicas = [{"probability": source, "key": str(key)} for key, source in enumerate(sources)]
    return parse_study(
        crewed(
            missions=[mission(scenarios=[story(cicas=cicas)]), other],
            experience=[{"id": "night", "periods": [{"demands": 100, "errors": 4}]}],
            parameters=[
                {"id": "night", "value": 0.7},
                {"id": "dry", "value": {"expression": "night / 2"}},
                {"id": "relay", "value": {"experience": "night"}},
            ],
        )
    )


def test_what_a_mission_borrows_becomes_its_own():
    study = borrowing(mission(id="other"))
    saved = standalone(study, study.mission["stop"])
    assert alone(saved.data()) == calculate(study).missions["stop"]
    laws = {one.id: one.uncertainty for one in saved.parameters if one.uncertainty}
    assert laws == dict.fromkeys(("relay", "night-2"), "beta(4.5, 96.5)")
    assert not any(term.key for _path, term in saved.judgments())


def test_an_incomplete_missions_figure_is_not_frozen_into_a_complete_one():
    study = borrowing(mission(id="other", residual=None))
    assert alone(standalone(study, study.mission["stop"]).data()).unquantified == ["busy"]


def test_the_fishing_boat_ships_as_an_entry_to_set(database, person, study, owner):
    for _ in range(2):
        with database.transaction() as session:
            install_missions(session)
    boat = built_in_id("fishing-boat")
    found = owner.api("GET", f"/library/{boat}", expect=200)
    assert (found["version"], found["author"]) == (1, None)
    assert alone(found["fragment"]["missions"][0]).probability == pytest.approx(4.96e-3)
    taking = {"entry": str(boat), "parameters": {"practised_at_repairs": 0.3}}
    taken = owner.api("POST", f"{study}/library/copies", taking, expect=201)
    assert alone(taken).probability == pytest.approx(2.43e-3 + 1e-4)
    assert ["source" in term for term in taken["scenarios"][0]["situation"]] == [True, False]
    for wrong in ({"practised_at_repairs": 3}, {"practiced": 0.3}):
        owner.api("POST", f"{study}/library/copies", taking | {"parameters": wrong}, expect=422)
    person("admin", is_admin=True).api("DELETE", f"/library/{boat}", expect=403)


def test_one_user_saves_a_mission_and_another_sets_its_parameters(owner, outsider, study):
    page = owner.get(f"{study}/library/save?mission=stop")
    assert "already names" in text_of(resubmit(owner, page, {"tag\tbusy\tcicas.0": "night"}))
    saved = resubmit(owner, page, {"title": "Stop it", "tag\tbusy\tcicas.0": "focus"})
    assert "Stop it" in outsider.get("/library").text
    theirs = stored(outsider, {"format": 1, "title": "Theirs"})
    form = outsider.get(f"{theirs}/library/take?entry={saved.url.path.rpartition('/')[2]}")
    resubmit(owner, owner.get(f"{saved.url}/edit"), {"values.0.value": "0.4"})
    refused = resubmit(outsider, form, {"values.1.value": "0,3"})
    assert (refused.status_code, fields_of(refused)["values.1.value"]) == (409, "0,3")
    shown = text_of(resubmit(outsider, refused))
    assert "7.00×10⁻³ probability of failure" in shown
    assert "From the library: “Stop it”, version 2." in shown


def test_a_study_keeps_its_copy_and_knows_its_version(owner, study, entry):
    key = entry.rpartition("/")[2]
    taken = owner.api("POST", f"{study}/library/copies", {"entry": key}, expect=201)
    again = SAVING | {"replaces": key, "version": 1, "credit": "New drills"}
    owner.api("POST", f"{study}/library/entries", again, expect=201)
    owner.api("POST", f"{study}/library/entries", again, expect=409)
    [copy] = owner.api("GET", f"{study}/library/copies", expect=200)["items"]
    assert (copy["element"], copy["version"], copy["latest_version"]) == ("stop-2", 1, 2)
    assert "The library has version 2" in owner.get(f"{study}/library").text
    owner.submit(f"{entry}/edit", {"do": "delete", "version": "2"})
    owner.api("GET", entry, expect=404)
    assert owner.api("GET", f"{study}/missions/stop-2", expect=200).items() >= taken.items()


def test_only_its_author_or_an_administrator_changes_an_entry(editor, stranger, person, study, entry):
    change = {"title": "Renamed", "version": 1}
    stranger.api("GET", entry, expect=401)
    editor.api("PUT", entry, change, expect=403)
    editor.api("DELETE", entry, expect=403)
    editor.api(
        "POST", f"{study}/library/entries", SAVING | {"replaces": entry.rpartition("/")[2]}, expect=403
    )
    admin = person("admin", is_admin=True)
    assert admin.api("PUT", entry, change, expect=200)["version"] == 2
    admin.api("PUT", entry, change, expect=409)
    assert [one["title"] for one in editor.api("GET", "/library", expect=200)["items"]] == ["Renamed"]
