"""Each reader gives a result or a refusal. What it accepts can be calculated, and written back."""

import json
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from app.calculation.calculate import calculate
from app.calculation.nets.simulator import Simulator, simulating_here
from app.calculation.options import Options
from app.document.expressions import parse_assignment, parse_delay, parse_expression, written
from app.document.laws import parse_law
from app.document.plans.durations import parse_time
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.experience import read_experience
from app.formats.experience.columns import Choices
from app.formats.models import read_model, write_model
from app.formats.panels.excalibur import read_excalibur
from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.writing import write_workbook
from app.formats.study_file import read_study
from app.formats.workbook import write_study_workbook
from app.formats.worksheets.importing import read_worksheets
from app.formats.worksheets.preview import preview_of
from app.language.dates import format_date, parse_date
from app.language.errors import FieldError, InputError
from app.language.numbers import format_number, format_typed, parse_number
from tests.robustness import samples
from tests.robustness.conftest import members_of
from tests.robustness.fuzzing import (
    EFFORT,
    Crashes,
    as_bytes,
    draws,
    spoiled_bytes,
    spoiled_data,
    spoiled_text,
)
from tests.support.studies import tank

REFUSALS = (InputError, FieldError)
STUDY = samples.everything("x")
VOCABULARY = (
    *(
        "log",
        "sqrt",
        "pow",
        "mod",
        "div",
        "min",
        "max",
        "ite",
        "if",
        "time",
        "exp_law",
        "nlog",
        "unif",
        "beta",
    ),
    *("nand", "iff", "cardinality", "switch", "histogram", "gamma-deviate", "beta-deviate", "MGL", "rule"),
)


def use(study):
    """Once a study is accepted, a calculation may not refuse it. A format may."""
    with suppress(*REFUSALS):
        for extension in ("xml", "pnml"):
            write_model(study, extension, simulator=Simulator(simulating_here(), 20))
    try:
        options = Options(cut_sets=True, importance=True, time=True, measures=True, samples=8, histories=20)
        result = calculate(study, options)
        json.dumps(result.model_dump(mode="json"), allow_nan=False, ensure_ascii=False).encode()
        write_study_workbook(study, result)
        for extension in ("json", "yaml"):
            assert read_study(write_model(study, extension)).hash == study.hash, f"{extension} differs"
    except REFUSALS as error:
        raise AssertionError(f"Accepted, then refused: {error}") from error


def number(text):
    value = parse_number(text)
    assert format_number(value)
    assert parse_number(format_typed(value)) == value


def expression(text):
    parsed = parse_expression(text)
    assert parse_expression(written(parsed)) == parsed


def event(**fields):
    study = {
        "format": 1,
        "title": "T",
        "events": [{"id": "E", "probability": 0.1} | fields],
        "mission_time": 9,
    }
    use(parse_study(study | {"gates": [{"id": "G", "type": "or", "inputs": ["E"]}]}))


def model(text):
    use(read_model([("model", as_bytes(text))]))


def worksheet(text):
    found = read_worksheets(as_bytes(text), parse_study(tank()))
    preview_of(found, 1).model_dump_json()
    use(found.study)


def experience(holding):
    def read(text):
        data = parse_study(STUDY).experience[0]
        data = data if holding == "log" else type(data)(id="new")
        accepted = read_experience(as_bytes(text), holding, data, Choices()).accepted()
        use(parse_study({"format": 1, "title": "T", "experience": [accepted.data()]}))

    return read


# The reader, the number of tries, and good inputs.
READERS = {
    "numbers": (number, 300, "1.5e-3", "2,5 %", "3·10-7", "1 000,5", "1×10⁻⁴"),
    "dates": (lambda text: format_date(parse_date(text)), 200, "2020-02-29", "30/12/09", "2021-03-15 10:30"),
    "durations": (parse_time, 200, "10 min", "5 to 10 min", "0.25", "unif(1, 2) h"),
    "expressions": (expression, 300, '!a & #p >= 2 | -"b c" * (1e-3 + 2) / 4 < max(1, 2)'),
    "assignments": (parse_assignment, 100, "count = count + 1"),
    "delays": (parse_delay, 100, "exp_law(rate * 2)", "unif(1, 2)"),
    "laws": (parse_law, 100, "nlog(1e-6, 3)", "unif(0.01, 0.03)"),
    "calculated": (
        lambda text: event(probability={"expression": text}),
        10,
        "1 - e_power(-0.01 * 2) / max(2, 3)",
    ),
    "sampled": (lambda text: event(uncertainty=text), 10, "nlog(0.1, 3)", "unif(0.01, 0.3)", "beta(2, 18)"),
    "yaml": (model, 10, *(EXAMPLES[name].read_text("utf-8") for name in ("metro", "pressure-trip"))),
    "open-psa": (model, 25, samples.OPEN_PSA),
    "pnml": (model, 20, samples.PNML),
    "pnpro": (model, 20, samples.PNPRO),
    "dtt": (lambda text: read_excalibur(as_bytes(text), samples.RLS.encode()), 100, samples.DTT),
    "rls": (lambda text: read_excalibur(samples.DTT.encode(), as_bytes(text)), 50, samples.RLS),
    "worksheets": (worksheet, 10, samples.WORKSHEET, samples.HAZOP),
    "periods": (experience("periods"), 15, samples.PERIODS),
    "logs": (experience("log"), 10, samples.LOG),
}


@pytest.mark.parametrize("name", READERS)
def test_spoiled_text(name):
    read, tries, *good = READERS[name]
    for text in good:
        read(text)
    crashes, draw = Crashes(), draws(name)
    for _try in range(tries * EFFORT):
        text = spoiled_text(original := draw.choice(good), draw, VOCABULARY)
        with crashes.noting(
            [line for line in text.split("\n") if line not in original.split("\n")], REFUSALS
        ):
            read(text)
    crashes.check()


def test_a_spoiled_study():
    crashes, draw = Crashes(), draws("study")
    for _try in range(8 * EFFORT):
        data, change = spoiled_data(STUDY, draw)
        with crashes.noting(change, REFUSALS):
            use(read_study(json.dumps(data).encode()))
    crashes.check()


def zipped(members):
    with ZipFile(file := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_a_spoiled_workbook():
    xlsx = write_workbook({"Events": [["Tag", "Probability"], ["Leak", 0.5]]})
    xls = (Path(__file__).parents[1] / "formats/merged.xls").read_bytes()
    crashes, draw = Crashes(), draws("workbook")
    for attempt in range(40 * EFFORT):
        members = members_of(draw.choice((xlsx, zipped(samples.ODS))))
        name = draw.choice([name for name in members if "theme" not in name and "docProps" not in name])
        members[name] = as_bytes(spoiled_text(members[name].decode(), draw))
        for content in (zipped(members), spoiled_bytes(xlsx, draw), spoiled_bytes(xls, draw)):
            with crashes.noting((attempt, content[:2], name), REFUSALS):
                read_tables(content)
    crashes.check()
    assert read_tables(zipped(samples.ODS))[0].rows
