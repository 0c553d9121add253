import json
import math

import pytest
import yaml
from typer.testing import CliRunner

from app.cli import cli
from app.examples import EXAMPLES
from tests.support.missions import crewed, mission
from tests.support.studies import changed, tank

BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
BAD = {
    "cycle": (changed(tank(), "gates", "no-trip", inputs=["no-trip"]), "Gate “no-trip”", "cycle"),
    "unknown id": (changed(tank(), "barriers", "trip", fails_when="x"), "Barrier “trip”", "does not exist"),
    "duplicate id": (changed(tank(), "events", "sensor", id="valve"), "Event “valve”", "already taken"),
    "above one": (changed(tank(), "events", "valve", probability=1.2), "Event “valve”", "outside 0 to 1"),
    "nan": (changed(tank(), "events", "valve", probability=math.nan), "Event “valve”", "not a number"),
    "limits": (changed(tank(), "events", "valve", limits={"low": 0.1, "high": 1}), "“valve”", "not enclose"),
    "k above n": (
        changed(tank(), "gates", "no-trip", type="atleast", min=3),
        "“no-trip”",
        "3 inputs but has 2",
    ),
    "misspelt key": (changed(tank(), "gates", "no-trip", imputs=[]), "“no-trip”", "Did you mean “inputs”"),
    "newer format": (tank(format=2), "format", "newer Parapet"),
}


def calc(*arguments):
    return CliRunner().invoke(cli, ["calc", *map(str, arguments)])


@pytest.fixture
def saved(tmp_path):
    def save(text, name="study.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def check_refused(path, *words):
    run = calc(path, "--json")
    assert (run.exit_code, run.stdout) == (2, "")
    [message] = run.stderr.splitlines()
    for word in (str(path), *words):
        assert word in message


def test_json_gives_the_whole_result():
    run = calc(EXAMPLES["heater"], "--json")
    assert run.exit_code == 0
    result = json.loads(run.stdout)
    assert result["scenarios"]["A"]["revised"] == pytest.approx(7.798635e-5, rel=5e-7)
    assert result["events"]["FIC-3200A"]["modifier"] == pytest.approx(2.10625)


def test_the_table_shows_exact_and_textbook_figures_and_verdicts():
    rows = [" ".join(line.split()) for line in calc(EXAMPLES["heater"]).stdout.splitlines()]
    assert any(
        row.startswith("A 1.59e-05 7.80e-05 ×4.92 5.89e-08 1.44e-06 FT-3200B, PLC-322A") for row in rows
    )
    assert "explosion 3.42e-06 1.43e-05 ×4.18 1.00e-05 EXCEEDED" in rows


def test_a_study_s_text_is_not_markup(saved):
    run = calc(saved(json.dumps(tank(title="[/bold] \x1b[2J Tank"))))
    assert "[/bold]  [2J Tank" in run.stdout


def test_an_unfinished_study_is_calculated_as_far_as_it_goes(saved):
    path = saved(json.dumps(changed(tank(), "events", "valve", probability=None)))
    run = calc(path)
    assert run.exit_code == 0
    assert "no generic probability yet" in run.stdout
    assert json.loads(calc(path, "--json").stdout)["scenarios"]["S"]["revised"] is None


def test_several_files_make_one_study(saved):
    logic = saved(yaml.safe_dump(tank(events=[])))
    events = saved(json.dumps({"format": 1, "events": tank()["events"]}), "events.json")
    assert json.loads(calc(logic, events, "--json").stdout)["scenarios"]["S"]["generic"] == pytest.approx(
        0.0149
    )


@pytest.mark.parametrize("write", [yaml.safe_dump, json.dumps])
@pytest.mark.parametrize("flaw", BAD)
def test_bad_input_exits_2_with_one_message(saved, flaw, write):
    data, *words = BAD[flaw]
    check_refused(saved(write(data)), *words)


def test_an_alias_bomb_exits_2(saved):
    check_refused(saved(BOMB), "Line", "alias")


def test_a_missing_file_and_a_folder_exit_2(tmp_path):
    check_refused(tmp_path / "nothing.yaml", "No such file")
    check_refused(tmp_path)


def test_a_free_tree_is_analysed_beside_the_barriers_and_incomplete_totals_say_so(saved):
    data = crewed(missions=[mission(residual=None)], measures=[{"id": "M"}])
    data["gates"].append({"id": "free", "type": "and", "inputs": ["sensor", "valve"]})
    said = calc(saved(json.dumps(data), "study.json"), "--cut-sets", "--measures").stdout
    assert "Cut sets of gate free: 1" in said
    assert "Cut sets of gate no-trip" not in said
    assert "Cut sets of scenario S (incomplete)" in said
    assert "(incomplete)" in next(line for line in said.splitlines() if "As it is" in line)
