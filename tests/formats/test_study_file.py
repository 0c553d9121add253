import json
import random
import re
from pathlib import Path

import pytest
import yaml

from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.study_file import join_studies, read_study, write_json, write_yaml
from app.language.errors import InputError
from tests.support.studies import changed, random_study, tank

IDS = [
    "007",
    "no",
    "null",
    "~",
    "1e3",
    "0,1",
    "1.10",
    "<<",
    "=",
    "*a",
    "a: b",
    "# c",
    "- d",
    "{e}",
    "'",
    "é/😀",
]
PIECES = [
    *IDS,
    " ",
    "  ",
    "\n",
    "\n\n",
    "\r\n",
    "\t",
    "\x0b",
    "\x1a",
    "\x7f",
    "\x85",
    "\u2028",
    "\ufeff",
    "\uffff",
    "\u00a0",
]
PIECES += ["\\", '"', "---", "...", "|", "word " * 30]

both = pytest.mark.parametrize("write", [write_yaml, write_json])


def check_round_trip(study, write):
    again = read_study(write(study).encode())
    assert again == study
    assert again.hash == study.hash


@both
def test_studies_come_back_equal(write):
    check_round_trip(read_study(EXAMPLES["heater"].read_bytes()), write)
    for seed in range(8):
        check_round_trip(parse_study(random_study(seed)), write)


@both
def test_awkward_text_comes_back_equal(write):
    rng = random.Random(1)
    notes = PIECES + ["".join(rng.choices(PIECES, k=rng.randint(2, 6))) for _ in range(400)]
    tasks = [{"id": f"T{n}", "note": note} for n, note in enumerate(notes)] + [{"id": tag} for tag in IDS]
    study = parse_study(tank(tasks=tasks))
    assert [task.note for task in study.tasks[: len(notes)]] == notes
    check_round_trip(study, write)


def test_an_ordinary_yaml_reader_sees_the_same_data():
    study = parse_study(
        changed(tank(tasks=[{"id": tag} for tag in IDS]), "events", "valve", probability=1e-7)
    )
    assert write_yaml(study).startswith("format: 1\ntitle: Tank\n")
    assert yaml.safe_load(write_yaml(study)) == json.loads(write_json(study))


@pytest.mark.parametrize("typed", ["1e-3", "1,0E-3", "0,001", "'0.001'", "0.1 %"])
def test_a_file_s_numbers_are_read_as_in_a_form(typed):
    text = f"format: 1\ntitle: T\nevents:\n  - id: E\n    probability: {typed}\n"
    assert read_study(text.encode()).events[0].probability == 0.001


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "The file is empty"),
        ("# only a comment", "The file is empty"),
        ("[1]", "not a study file"),
        ('{\n// draft\n"format": 1}', "Line 2: JSON cannot hold comments"),
        ("format: 1\ntitle: T\nevents: [{id: E, probability: 0,001}]", "“E”.*decimal comma in quotes"),
        ('{"format": 1, "title": "T", "events": [{"id": "E", "probability": 1e-999}]}', "“E”.*too small"),
        ('{"format": 1, "title": "\\ud800"}', "title: .*broken character"),
    ],
)
def test_a_file_that_would_be_misread_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_study(text.encode())


def test_several_files_make_one_study():
    data = tank()
    parts = [data | {"events": data["events"][:2]}, {"format": 1, "title": "B", "events": data["events"][2:]}]
    assert join_studies(parts) == parse_study(data)
    with pytest.raises(InputError, match="newer Parapet"):
        join_studies([data, {"format": 2}])
    with pytest.raises(InputError, match="A list is needed"):
        join_studies([data, {"format": 1, "events": "valve"}])


def test_the_manual_s_example_is_a_study():
    page = (Path(__file__).parents[2] / "docs/integrators/file-format.md").read_text(encoding="utf-8")
    study = read_study(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1].encode())
    assert list(study.scenario) == ["S1", "S2"]
