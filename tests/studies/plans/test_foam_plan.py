"""Units, stocks, events, drills and the time line, in the pages and the API."""

import re

import pytest

from app.document.validation import parse_study
from app.formats.study_file import read_study, write_yaml
from app.studies.templates import started_from
from tests.studies.plans.test_plans import plan, version
from tests.studies.samples import stored
from tests.support.clients import text_of
from tests.support.foam_plan import LAY, foam_study

ITEM = "/nets/plan?id=N&section={}&item={}"
DRILLS = "/nets/drills?id=N"
LAYING = {"name": LAY, "id": "lay_foam", "needs": ["team", "foam"], "duration": "4 to 8 min"}
PROPOSED = "nlog(6.25, 1.33) min"


@pytest.fixture
def study(owner):
    return stored(owner, foam_study())


def save(client, path, fields):
    return client.submit(path, fields | version(client, path))


def simulated(client, study, work):
    run = client.api("POST", f"{study}/runs", {}).json()
    work()
    return client.api("GET", f"/runs/{run['id']}", expect=200)["result"]["nets"]["N"]


def times(client, study):
    return [time for drill in plan(client, study).get("drills", ()) for time in drill["times"]]


def test_results_are_in_the_plan_s_words_with_a_time_line(owner, study, work):
    work()
    page = owner.get(f"{study}/nets/view?id=N")
    assert re.search(r"Foam laid within 15 min 0\.7[789]\d 0\.2[012]\d", text_of(page))
    assert re.search(rf"{LAY} 3 min 8\.[78]\d? min 7\.\d+ min to 10\.\d min 7[789]", text_of(page))
    assert "foam: ran out" in text_of(page)
    replay = owner.get(f"{study}/nets/replay?id=N&indicator=I1")
    for shown in (page, replay, owner.get(f"{study}/nets"), owner.get(study)):
        assert "Foam laid within 15 min" in text_of(shown)
        assert LAY not in shown.text
    for words in ("lay_foam_done", "Chance of false"):
        assert words not in text_of(page)
    for other in ("diagram?id=N", "game?id=N", "parts?id=N&of=parameters", "parts?id=N&of=variables"):
        assert owner.get(f"{study}/nets/{other}").status_code == 200
    line = simulated(owner, study, work)["time_line"]
    assert line["activities"]["lay_foam"]["start"]["p95"] == pytest.approx(0.05)


def test_a_resource_takes_an_event_units_and_a_stock_from_its_form(owner, study):
    fields = {"name": "Truck", "failure": "0.5", "event": "away", "units": "2", "stock": "1,5 m3"}
    owner.submit(study + ITEM.format("resources", ""), fields | {"rate": "200 L/min"})
    truck = {"id": "Truck", "failure": {"event": "away"}, "units": 2, "stock": "1,5 m3", "rate": "200 L/min"}
    assert plan(owner, study)["resources"][-1] == truck
    assert 'value="away" selected' in owner.get(study + ITEM.format("resources", "Truck")).text


def test_an_event_that_rests_on_the_plan_is_refused(owner, study):
    page = save(owner, study + ITEM.format("resources", "team"), {"name": "team", "event": "late"})
    assert (page.status_code, "circular" in text_of(page)) == (422, True)
    assert 'value="late" selected' in page.text


@pytest.mark.parametrize(
    ("field", "typed", "words"),
    [
        ("units:team", "2", "which has only 1"),
        ("units:team", "x", "not a number"),
        ("rate:foam", "300", "Add the unit: 300/min or 300/h."),
        ("rate:foam", "3 kg/min", "but the stock is in m³"),
    ],
)
def test_a_refused_use_is_shown_at_its_field(owner, study, field, typed, words):
    fields = LAYING | {"units:team": "1", "rate:foam": "1 L/s", field: typed}
    page = save(owner, study + ITEM.format("activities", "lay_foam"), fields)
    assert (page.status_code, words in text_of(page)) == (422, True)
    assert re.search(f'name="{field}" aria-invalid[^>]*value="{typed}"', page.text)


def test_uses_and_drills_follow_a_renaming_and_hold_back_a_deletion(owner, study):
    save(owner, study + ITEM.format("activities", "lay_foam"), LAYING | {"rate:foam": "300 L/min"})
    for old, new in (("foam", "AFFF: 3.5"), ("lay_foam", "blanket")):
        owner.api("POST", f"{study}/nets/N/plan/rename", {"item": old, "to": new}, expect=200)
    save(owner, f"{study}/nets/parts/parameters?id=N&part=tank", {"id": "V 1", "unit": "m³"})
    found = plan(owner, study)
    assert found["activities"][1]["uses"] == [{"resource": "AFFF: 3.5", "rate": "300 L/min"}]
    assert found["resources"][1]["stock"] == '"V 1"'
    assert times(owner, study) == [{"activity": "blanket", "duration": "7 min"}]
    blanket = study + ITEM.format("activities", "blanket")
    assert re.search('name="rate:AFFF: 3.5"[^>]*value="300 L/min"', owner.get(blanket).text)
    assert "Drill “D1”" in text_of(save(owner, blanket, {"do": "delete"}))


def test_a_drill_is_recorded_changed_and_deleted(owner, study):
    fields = {"date": "15 sept. 2026", "duration:isolate": "", "duration:lay_foam": "1,5 h"}
    page = owner.submit(study + DRILLS, fields)
    assert "7 min Longer than 75% of its times 15 Sep 2026 90 min Longer than the model" in text_of(page)
    assert LAY not in page.text
    second = f"{study}{DRILLS}&drill=D2"
    stale = version(owner, second)
    save(owner, second, fields | {"duration:lay_foam": "12 min"})
    assert owner.submit(second, fields | stale).status_code == 409
    assert times(owner, study)[1] == {"activity": "lay_foam", "duration": "12 min"}
    owner.submit(second, {"do": "delete"})
    assert len(times(owner, study)) == 1
    assert "12 min" in text_of(owner.get(f"{study}/history"))


@pytest.mark.parametrize(
    ("field", "typed", "words"),
    [
        ("duration:lay_foam", "12", "Add the unit: 12 min or 12 h."),
        ("duration:lay_foam", "soon", "“soon” is not a time that was taken"),
        ("date", "31/02/2026", "is not a date"),
    ],
)
def test_a_refused_drill_keeps_what_was_typed(owner, study, field, typed, words):
    page = owner.submit(study + DRILLS, {"date": "2026-09-15", "duration:isolate": "4 min", field: typed})
    assert (page.status_code, words in text_of(page)) == (422, True)
    assert re.search(f'name="{field}" aria-invalid[^>]*value="{typed}"', page.text)
    assert 'value="4 min"' in page.text


def test_a_law_is_updated_once_and_as_it_was_seen(owner, study):
    found = owner.api("GET", f"{study}/net-drills/N", expect=200)["lay_foam"]
    assert (found["times"][0]["rank"], found["proposal"]["duration"]) == (0.75, PROPOSED)
    update, asked = f"{study}/nets/N/plan/update-law", {"activity": "lay_foam", "duration": PROPOSED}
    owner.api("POST", update, asked | {"duration": "nlog(6, 2) min"}, expect=409)
    assert owner.api("POST", update, asked, expect=200)["plan"]["activities"][1]["duration"] == PROPOSED
    owner.api("POST", update, asked, expect=422)
    assert f"to “{PROPOSED}”" in text_of(owner.get(f"{study}/history"))

    save(owner, f"{study}{DRILLS}&drill=D1", {"date": "2026-03-25", "duration:lay_foam": "7 min"})
    laying = study + ITEM.format("activities", "lay_foam")
    save(owner, laying, LAYING | {"duration": PROPOSED, "note": "Drilled"})
    assert times(owner, study)[0]["counted"]
    save(owner, laying, LAYING)
    assert "counted" not in times(owner, study)[0]


def test_a_drill_is_recorded_through_the_api(owner, viewer, study):
    drill = {"date": "2026-09-15", "times": [{"activity": "isolate", "duration": "1,5 h"}]}
    path = f"{study}/nets/N/plan/drills"
    assert owner.api("POST", path, drill, expect=201) == drill | {"id": "D2"}
    for wrong in ({"id": "D1"}, {"times": []}, {"times": [{"activity": "team", "duration": 1}]}):
        owner.api("POST", path, drill | wrong, expect=422)
    viewer.api("POST", path, drill, expect=403)
    assert viewer.submit(f"{study}/nets/drills/law?id=N", {"activity": "isolate"}).status_code == 403
    page = text_of(viewer.get(study + DRILLS))
    assert (PROPOSED in page, "Update the law" in page, "Record a drill" in page) == (True, False, False)


def test_it_survives_the_study_file_and_a_template_leaves_out_the_site_s_drills():
    study = parse_study(foam_study())
    assert read_study(write_yaml(study).encode()) == study
    assert started_from(study).nets[0].plan == study.nets[0].plan.model_copy(update={"drills": ()})


def test_it_turns_into_an_ordinary_net_with_the_same_figures(owner, study, work):
    before = simulated(owner, study, work)["indicators"]
    owner.api("POST", f"{study}/nets/N/plan/expand", expect=200)
    assert simulated(owner, study, work)["indicators"] == before
