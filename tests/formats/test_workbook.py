import io
import re
import shutil
import subprocess
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.calculation.result import Result
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.spreadsheets.reading import read_tables
from app.formats.study_file import read_study
from app.formats.workbook import write_study_workbook
from app.formats.worksheets.importing import read_worksheets
from app.language.messages import speaking
from tests.support.missions import crewed, mission
from tests.support.studies import changed, random_study, tank

HEATER = read_study(EXAMPLES["heater"].read_bytes())
WORN = [{"factor": "wear", "weight": 6, "score": "E"}, {"factor": "panel", "weight": 2}]
SOURCES = [
    {"failure_rate": 1e-12, "test_interval": 10},
    {"failure_rate": {"parameter": "rate"}, "test_interval": 4380},
    {"failure_rate": 1e-5, "test_interval": 1000, "first_test": 300, "at_mission_time": True},
    {"exponential_rate": 1e-13},
    {"failure_rate": 1e-4, "repair_rate": 1e-4, "demand_failure": 0.01},
    {"weibull_scale": 1e5, "weibull_shape": 1.5, "weibull_shift": 100},
    {"p5": 0.01, "p50": 0.2, "p95": 0.3},
    {"expression": "rate * 100"},
    None,
]
EVERY_SOURCE = parse_study(
    {
        "format": 1,
        "title": "Sources",
        "factors": [{"id": "wear"}, {"id": "panel", "name": "Wear", "score": {"A": 0.33, "F": 0.66}}],
        "parameters": [{"id": "rate", "value": 2e-6}],
        "events": [
            *({"id": f"E{n}", "probability": one, "influences": WORN} for n, one in enumerate(SOURCES)),
            {"id": "zero", "probability": 0, "limits": {"low": 0, "high": 0.3}, "influences": WORN},
            {"id": "share", "frequency": {"total_frequency": 4, "share": 0.2}, "influences": WORN},
            {"id": "errors", "frequency": {"operations_per_year": 52, "error_probability": 0.01}},
            {"id": "range", "frequency": {"low": 0.01, "high": 0.3}},
            {"id": "unknown", "initiating": True, "site_value": 2},
            {"id": "007", "house": True},
        ],
    }
)
STUDIES = {
    "heater": HEATER,
    "sources": EVERY_SOURCE,
    **{f"random{seed}": parse_study(random_study(seed, events=14)) for seed in (0,)},
}
WORKSHEET = "xl/worksheets/sheet2.xml"


def workbook_of(study):
    return write_study_workbook(study, calculate(study))


def worksheet_of(content):
    table = next(table for table in read_tables(content) if table.name == "BORA worksheet")
    return [dict(zip(table.rows[2].cells, row.cells, strict=True)) for row in table.rows[3:]]


def falsified(content, **typed):
    """With a wrong value cached for every formula, and texts typed into cells of the worksheet."""
    file = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as old, ZipFile(file, "w") as new:
        for name in old.namelist():
            text = re.sub(r"</f><v>[^<]*</v>", "</f><v>-7</v>", old.read(name).decode())
            for cell, value in typed.items() if name == WORKSHEET else ():
                inline = rf'<c r="{cell}" t="inlineStr"><is><t>{value}</t></is></c>'
                text = re.sub(rf'<c r="{cell}"[^>]*><v>\d+</v></c>', inline, text)
            new.writestr(name, text)
    return file.getvalue()


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """Each workbook as LibreOffice saves it, as ods, once it has calculated every formula."""
    if (program := shutil.which("soffice")) is None:
        pytest.skip("LibreOffice (soffice) is not on PATH.")
    folder = tmp_path_factory.mktemp("workbooks")
    files = {name: falsified(workbook_of(study)) for name, study in STUDIES.items()}
    files["rescored"] = falsified(workbook_of(HEATER), J5="F")
    for name, content in files.items():
        (folder / f"{name}.xlsx").write_bytes(content)
    (folder / "profile/user").mkdir(parents=True)
    (folder / "profile/user/registrymodifications.xcu").write_text(
        '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
        '<item oor:path="/org.openoffice.Office.Calc/Formula/Load">'
        '<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item></oor:items>'
    )
    command = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "ods", *(f"{name}.xlsx" for name in files)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)
    return {name: (folder / f"{name}.ods").read_bytes() for name in files}


def near(row):
    return {key: pytest.approx(x, rel=1e-8, abs=0) if isinstance(x, float) else x for key, x in row.items()}


def assert_gives_our_numbers(content, study):
    result, rows = calculate(study), worksheet_of(content)
    assert {row["Event"] for row in rows} == set(study.event)
    for row in rows:
        found = result.events[row["Event"]]
        ours = {"Generic value": found.generic, "Modifier": found.modifier, "Revised value": found.revised}
        theirs = {name: None if row[name] in ("", "—") else row[name] for name in ours}
        assert theirs == near(ours), row["Event"]


@pytest.mark.parametrize("name", STUDIES)
def test_libreoffice_recalculates_it_to_our_numbers(recalculated, name):
    assert_gives_our_numbers(recalculated[name], STUDIES[name])
    for ours, theirs in zip(
        worksheet_of(workbook_of(STUDIES[name])), worksheet_of(recalculated[name]), strict=True
    ):
        assert theirs == near(ours)
    assert read_worksheets(recalculated[name], STUDIES[name]).changes == []


def test_another_letter_changes_the_revised_value_and_imports_back(recalculated):
    influences = HEATER.events[0].data()["influences"]
    influences[0]["score"] = "F"
    rescored = parse_study(changed(HEATER.data(), "events", "FIC-3200A", influences=influences))
    assert_gives_our_numbers(recalculated["rescored"], rescored)
    first = worksheet_of(recalculated["rescored"])[0]
    assert first["Revised value"] == pytest.approx(0.1 * (2 * 10 + 6 * 0.1 + 8 * 4) / 16)
    assert first["Same as in Parapet?"] == "no"
    assert read_worksheets(recalculated["rescored"], HEATER).study.data() == rescored.data()


@pytest.mark.parametrize("language", ["en", "fr"])
def test_our_workbook_imports_back_with_no_change(language):
    examples = [read_study(path.read_bytes()) for path in EXAMPLES.values()]
    for study in (*examples, EVERY_SOURCE, *(parse_study(random_study(seed)) for seed in range(2))):
        if study.events:
            with speaking(language):
                content = write_study_workbook(study, Result())
            found = read_worksheets(content, study)
            assert (found.changes, found.warnings) == ([], [])
            assert len(found.unchanged) == len(study.events) + len(study.factors) + len(study.hazop)


@pytest.mark.parametrize(
    "text", ["=1+1", "a\x0bb\x07\x1f\r\nc ", "صمام الأمان 🔥", "<r>a</r>", "_x000D_", "x" * 500]
)
def test_any_text_stays_text(text):
    data = changed(tank(title=text), "events", "valve", name=text, note=text * 40)
    study = parse_study(data | {"hazop": [{"id": "=H1", "deviation": text, "causes": text * 40}]})
    content = workbook_of(study)
    with ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"<f>1+1" in archive.read(name) for name in archive.namelist())
    assert read_worksheets(content, study).changes == []


def test_the_results_of_another_state_are_left_out():
    tables = read_tables(write_study_workbook(HEATER, calculate(parse_study(tank()))))
    assert "Results" not in [table.name for table in tables]
    assert tables[0].rows[2].cells[0] == "No results"


def test_the_results_say_that_they_are_not_live():
    table = next(table for table in read_tables(workbook_of(parse_study(tank()))) if table.name == "Results")
    assert table.rows[1].cells[0].startswith("Not live")
    spill = next(row.cells for row in table.rows if row.cells[0] == "spill")
    assert spill[2] == pytest.approx(0.5 * (0.01 + 0.99 * 0.1 * 0.2))
    assert spill[5].startswith("Above the tolerable")


def test_it_marks_what_is_incomplete_and_gives_the_figure_behind_a_sil_band():
    data = crewed(missions=[mission(residual=None)], measures=[{"id": "M"}])
    data = changed(data, "events", "sensor", probability={"exponential_rate": 1e-6})
    study = parse_study(data)
    book = write_study_workbook(study, calculate(study, Options(measures=True)))
    rows = {(table.name, row.cells[0]): row.cells for table in read_tables(book) for row in table.rows}
    assert "Incomplete: it rests on stop." in rows["Measures", "M"]
    assert "stop" in rows["BORA worksheet", "operator"]
    assert rows["Results", "trip"][-1].startswith("Its average over the mission is 1.43×10⁻².")


def test_a_workbook_that_is_written_row_by_row_holds_the_same(monkeypatch):
    def contents():
        book = CalamineWorkbook.from_filelike(io.BytesIO(workbook_of(HEATER)))
        sheets = map(book.get_sheet_by_name, book.sheet_names)
        return {sheet.name: (sheet.to_python(), sheet.merged_cell_ranges) for sheet in sheets}

    whole = contents()
    monkeypatch.setattr("app.formats.workbook._MOST_IN_MEMORY", 0)
    assert contents() == whole
    assert whole["BORA worksheet"][1]
