"""What compiled code may be made of: every source file of the mathematics."""

import hashlib
from pathlib import Path

_FOLDER = Path(__file__).parent


def fingerprint() -> str:
    files = sorted(
        (path.relative_to(_FOLDER).as_posix(), path.read_bytes()) for path in _FOLDER.rglob("*.py")
    )
    whole = b"".join(name.encode() + hashlib.sha256(content).digest() for name, content in files)
    return hashlib.sha256(whole).hexdigest()[:16]
