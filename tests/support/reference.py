import os
from pathlib import Path

import pytest


def reference_study(name):
    """The worked study from which an example was written."""
    peers = os.environ.get("PARAPET_PEER_DATA")
    if not peers or not (path := Path(peers).parent / "reference" / f"{name}.yaml").exists():
        pytest.skip("there is no reference folder beside PARAPET_PEER_DATA")
    return path
