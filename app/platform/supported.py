"""Whether the pinned dependencies have wheels for this machine.

`make` runs this file before anything is installed, so it imports nothing of ours and suits an old Python too.
"""

import platform
import sys

OLDEST, NEWEST = (3, 11), (3, 14)
_MACHINES = (("Linux", "x86_64"), ("Linux", "aarch64"), ("Darwin", "arm64"), ("Windows", "AMD64"))


def obstacle(version: "tuple[int, int]", system: str, machine: str) -> str:
    """Nothing, if there is none."""
    if not OLDEST <= version <= NEWEST:
        oldest, newest, this = (f"{major}.{minor}" for major, minor in (OLDEST, NEWEST, version))
        return (
            f"Parapet needs Python {oldest} to {newest}, and this is {this}. "
            f"Remove .venv if it is there, and try: make run PYTHON=python{newest}"
        )
    if (system, machine) not in _MACHINES:
        return (
            f"Some of Parapet's dependencies are not built for {system} on {machine}. It runs on Linux "
            "(x86-64 or ARM), on a Mac with Apple silicon and a Python built for it, or on Windows (x86-64). "
            "Elsewhere, use Docker: see docs/administrators/deployment.md."
        )
    return ""


if __name__ == "__main__":
    sys.exit(obstacle(sys.version_info[:2], platform.system(), platform.machine()) or None)
