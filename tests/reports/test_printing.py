import io
import json
import re
import shutil
import subprocess
from collections import Counter
from datetime import date
from functools import cache
from importlib import import_module

import docx
import pytest
from typer.testing import CliRunner

from app.calculation.calculate import calculate
from app.calculation.options import THOROUGH, Options
from app.calculation.result.findings import Analysed, Bounds
from app.cli import cli
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.language.messages import speaking
from app.reports.printing import cells, parts, pdf
from app.reports.printing.blocks import Figure, Table
from app.reports.printing.composing import compose
from app.reports.printing.formats import write_report
from app.reports.printing.layout import figure
from app.reports.printing.subject import Subject
from app.reports.printing.tree_sheets import TreeSheets
from app.reports.printing.word import write_word
from tests.support.studies import changed, tank

QUICK = Options.model_validate(THOROUGH.data() | {"samples": 20, "histories": 200})
AWKWARD = '#panic("x") *b* $1$ <w:p> & \\ صمام الأمان 🔥 \x0b\x07=1+1'


def subject_of(study):
    study = parse_study({"format": 1, "title": "T"} | study) if isinstance(study, dict) else study
    return Subject(study, calculate(study, QUICK, inner_gates=True), date(2026, 3, 4))


@cache
def example(name):
    return subject_of(read_study(EXAMPLES[name].read_bytes()))


def blocks_in(report, kind):
    return [block for chapter in report.chapters for block in chapter.blocks if isinstance(block, kind)]


def rows_of(report, caption):
    table = next(table for table in blocks_in(report, Table) if caption in table.caption)
    return [[cell and cell.text for cell in row] for row in table.rows]


def word_text(content):
    return "".join(docx.Document(io.BytesIO(content)).element.body.xpath(".//w:t/text()"))


@pytest.mark.parametrize(
    ("name", "chapter"),
    [
        ("heater", "HAZOP"),
        ("heater", "Measures"),
        ("pressure-trip", "Uncertainty"),
        ("fishing-boat", "Human reliability"),
        ("metro", "Operating experience"),
        ("lpg-plan", "Emergency plans and nets"),
    ],
)
def test_each_example_prints_with_its_own_chapter(name, chapter):
    titles = [one.title.split("\u2002")[1] for one in compose(example(name)).chapters]
    assert chapter in titles
    assert ("HAZOP" in titles) == bool(example(name).study.hazop)
    assert write_report(example(name), "pdf").startswith(b"%PDF")


def test_the_summary_has_generic_beside_revised_and_a_verdict():
    report = compose(example("heater"))
    fireball, explosion = report.chapters[0].blocks[:2]
    assert (fireball.tone, explosion.tone) == ("bad", "bad")
    assert fireball.text.startswith(
        "Fireball: Exceeded. At 5.92×10⁻⁴ per year, it is 5.92 times its tolerable"
    )
    assert "Largest contributors: Shutdown valve 3200" in fireball.text
    assert explosion.text.endswith("which makes it tolerable.")
    fire = ["Fire in the heater", "Serious", "1.59×10⁻⁵", "7.80×10⁻⁵", "×4.92", "1.00×10⁻⁴", "✓\xa0Tolerable"]
    assert fire in rows_of(report, "Outcomes against")


def test_a_tolerable_verdict_comes_with_its_chance_of_being_wrong():
    verdict, chance = compose(example("pressure-trip")).chapters[0].blocks[:2]
    assert (verdict.tone, chance.tone) == ("good", "warn")
    assert re.search(r"The vessel ruptures \(\d+%\)", chance.text)


def test_numbers_and_dates_follow_the_language():
    with speaking("fr"):
        report = compose(example("heater"))
    assert any("7,80×10⁻⁵" in row for row in rows_of(report, ""))
    assert report.cover[0].rows[0][1].text == "4 mars 2026"


def test_an_incomplete_figure_is_marked_and_gets_no_clean_verdict():
    mission = {"id": "M", "residual": 1e-4, "scenarios": [{"id": "untold"}]}
    study = {
        "missions": [mission],
        "events": [{"id": "I", "frequency": 1}, {"id": "E", "probability": {"mission": "M"}}],
        "barriers": [{"id": "B", "fails_when": "E"}],
        "outcomes": [{"id": "O", "tolerable_frequency": 1e-2}],
        "scenarios": [{"id": "S", "initiator": "I", "barriers": ["B"], "outcome": "O"}],
    }
    report = compose(subject_of(study))
    lead = report.chapters[0].blocks[0]
    assert (lead.text.startswith("O: Not shown. Something that it rests on"), lead.tone) == (True, "warn")
    assert blocks_in(report, Table)[0].rows[0][3].note == "Incomplete"


def test_bounds_are_never_shown_as_a_value():
    generic, revised, _change = cells.pair(Analysed(bounds=Bounds(generic=(0.1, 0.2), revised=(0.3, 0.4))))
    assert (generic.text, revised.text, revised.note) == ("0.100 to 0.200", "0.300 to 0.400", "Bounds")


UNFINISHED = {
    "events": [{"id": "E"}, {"id": "I", "initiating": True}],
    "gates": [{"id": "G", "type": "or"}, {"id": "H", "type": "and", "inputs": ["E"]}],
    "barriers": [{"id": "A"}, {"id": "B", "fails_when": "E"}, {"id": "C", "fails_when": "E"}],
    "outcomes": [{"id": "O", "tolerable_frequency": 1}],
    **{
        key: [{"id": "X"}]
        for key in ("scenarios", "missions", "experience", "nets", "measures", "parameters")
    },
    **{key: [{"id": "X"}] for key in ("tasks", "hazop", "factors")},
}


@pytest.mark.parametrize("study", [{}, UNFINISHED])
def test_an_unfinished_study_prints_with_its_problems(study):
    subject = subject_of(study)
    assert write_report(subject, "pdf").startswith(b"%PDF")
    text = word_text(write_report(subject, "docx"))
    assert "Open problems" in text
    assert all(problem.message in text for problem in subject.result.problems)


def test_users_text_stays_text():
    events = [{"id": "E", "name": AWKWARD.replace("\x0b\x07", ""), "note": AWKWARD, "probability": 0.1}]
    gates = [{"id": "G", "type": "or", "inputs": ["E"]}]
    subject = subject_of(
        {"title": events[0]["name"], "description": AWKWARD, "events": events, "gates": gates}
    )
    assert '#panic("x") *b* $1$ <w:p> & \\ صمام الأمان 🔥' in word_text(write_report(subject, "docx"))
    content = write_report(subject, "pdf")
    assert b"DejaVuSans" in content
    if shutil.which("pdftotext"):
        text = subprocess.run(["pdftotext", "-", "-"], input=content, capture_output=True, check=True).stdout
        assert '#panic("x") *b* $1$ <w:p> &' in text.decode()


def test_word_has_every_figure_and_repeats_its_table_headers():
    report = compose(example("pressure-trip"))
    document = docx.Document(io.BytesIO(write_report(example("pressure-trip"), "docx")))
    assert len(document.inline_shapes) == len(blocks_in(report, Figure)) > 2
    headed = [table for table in blocks_in(report, Table) if table.heads]
    assert len(document.element.xpath("//w:tblHeader")) == len(headed) + 1


def test_a_large_tree_has_each_input_once_and_transfers_that_lead_somewhere():
    events = [{"id": f"E{n}", "probability": 1e-3} for n in range(200)]
    gates = [
        {
            "id": f"G{n}",
            "type": "or",
            "inputs": [f"G{k}" for k in (2 * n + 1, 2 * n + 2) if k < 40] + [f"E{n}"],
        }
        for n in range(40)
    ]
    gates[5]["inputs"] += [f"E{n}" for n in range(40, 200)] + ["G3"]
    subject = subject_of({"events": events, "gates": gates})
    cut = TreeSheets(subject.study, subject.result, ["G0"])
    drawn = Counter()
    for sheet in cut.sheets:
        drawing = cut.draw(sheet)
        (fitted,) = figure("", drawing)
        assert fitted.width / float(re.search(r'width="(\d+)"', drawing)[1]) > 0.55
        for node in sheet.root.walk():
            drawn.update((node.element.id, child.element.id) for child in node.inputs if child.role != "more")
            if node.role in ("continued", "more"):
                number = sheet.number + 1 if node.role == "more" else cut.sheet_of[node.element.id]
                assert f">sheet {number}<" in drawing
                assert any(n.element is node.element and n.inputs for n in cut.sheets[number - 1].root.walk())
    assert drawn == Counter((gate["id"], key) for gate in gates for key in gate["inputs"])


def test_the_pdf_gets_users_text_as_data_only(monkeypatch):
    seen = []
    monkeypatch.setattr(pdf, "_typeset", lambda source, files: seen.extend([source, files]) or b"")
    write_report(subject_of({"title": "Zebra"}), "pdf")
    assert "Zebra" not in seen[0]
    assert json.loads(seen[1]["report.json"])["title"] == "Zebra"


@pytest.mark.parametrize(("name", "start"), [("r.PDF", b"%PDF"), ("r.docx", b"PK"), ("r.xlsx", b"PK")])
def test_the_command_writes_by_extension(tmp_path, name, start):
    arguments = ["report", str(EXAMPLES["fishing-boat"]), "--to", str(tmp_path / name), "--language", "fr"]
    assert CliRunner().invoke(cli, arguments).exit_code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "language", "cause"),
    [("r.txt", "en", ".pdf, .docx or .xlsx"), ("r.pdf", "de", "en or fr"), ("no/r.pdf", "en", "folder")],
)
def test_the_command_refuses_before_it_calculates(tmp_path, name, language, cause):
    arguments = ["report", str(EXAMPLES["heater"]), "--to", str(tmp_path / name), "--language", language]
    outcome = CliRunner().invoke(cli, arguments)
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True)


def test_the_largest_contributor_is_not_merely_a_barrier_of_one_event():
    data = changed(tank(), "barriers", "alarm", fails_when="operator")
    for event in "sensor", "valve":
        data = changed(data, "events", event, name="Sticks")
    table = next(one for one in blocks_in(compose(subject_of(data)), Table) if "risk index" in one.caption)
    lead = table.rows[0][-1]
    # Without the sensor, 0.01 is left of 0.406.
    assert (lead.text, lead.note) == ("Sticks", "97.5% of the frequency\nIn every cut set: operator")


def test_bounds_on_a_partial_sum_say_both():
    found = Analysed(bounds=Bounds(generic=(1, 2), revised=(1, 2)), incomplete=["stop"])
    assert cells.pair(found)[1].note == "Bounds\nIncomplete"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_a_pdf_that_is_set_in_parts_says_all_that_a_whole_one_does(monkeypatch):
    def pages_of(content):
        run = subprocess.run(
            ["pdftotext", "-layout", "-", "-"], input=content, capture_output=True, check=True
        )
        return run.stdout.decode().split("\f")[:-1]

    def words(pages):
        return Counter(word for page in pages[2:] for word in re.findall(r"[^\W\d]+|\d\.\d+", page))

    report = compose(example("heater"))
    whole = pages_of(pdf.write_pdf(report))
    monkeypatch.setattr(parts, "MOST_AT_ONCE", 0)
    monkeypatch.setattr(parts, "_PART", 400)
    bound = pages_of(pdf.write_pdf(report))
    assert len(bound) > len(whole)
    assert not words(whole) - words(bound)
    assert f"{len(bound)} / {len(bound)}" in bound[-1]
    for title in ("HAZOP", "Worksheets", "Weights and scores", "Traceability"):
        page = int(re.search(rf"{title}\W+(\d+)", bound[1])[1])
        assert re.search(rf"\d\s+{title}", bound[page - 1])


def test_each_drawing_is_a_picture_of_its_size_in_word():
    report = compose(subject_of(tank()))
    document = docx.Document(io.BytesIO(write_word(report)))
    drawn = blocks_in(report, Figure)
    assert [shape.width.pt for shape in document.inline_shapes] == pytest.approx(
        [one.width for one in drawn], abs=0.01
    )
    images = [document.part.related_parts[key] for key in document.element.xpath("//a:blip/@r:embed")]
    assert [part.image.px_width for part in images] == pytest.approx(
        [one.width * 200 / 72 for one in drawn], abs=1
    )


def test_the_command_gets_the_same_result_from_a_process_of_its_own(monkeypatch):
    command, study = import_module("app.cli.report"), read_study(EXAMPLES["heater"].read_bytes())
    monkeypatch.setattr(command, "_MOST_EVENTS_CALCULATED_HERE", 0)
    assert command._calculated_apart(study).model_dump() == command._calculated(study).model_dump()
