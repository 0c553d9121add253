"""Top events, conditions and a tested part in full, wherever they are shown, changed or exported."""

import io
import shutil

import pytest
from python_calamine import CalamineWorkbook

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.calculation.result.targets import target_of
from app.document.validation import parse_study
from app.formats.models import read_model, write_model
from app.language.errors import InputError
from app.reports.printing.formats import write_report
from tests.calculation.bora.test_safety_functions import overfill
from tests.formats.open_psa.test_writing import scram_report
from tests.reports.test_printing import subject_of, word_text
from tests.support.clients import text_of
from tests.support.studies import changed

PART = {
    "failure_rate": 1e-6,
    "test_interval": 8760,
    "detected_rate": 2e-6,
    "repair_time": 8,
    "test_coverage": 0.9,
    "lifetime": 87_600,
    "partial_test": {"interval": 730, "coverage": 0.6},
}
DATA = changed(overfill(), "events", "sif-fails", probability=PART)


def created(owner, data):
    return f"/studies/{owner.api('POST', '/studies', data, expect=201)['id']}"


def stored(owner, path, kind, key):
    return next(one for one in owner.api("GET", f"{path}/document", expect=200)[kind] if one["id"] == key)


def save(owner, path, kind, key, fields):
    version = owner.api("GET", path, expect=200)["version"]
    return owner.submit(f"{path}/{kind}/edit?id={key}", {"id": key, "version": version} | fields)


def test_pages_follow_a_scenario_through_its_top_event(owner, work):
    path = created(owner, changed(overfill(), "events", "sif-fails", probability=0.1))
    work()
    for page, words in {
        "/barriers/view?id=sif-fails": "PFD 4.00×10⁻² Target SIL band SIL 1 Achieved PFD 0.100 Not met",
        "/barriers/view?id=leaks": "Scenario S",
        "/barriers/view?id=present": "SIL band No band applies",
        "/barriers": "No band applies",
        "/scenarios/view?id=S": "overflow Top event",
        "/outcomes/view?id=overflow": "Mitigating barriers and consequences",
        "/outcomes/view?id=death": "What leads to it",
        "/trace?kind=outcomes&id=overflow": "Scenario S 1.00×10⁻²",
        "/trace?kind=outcomes&id=death": "Barrier leaks 1.00×10⁻²",
    }.items():
        assert words in " ".join(text_of(owner.get(path + page)).split()), page


def test_forms_give_change_and_keep_what_follows(owner):
    path = created(owner, DATA)
    rows = {
        "after.1.barrier": "lit",
        "after.1.works": "safe",
        "after.2.barrier": "leaks",
        "after.2.works": "",
    }
    save(owner, path, "outcomes", "overflow", {"after.0.barrier": "", **rows, "after_all": "death"})
    then = {"barrier": "lit", "works": "safe", "fails": {"barrier": "leaks", "fails": "death"}}
    assert stored(owner, path, "outcomes", "overflow")["then"] == then
    assert "Choose at least one" in text_of(save(owner, path, "outcomes", "death", {"after_all": "safe"}))

    fork = {"barrier": "lit", "works": then["fails"], "fails": "death"}
    version = owner.api("GET", path, expect=200)["version"]
    owner.api("PATCH", f"{path}/outcomes/overflow", {"then": fork, "version": version}, expect=200)
    assert "after_all" not in owner.get(f"{path}/outcomes/edit?id=overflow").text
    save(owner, path, "outcomes", "overflow", {"name": "Overflow"})
    save(owner, path, "barriers", "lit", {"id": "ignition", "condition": "True"})
    assert stored(owner, path, "outcomes", "overflow")["then"] == fork | {"barrier": "ignition"}
    version = owner.api("GET", path, expect=200)["version"]
    assert "Outcome “overflow”" in text_of(
        owner.submit(f"{path}/barriers/delete?id=leaks", {"version": version})
    )


def test_reports_have_the_paths_after_it_and_the_workbook_comes_back(owner):
    subject = subject_of(DATA)
    text = word_text(write_report(subject, "docx"))
    for words in (
        "leaks fails, lit holds, present holds, fatal holds",
        "No band applies",
        "Required PFD",
        "a partial test reveals 60% every 730 h",
        "Bow-tie of overflow",
    ):
        assert words in text
    content = write_report(subject, "xlsx")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert "Its PFH is" in str(book.get_sheet_by_name("Results").to_python())
    path = created(owner, DATA)
    before = owner.api("GET", f"{path}/document", expect=200)
    version = owner.api("GET", path, expect=200)["version"]
    owner.api("POST", f"{path}/spreadsheets?version={version}", content=content, expect=200)
    assert owner.api("GET", f"{path}/document", expect=200) == before

    sheet = b"Tag,Failure rate (per hour),MTTR (h),Test coverage\nsif-fails,2e-6,24,0.9\n"
    version = owner.api("GET", path, expect=200)["version"]
    owner.api("POST", f"{path}/spreadsheets?version={version}", content=sheet, expect=200)
    assert stored(owner, path, "events", "sif-fails")["probability"] == PART | {
        "failure_rate": 2e-6,
        "repair_time": 24,
    }


def test_a_measure_that_contradicts_a_part_says_why():
    measure = {"id": "M", "changes": [{"change": "value", "event": "sif-fails", "test_interval": 100}]}
    result = calculate(parse_study(DATA | {"measures": [measure]}), Options(measures=True))
    assert "more frequent than proof tests" in " ".join(one.translated() for one in result.problems)


def test_a_target_is_not_met_by_a_layer_that_shares_its_part():
    def target(data):
        study = parse_study(data)
        return target_of(study, calculate(study), study.barrier["sif-fails"])

    assert target(changed(overfill(), "events", "sif-fails", probability=0.01)).is_met is True
    shared = changed(
        changed(overfill(), "events", "leaks", probability=1e-3), "barriers", "sif-fails", fails_when="leaks"
    )
    found = target(shared)
    assert (found.required, found.is_met) == (pytest.approx(0.4), None)


def test_open_psa_holds_the_whole_tree_and_refuses_a_part_in_full(tmp_path):
    with pytest.raises(InputError, match=r"sif-fails.*repair time"):
        write_model(parse_study(DATA), ".xml")
    study = parse_study(overfill())
    (model := tmp_path / "model.xml").write_bytes(write_model(study, ".xml"))
    back = read_model([("model.xml", model.read_bytes())])
    assert [one.id for one in back.barriers if one.condition] == ["lit", "present", "fatal"]
    assert calculate(back).outcomes["death"].revised == pytest.approx(2.5e-4)
    if shutil.which("scram"):
        ends = scram_report(model, study).iterfind(".//initiating-event/sequence")
        assert [float(one.get("value")) for one in ends if "death" in one.get("name")] == pytest.approx(
            [2.5e-4]
        )
