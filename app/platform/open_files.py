"""Each live page holds a connection, and systems allow a process 256 or 1,024 unless it asks for more."""

import logging
import sys
from contextlib import suppress

# A room of 1,000 has a stream and a request open for each phone. macOS grants no more than this.
WANTED = 10_240

log = logging.getLogger(__name__)


def allow_many_connections() -> None:
    if sys.platform == "win32":
        return
    import resource

    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if allowed == resource.RLIM_INFINITY or allowed >= WANTED:
        return
    with suppress(OSError, ValueError):
        wanted = WANTED if most == resource.RLIM_INFINITY else min(WANTED, most)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))
        allowed = wanted
    if allowed < 4096:
        log.warning("This process may hold %d connections, too few for a large workshop.", allowed)
