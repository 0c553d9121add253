import os
from pathlib import Path

import pytest

# The LPG plan's indicators, in closed form.
LPG_EXACT = {
    "P1": 0.993611,
    "P2": 0.806461,
    "P3": 0.701003,
    "P4": 0.574713,
    "P5": 0.99,
    "P6": 0.944643,
    "P7": 0.543095,
}


def reference_study(name):
    """The worked study from which an example was written."""
    peers = os.environ.get("PARAPET_PEER_DATA")
    if not peers or not (path := Path(peers).parent / "reference" / f"{name}.yaml").exists():
        pytest.skip("there is no reference folder beside PARAPET_PEER_DATA")
    return path
