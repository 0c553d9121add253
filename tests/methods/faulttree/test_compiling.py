import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import app.methods

SOURCE = """
from app.methods.faulttree.compiling import kernel

@kernel
def double(number):
    return 2 * number
"""


@pytest.mark.parametrize("user_cache", ["cache", "__pycache__/cache"], ids=["user cache", "no cache"])
def test_a_kernel_runs_when_its_folder_cannot_be_written(tmp_path, monkeypatch, user_cache):
    # A file in the folder's place stops root too, which permissions would not.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / user_cache))
    assert runpy.run_path(str(tmp_path / "doubling.py"))["double"](21) == 42


OUTER = """
from app.methods.constants import FACTOR
from app.methods.faulttree.compiling import kernel

@kernel
def scale(number):
    return FACTOR * number
"""
USE = "from app.methods.outer import scale; print(scale(7), sum(scale.stats.cache_hits.values()))"


@pytest.fixture
def checkout(tmp_path):
    """A copy of the mathematics, with a kernel that builds in a constant from another file."""
    methods = tmp_path / "app" / "methods"
    shutil.copytree(Path(app.methods.__file__).parent, methods, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "app" / "__init__.py").touch()
    (methods / "outer.py").write_text(OUTER)
    (methods / "constants.py").write_text("FACTOR = 2")
    return tmp_path


def result_and_hits(checkout, first="pass"):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(checkout / "kernels")}
    command = [sys.executable, "-B", "-c", f"{first}; {USE}"]
    return subprocess.check_output(command, cwd=checkout, env=environment, text=True).strip()


def test_a_change_in_another_file_compiles_a_kernel_again(checkout):
    assert [result_and_hits(checkout), result_and_hits(checkout)] == ["14 0", "14 1"]
    (checkout / "app/methods/constants.py").write_text("FACTOR = 3")
    assert result_and_hits(checkout) == "21 0"
    assert len(list(checkout.rglob("*.nbc"))) == 1


def test_a_process_that_is_upgraded_while_it_runs_leaves_no_old_arithmetic_behind(checkout):
    upgrade = "import app.methods.constants as old; open(old.__file__, 'w').write('FACTOR = 3')"
    assert result_and_hits(checkout, upgrade) == "14 0"
    assert result_and_hits(checkout) == "21 0"
