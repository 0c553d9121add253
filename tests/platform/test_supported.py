import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from app.platform.supported import obstacle

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("machine", "cause"),
    [
        (((3, 10), "Linux", "x86_64"), "needs Python 3.11 to 3.14, and this is 3.10"),
        (((3, 15), "Darwin", "arm64"), "needs Python 3.11 to 3.14, and this is 3.15"),
        (((3, 12), "Darwin", "x86_64"), "not built for Darwin on x86_64"),
    ],
)
def test_a_machine_without_wheels_is_told_why(machine, cause):
    assert cause in obstacle(*machine)


def test_a_supported_machine_meets_no_obstacle():
    assert obstacle((3, 14), "Darwin", "arm64") == obstacle((3, 11), "Linux", "aarch64") == ""


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_says_so_before_it_installs_anything(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt", "app/platform/supported.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "sitecustomize.py").write_text(
        "import platform; platform.system, platform.machine = lambda: 'Darwin', lambda: 'x86_64'"
    )
    command = [shutil.which("make"), "run", f'PYTHON="{sys.executable}"']
    made = subprocess.run(
        command, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True, timeout=60
    )
    assert (made.returncode, "not built for Darwin on x86_64" in made.stderr) == (2, True)
    assert not (tmp_path / ".venv").exists()
