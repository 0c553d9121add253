"""Where Postgres listens. A folder gets the same address each time, so a restart keeps URLs valid."""

import hashlib
import itertools
import os
import re
import socket
import sys
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from app.platform.embedded.folder import Folder, is_mine, make_dir
from app.platform.embedded.programs import Account

ROLE = DATABASE = "parapet"

# Short enough for a socket (103 bytes on macOS), and with nothing that libpq, a URL or a shell reads
# in a special way.
PLAIN_PATH = re.compile(r"[A-Za-z0-9_./-]{1,75}")


def make_runtime_dir(folder: Folder, account: Account) -> Path:
    """The folder for what lasts only while Postgres runs: its socket, and any copy of its programs."""
    inside = folder.state / "run"
    if sys.platform == "win32" or (PLAIN_PATH.fullmatch(str(inside)) and account.can_enter(folder.state)):
        make_dir(inside)
        return inside
    # Not TMPDIR, which may be long or private, and differs between processes.
    digest = hashlib.sha256(os.fsencode(folder.path)).hexdigest()[:16]
    for attempt in itertools.count():
        outside = Path(f"/tmp/parapet-{digest}-{attempt}")
        make_dir(outside)
        if is_mine(outside) and not outside.is_symlink():  # Anybody may have taken the name.
            break
    return outside


def listen(folder: Folder, account: Account, runtime: Path) -> tuple[str, dict[str, str]]:
    """The URL to connect to, and the Postgres settings that make it so."""
    if sys.platform == "win32":
        port = _free_port(folder)
        url = f"postgresql://{ROLE}:{folder.password.read_text('ascii')}@127.0.0.1:{port}/{DATABASE}"
        return url, {"listen_addresses": "127.0.0.1", "port": str(port), "unix_socket_directories": ""}
    sockets = runtime / "socket"
    sockets.mkdir(mode=0o700)
    account.own(sockets)
    return f"postgresql://{ROLE}@/{DATABASE}?host={sockets}", {
        "listen_addresses": "",
        "port": "5432",
        "unix_socket_directories": str(sockets),
        "unix_socket_permissions": "0700",
    }


def _free_port(folder: Folder) -> int:
    with socket.socket() as probe:
        with suppress(OSError):
            probe.bind(("127.0.0.1", urlsplit(folder.url.read_text("ascii")).port or 0))
            return int(probe.getsockname()[1])
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
