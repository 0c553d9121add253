"""The package `parapet`, and imports from where things were in an earlier release."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import parapet
from tests.support.studies import tank

ROOT = Path(__file__).parents[1]


def python(code, folder):
    command = [sys.executable, "-W", "default", "-c", code]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


def test_the_manuals_example_prints_what_it_says(capsys, tmp_path, monkeypatch):
    page = ROOT / "docs/integrators/python.md"
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), "utf-8")
    runpy.run_path("example.py")
    assert capsys.readouterr().out == "".join(re.findall(r"```text\n(.*?)```", text, re.S))


@pytest.mark.parametrize("name", ["study.yaml", "study.json", "model.xml"])
def test_what_is_saved_loads_with_the_same_figures(name, tmp_path):
    study = parapet.load(str(parapet.EXAMPLES["pressure-trip"]))
    parapet.save(study, tmp_path / name)
    before, after = (
        parapet.calculate(one).barriers["trip"] for one in (study, parapet.load(tmp_path / name))
    )
    assert after.revised == pytest.approx(before.revised)


def test_a_copy_with_a_change_is_calculated_as_changed():
    study = parapet.Study.model_validate(tank())
    assert parapet.calculate(study).scenarios["S"].generic == pytest.approx(0.0149)
    events = (study.event["overfill"].model_copy(update={"frequency": 5}), *study.events[1:])
    assert parapet.calculate(study.model_copy(update={"events": events})).scenarios[
        "S"
    ].generic == pytest.approx(0.149)


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: parapet.load("nowhere.yaml"), "nowhere.yaml"),
        (lambda: parapet.load(), "Choose a file"),
        (lambda: parapet.calculate(tank(), sample=10), "Did you mean “samples”"),
        (lambda: parapet.calculate(tank(gates=[])), "no-trip"),
        (lambda: parapet.save(tank(), "study.doc"), "cannot write"),
    ],
)
def test_bad_input_is_one_kind_of_error(action, words):
    with pytest.raises(parapet.InputError, match=words):
        action()


def test_it_needs_no_server_and_no_database_and_warns_of_nothing(tmp_path):
    code = "import parapet as p, sys; p.calculate(p.load(p.EXAMPLES['heater'])); print(*sys.modules)"
    run = python(code, tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    assert not {"fastapi", "starlette", "uvicorn", "sqlalchemy", "psycopg"} & set(run.stdout.split())


@pytest.mark.parametrize("code", ["import parapet", "import app, parapet"])
def test_a_users_own_app_is_named_as_the_obstacle(code, tmp_path):
    (tmp_path / "app.py").write_text("")
    assert f"{tmp_path / 'app.py'} is in the way" in python(code, tmp_path).stderr


def test_an_old_import_warns_at_its_own_line_and_gives_the_same_thing(tmp_path):
    code = (
        "from app.document.bora.trees import Event as New\n"
        "from app.document.trees import Event\n"
        "from app.document.nets import Net\n"
        "import app.methods.petri.limits\n"
        "from app.calculation import solver\n"
        "from app.calculation.model import solver as new\n"
        "solver.MOST_GATES_ALL_SHOWN = 7\n"
        "print(Event is New, new.MOST_GATES_ALL_SHOWN, app.methods.petri.limits.MOST_TOKENS > 0)"
    )
    run = python(code, tmp_path)
    assert run.stdout == "True 7 True\n"
    assert "<string>:2: DeprecationWarning: app.document.trees is now app.document.bora.trees." in run.stderr
    assert "<string>:3: DeprecationWarning: app.document.nets.Net is now" in run.stderr
