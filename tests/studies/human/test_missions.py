import pytest

from app.examples import EXAMPLES
from app.formats.study_file import read_study
from tests.studies.samples import stored
from tests.support.clients import text_of
from tests.support.missions import crewed, fields_of, mission, resubmit, story

STORY = "/missions/parts/story?id=stop"
NIGHT = "/missions/parts/parameter?id=stop&part=night"
CELL = "/missions/parts/exclusion?id=stop&function=action&mode=absent"


@pytest.fixture
def study(owner):
    records = [{"id": "log", "periods": [{"demands": 1000, "errors": 4}]}]
    return stored(owner, crewed(parameters=[{"id": "rain", "value": 0.25}], experience=records))


def read(client, study):
    found = client.api("GET", f"{study}/missions/stop", expect=200)
    return {name: value for name, value in found.items() if name != "version"}


def test_a_story_takes_each_kind_of_source_and_moves_the_scenario(owner, study, work):
    typed = {
        "cell": "action\twrong",
        "situation.0.probability.from": "parameter\train",
        "situation.2.probability": "40 %",
        "situation.3.probability.from": "experience\tlog",
        "cicas.0.probability.from": "scale\t0.9",
        "cicas.1.probability.from": "expression",
        "cicas.1.probability.expression": "1 - night",
        "non_reconfiguration.probability": "0,5",
    }
    page = resubmit(owner, owner.get(study + STORY), typed)
    assert "0.25 " in text_of(page)
    assert "= 1.44×10⁻⁴" in text_of(page)
    work()
    assert "5.50×10⁻³" in text_of(owner.get(f"{study}/results"))  # 0.5 × (0.01 + 0.099 × 0.010144)
    assert "missions/view?id=stop" in owner.get(f"{study}/events/view?id=operator").text
    before = read(owner, study)
    for path in (f"{STORY}&part=story-1", f"{STORY}&part=busy", NIGHT, "/missions/edit?id=stop"):
        assert resubmit(owner, owner.get(study + path)).status_code == 200
    assert read(owner, study) == before


def test_a_refused_story_keeps_what_was_typed(owner, study):
    page = resubmit(owner, owner.get(study + STORY), {"cicas.3.name": "Holds on", "cicas.3.probability": "3"})
    assert page.status_code == 422
    assert 'name="cicas.0.probability" aria-invalid' in page.text
    assert fields_of(page)["cicas.0.name"] == "Holds on"


def test_only_a_change_to_the_same_field_of_a_story_is_stale(owner, editor, study):
    mine = owner.get(f"{study}{STORY}&part=busy")
    resubmit(editor, editor.get(study + STORY), {"name": "Another"})
    theirs = editor.get(f"{study}{STORY}&part=busy")
    assert resubmit(owner, mine, {"situation.1.remove": "1"}).status_code == 200
    assert resubmit(editor, theirs, {"note": "Theirs"}).status_code == 200
    refused = resubmit(owner, mine, {"note": "Mine"})
    assert (refused.status_code, fields_of(refused)["note"]) == (409, "Mine")
    assert resubmit(owner, refused).status_code == 200
    assert read(owner, study)["scenarios"][0] == story(note="Mine", situation=story()["situation"][:1])


def test_a_story_deleted_meanwhile_can_be_saved_anew(owner, study):
    page = owner.get(f"{study}{STORY}&part=busy")
    owner.submit(str(page.url), {"do": "delete", "version": fields_of(page)["version"]})
    assert "scenarios" not in read(owner, study)
    refused = resubmit(owner, page)
    assert refused.status_code == 409
    resubmit(owner, refused)
    assert read(owner, study)["scenarios"] == [story()]


def test_the_grid_records_why_a_cell_is_empty(owner, study):
    assert "Could nothing be started" in text_of(owner.get(f"{study}/missions/view?id=stop"))
    page = owner.get(study + CELL)
    assert resubmit(owner, page).status_code == 422
    shown = text_of(resubmit(owner, page, {"reason": "It starts by itself"}))
    assert "2 of 8 examined" in shown
    assert "Could nothing be started" not in shown
    assert resubmit(owner, page, {"reason": "Stale"}).status_code == 409
    owner.api("POST", f"{study}/missions/stop/stories", story(id="twin"), expect=201)
    cells = owner.api("GET", f"{study}/mission-grids/stop", expect=200)["items"]
    assert (cells[1]["stories"], cells[2]["exclusion"]) == (["busy", "twin"], "It starts by itself")


def test_a_parameter_is_followed_when_renamed_and_never_silently_hidden_or_dropped(owner, study):
    resubmit(owner, owner.get(study + STORY), {"cicas.0.probability.from": "parameter\train"})
    page = owner.get(study + NIGHT)
    assert "would hide" in text_of(resubmit(owner, page, {"id": "rain"}))
    refused = owner.submit(str(page.url), {"do": "delete", "version": fields_of(page)["version"]})
    assert "used by: busy" in text_of(refused)
    resubmit(owner, refused, {"id": "dark"})
    assert read(owner, study)["scenarios"][0]["situation"][0]["probability"] == {"parameter": "dark"}


def test_the_missions_form_edits_the_scale_and_keeps_the_stories(owner, study):
    resubmit(owner, owner.get(f"{study}/missions/edit?id=stop"), {"scale.1": "0,05", "scale.5": "0.5"})
    assert read(owner, study) == mission(scale=[0.05, 0.5])
    assert "0.05, from the scale" in owner.get(study + STORY).text


def test_the_example_reads_as_a_story_with_its_arithmetic(owner):
    study = stored(owner, read_study(EXAMPLES["fishing-boat"].read_bytes()).data())
    shown = text_of(owner.get(f"{study}/missions/view?id=reach-shore"))
    for words in ("4.96×10⁻³ probability of failure Incomplete", "× 0.6", "= 4.86×10⁻³"):
        assert words in shown


def test_a_form_keeps_the_fields_that_it_does_not_post(owner, study):
    before = owner.api("GET", f"{study}/experience/log", expect=200)
    owner.submit(f"{study}/experience/edit?id=log", {"id": "log", "name": "Logbook", "version": "1"})
    after = owner.api("GET", f"{study}/experience/log", expect=200)
    assert after == before | {"name": "Logbook", "version": 2}


def test_parameters_and_measures_say_when_they_rest_on_an_incomplete_mission(owner, work):
    lists = {
        "parameters": [{"id": "relay", "value": {"mission": "stop"}}, {"id": "rain", "value": 0.25}],
        "outcomes": [{"id": "spill", "tolerable_frequency": 1}],
        "measures": [
            {"id": "M1", "cost": 1, "changes": [{"change": "value", "event": "operator", "value": 0.001}]}
        ],
    }
    study = stored(owner, crewed(missions=[mission(residual=None)], **lists))
    owner.get(f"{study}/measures")
    work()
    data = text_of(owner.get(f"{study}/data"))
    assert "9.00×10⁻³ Incomplete" in data
    assert "0.250 Incomplete" not in data
    before, after = text_of(owner.get(f"{study}/measures")).split("The study as it is")[1].split("M1")
    assert "Incomplete" in before
    assert "spill: not shown" in before
    # The measure replaces the mission's figure.
    assert "Incomplete" not in after
    assert "not known" not in after


def test_what_if_trace_and_compare_never_pass_an_incomplete_figure_as_whole(owner, work):
    outcomes = [{"id": "spill", "tolerable_frequency": 1}]
    study = stored(owner, crewed(missions=[mission(residual=None)], outcomes=outcomes))
    owner.api("POST", f"{study}/revisions", {"name": "Draft"}, expect=201)
    work()
    tried = text_of(owner.get(f"{study}/what-if"))
    assert "spill ? Not shown" in tried
    assert "Tolerable" not in tried
    assert "Event operator 9.00×10⁻³ Incomplete" in text_of(owner.get(f"{study}/trace?kind=scenarios&id=S"))

    resubmit(owner, owner.get(f"{study}/missions/edit?id=stop"), {"residual": "1e-3"})
    work()
    assert "Tolerable" in text_of(owner.get(f"{study}/what-if"))
    assert "9.00×10⁻³ Incomplete 1.00×10⁻² ×" in text_of(owner.get(f"{study}/compare"))


def test_saving_a_story_keeps_its_blank_term(owner):
    blank = story(situation=[{"probability": 0.1}, {}])
    data = crewed(missions=[mission(scenarios=[blank])])
    study = f"/studies/{owner.api('POST', '/studies', data, expect=201)['id']}"
    assert resubmit(owner, owner.get(f"{study}/missions/parts/story?id=stop&part=busy")).status_code == 200
    assert len(owner.api("GET", f"{study}/missions/stop", expect=200)["scenarios"][0]["situation"]) == 2
