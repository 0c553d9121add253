import json

import pytest
from typer.testing import CliRunner

from app.cli import cli

DTT = """* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95
    1 Expert 1    1         Leak 1 LOG  1.00000E+0000  2.00000E+0000  4.00000E+0000  Leaks a year
    1 Expert 1    2          Delay UNI  1.00000E+0001  2.00000E+0001  3.00000E+0001
    2 Expert 2    1         Leak 1 LOG  5.00000E+0000  6.00000E+0000  7.00000E+0000
    2 Expert 2    2          Delay UNI -9.99500E+0002 -9.99500E+0002 -9.99500E+0002
"""


def run(folder, *options, dtt=DTT, rls="    1         Leak 1  3.00000E+0000 LOG\n"):
    (folder / "panel.dtt").write_text(dtt)
    if rls:
        (folder / "PANEL.RLS").write_text(rls)
    return CliRunner().invoke(cli, ["pool", str(folder / "panel.dtt"), *options])


def test_json_holds_experts_and_pools(tmp_path):
    result = json.loads(run(tmp_path, "--json").stdout)
    # Chi-square with three degrees of freedom, at -2 ln 0.45.
    assert result["experts"]["Expert 1"]["calibration"] == pytest.approx(0.660, abs=1e-3)
    assert result["pools"]["item_optimised"]["quantiles"]["Delay"] == [10, 20, 30]


def test_tables_show_robustness(tmp_path):
    assert "item Leak 1" in run(tmp_path, "--robustness").stdout


def test_without_true_values_only_equal_weights_are_given(tmp_path):
    result = run(tmp_path, "--json", rls=None)
    assert list(json.loads(result.stdout)["pools"]) == ["equal"]
    assert "panel.rls" in result.stderr


@pytest.mark.parametrize(("value", "cause"), [("9", "rising"), ("0", "above zero"), ("", "all 3")])
def test_a_bad_answer_is_named(tmp_path, value, cause):
    result = run(tmp_path, dtt=DTT.replace("5.00000E+0000", value))
    assert result.exit_code == 2
    assert "Line 4, expert Expert 2, item Leak 1" in result.stderr
    assert cause in result.stderr
