import runpy

import pytest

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
