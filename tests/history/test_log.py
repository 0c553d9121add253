import pytest
from pydantic import BaseModel

from app.document.study import Study
from app.document.wording.field_words import FIELD_WORDS
from app.studies import storage
from tests.support.clients import text_of


def change(client, study, path, **fields):
    return client.api(
        "PUT", f"{study}/{path}", client.api("GET", f"{study}/{path}", expect=200) | fields, expect=200
    )


def document(client, study):
    return client.api("GET", f"{study}/document", expect=200)


def history(client, study, query=""):
    return client.api("GET", f"{study}/history{query}", expect=200)


def test_every_change_has_who_when_before_and_after(owner, editor, study):
    change(
        editor,
        study,
        "events/sensor",
        probability=0.2,
        influences=[{"factor": "wear", "weight": 6, "score": "B"}],
    )
    latest, first = history(owner, study)["items"]
    [part] = latest["parts"]
    assert (latest["by"], part["before"]["probability"], part["after"]["probability"]) == ("Editor", 0.1, 0.2)
    assert part["words"] == ["Probability: from 0.1 to 0.2", "RIFs › wear › Score: from D to B"]
    assert (first["by"], first["summary"]) == ("Owner", "Created the study")
    assert history(owner, study, "?limit=1")["next"] == "2"


@pytest.mark.parametrize(
    "edit",
    [
        lambda c, s: change(c, s, "events/valve", id="XV-1", probability=0.5),
        lambda c, s: c.api("DELETE", f"{s}/scenarios/S", expect=204),
        lambda c, s: c.api("PATCH", s, {"version": 1, "title": "Other", "mission_time": 10}, expect=200),
        lambda c, s: c.submit(
            f"{s}/scenarios/view?id=S", {"do": "barrier", "barrier_id": "bund", "version": 1}
        ),
    ],
    ids=["renaming", "deletion", "header", "several elements"],
)
def test_a_change_is_undone_and_the_undo_too(owner, study, edit, monkeypatch):
    before = document(owner, study)
    edit(owner, study)
    after = document(owner, study)
    assert after != before
    for version, expected in (2, before), (3, after):
        owner.api("POST", f"{study}/history/{version}/undo", expect=204)
        monkeypatch.setattr(storage, "documents", type(storage.documents)(4))
        assert document(owner, study) == expected
    assert "Undid change 3" in text_of(owner.get(f"{study}/history"))


def test_an_undo_keeps_later_work_and_never_overwrites_it(owner, viewer, study):
    change(owner, study, "events/valve", id="XV-1")
    owner.api("POST", f"{study}/barriers", {"id": "later", "fails_when": "XV-1"}, expect=201)
    change(owner, study, "events/sensor", probability=0.2)
    change(owner, study, "events/sensor", probability=0.3)
    assert "sensor" in owner.api("POST", f"{study}/history/4/undo", expect=409)["detail"]
    viewer.api("POST", f"{study}/history/5/undo", expect=403)
    owner.api("POST", f"{study}/history/1/undo", expect=404)
    owner.api("POST", f"{study}/history/2/undo", expect=204)
    assert owner.api("GET", f"{study}/barriers/later", expect=200)["fails_when"] == "valve"
    assert text_of(owner.get(f"{study}/history?kind=events&id=valve")).count("Tag: from") == 2


def test_every_field_of_a_study_has_a_name_in_words():
    schema = Study.model_json_schema()["$defs"]
    fields = {name for model in schema.values() for name in model.get("properties", ())}
    fields |= {
        name for name, field in Study.model_fields.items() if not isinstance(field.default, tuple | BaseModel)
    }
    assert sorted(fields - FIELD_WORDS.keys() - {"format", "key", "adopted"}) == []


def test_a_parameter_is_not_renamed_into_a_missions_own(owner, study):
    owner.api("POST", f"{study}/parameters", {"id": "fog", "value": 0.1}, expect=201)
    story = {"id": "lost", "non_reconfiguration": {"probability": {"parameter": "fog"}}}
    mission = {"id": "M", "parameters": [{"id": "mist", "value": 0.9}], "scenarios": [story]}
    owner.api("POST", f"{study}/missions", mission, expect=201)
    renamed = {"id": "mist", "value": 0.1, "version": 2}
    assert "of its own" in owner.api("PUT", f"{study}/parameters/fog", renamed, expect=422)["detail"]
