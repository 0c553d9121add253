"""Bad input gets one message that names the element and the cause, and changes nothing."""

import html
import re

import pytest

from tests.studies.samples import document_of, fields_of
from tests.support.clients import text_of

HEAD = "format: 1\ntitle: T\n"
BOMB = "l0: &l0 [x, x]\n" + "".join(f"l{n + 1}: &l{n + 1} [{f'*l{n}, ' * 9}]\n" for n in range(12))
FILES = {
    "cycle": (
        HEAD + "gates: [{id: G1, type: or, inputs: [G2]}, {id: G2, type: or, inputs: [G1]}]",
        "G1.*cycle",
    ),
    "unknown id": (HEAD + "barriers: [{id: B1, fails_when: E9}]", "B1.*E9.*does not exist"),
    "duplicate id": (HEAD + "events: [{id: E1}, {id: E1}]", "E1.*already taken"),
    "above one": (HEAD + "events: [{id: E1, probability: 1.5}]", "E1.*0 to 1"),
    "NaN": (HEAD + "events: [{id: E1, probability: .nan}]", "E1.*number"),
    "limits": (HEAD + "events: [{id: E1, probability: 0.5, limits: {low: 0.1, high: 0.2}}]", "E1.*enclose"),
    "k above n": (HEAD + "gates: [{id: G1, type: atleast, min: 2}]", "G1.*at least 2"),
    "misspelt key": (HEAD + "events: [{id: E1, probabilty: 0.1}]", "E1.*probabilty.*probability"),
    "newer format": ("format: 2\ntitle: T", "newer"),
    "alias bomb": (HEAD + BOMB, "(?i)alias"),
}


@pytest.mark.parametrize("case", FILES)
def test_a_bad_file_is_refused_by_the_api_and_the_page(owner, case):
    content, message = FILES[case]
    detail = owner.api("POST", "/studies", content=content, expect=422)["detail"]
    assert re.search(message, detail)
    page = owner.submit("/", {"do": "upload"}, files={"file": ("study.yaml", content)})
    assert page.status_code == 422
    assert re.search(message, text_of(page))
    assert owner.api("GET", "/studies", expect=200)["items"] == []


def test_a_bad_element_is_refused_by_the_api(owner, study):
    for kind, body, message in [
        ("gates", '"type": "or", "inputs": ["X"]', "cycle"),
        ("gates", '"type": "or", "inputs": ["operater"]', "does not exist.*operator"),
        ("gates", '"type": "atleast", "min": 2, "inputs": ["operator"]', "at least 2"),
        ("events", '"probability": -0.1', "0 to 1"),
        ("events", '"probability": NaN', "number"),
        ("events", '"probability": 0.5, "limits": {"low": 0.1, "high": 0.2}', "enclose"),
        ("events", '"probabilty": 0.5', "probabilty.*probability"),
    ]:
        sent = {"content": f'{{"id": "X", {body}}}', "headers": {"Content-Type": "application/json"}}
        assert re.search(f"X.*{message}", owner.api("POST", f"{study}/{kind}", expect=422, **sent)["detail"])
    assert (
        "already taken" in owner.api("POST", f"{study}/events", {"id": "fuel-not-cut"}, expect=422)["detail"]
    )
    assert owner.api("GET", study, expect=200)["version"] == 1


def beside(response, field):
    found = re.search(rf'class="problem" id="field-{field}-help">(.*?)</p>', response.text)
    return html.unescape(found[1]) if found else ""


def test_a_bad_value_is_explained_beside_its_field_and_kept(owner, study):
    before = document_of(owner, study)
    event, gate = "events/edit?id=operator", "gates/edit?id=both-3210-3211"
    for page, typed, field, message in [
        (event, {"probability": "1,5"}, "probability", "0 to 1"),
        (event, {"probability": "NaN"}, "probability", "not a number"),
        (event, {"id": "PLC-322A"}, "id", "already taken"),
        (event, {"limited": "values", "limits.low": "0,1", "limits.high": "1"}, "limits.low", "enclose"),
        (event, {"source": "tested", "tested.failure_rate": "1e-6"}, "tested.test_interval", "."),
        (event, {"limited": "values", "limits.low": "0"}, "limits.high", "both"),
        (
            "events/edit?id=FIC-3200A",
            {"source": "range", "range.low": "x"},
            "range.low",
            "not a number",
        ),
        (gate, {"type": "atleast", "min": "3"}, "min", "at least 3"),
    ]:
        path = f"{study}/{page}"
        response = owner.post(path, data=fields_of(owner.get(path)) | typed | {"note": "Typed"})
        assert response.status_code == 422, typed
        assert re.search(message, beside(response, field)), text_of(response)
        assert (typed | {"note": "Typed"}).items() <= fields_of(response).items()
    assert document_of(owner, study) == before


def test_a_refused_step_on_a_diagram_leaves_nothing_behind(owner, study):
    tree = f"{study}/gates/view?id=fuel-not-cut"
    cycle = owner.submit(tree, {"do": "existing", "gate": "fuel-not-cut", "node": "gas-trip-fails"})
    assert "form a cycle" in text_of(cycle)
    event = owner.submit(tree, {"do": "event", "gate": "fuel-not-cut", "id": "E", "probability": "2"})
    assert "0 to 1" in beside(event, "probability")
    typed = {"do": "barrier", "version": 1, "barrier_id": "A1"}
    assert "taken" in beside(owner.submit(f"{study}/scenarios/view?id=A", typed), "barrier_id")
    assert owner.api("GET", study, expect=200)["version"] == 1


def test_numbers_are_read_as_people_type_them(owner, study):
    for typed, value in {"1e-3": 1e-3, "1,5E-3": 1.5e-3, "0,001": 1e-3}.items():
        owner.submit(f"{study}/events/new", {"id": typed, "probability": typed})
        assert owner.api("GET", f"{study}/events/{typed}", expect=200)["probability"] == value
