"""What goes in comes out equal, from the tables and not from memory."""

import pytest

from app.calculation.memo import Memo
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.studies import storage
from tests.calculation.bora.test_given_and_initiators import cooling, with_given
from tests.calculation.bora.test_safety_functions import overfill
from tests.studies.samples import UNFINISHED, document_of, every_feature, stored

DOCUMENTS = {
    "every feature": every_feature(),
    "given": with_given(cooling(), dark=True, spare_fails=False),
    "top event": overfill(),
    "unfinished": UNFINISHED,
    "heater": read_study(EXAMPLES["heater"].read_bytes()).data(),
}


@pytest.fixture
def forget(monkeypatch):
    return lambda: monkeypatch.setattr(storage, "documents", Memo(64))


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_study_comes_back_equal_through_the_tables_and_both_formats(owner, forget, name):
    original = parse_study(DOCUMENTS[name])
    study = stored(owner, DOCUMENTS[name])
    for extension in ("yaml", "json"):
        forget()
        content = owner.get(f"{study}/download?format={extension}").content
        assert read_study(content) == original
        assert read_study(content).hash == original.hash
        assert owner.api("GET", f"{study}/document?format={extension}").content == content
        study = owner.submit("/", {"do": "upload"}, files={"file": (f"s.{extension}", content)}).url.path
    forget()
    assert parse_study(document_of(owner, study)) == original


def test_edits_reach_the_tables(owner, study, forget):
    for kind, tag, change in [
        ("events", "PLC-322A", {"id": "PLC", "limits": {"factor": 3}}),
        ("factors", "power", {"id": "supply", "score": "E"}),
        ("gates", "fuel-not-cut", {"inputs": ["SDV-common", "SDV-3200"]}),
        ("outcomes", "fire", {"id": "blaze", "tolerable_frequency": None}),
        ("scenarios", "C", {"barriers": [], "outcome": None, "diagram": {"barrier": "C1", "works": "blaze"}}),
    ]:
        path = f"{study}/{kind}/{tag}"
        owner.api("PUT", path, owner.api("GET", path, expect=200) | change, expect=200)
    owner.api("DELETE", f"{study}/events/SDV-3201", expect=204)
    owner.api("POST", f"{study}/events", {"id": "SDV-3201", "frequency": 1}, expect=201)
    remembered = document_of(owner, study)
    forget()
    assert document_of(owner, study) == remembered


def test_a_page_needs_few_queries_however_many_elements_it_shows(owner, study, forget, counting_queries):
    forget()
    with counting_queries() as statements:
        assert owner.get(f"{study}/worksheet").status_code == 200
    assert len(statements) < 27
