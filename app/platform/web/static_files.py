"""Style sheets and scripts. An address names its file's content, so that a browser may keep it for good."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from app.platform.bundled import STATIC

# Not left to `mimetypes`, which believes Windows's registry. A browser refuses a script sent as `text/plain`.
_MEDIA_TYPES = {
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
}


@lru_cache(maxsize=256)
def _version(path: str, _modified: int) -> str:
    return f"v={hashlib.sha256(Path(path).read_bytes()).hexdigest()[:12]}"


def static_address(name: str) -> str:
    path = f"{STATIC}/{name}"
    return f"/static/{name}?{_version(path, os.stat(path).st_mtime_ns)}"  # noqa: PTH116 (a third of the time)


class VersionedFiles(StaticFiles):
    def file_response(
        self,
        full_path: "str | os.PathLike[str]",
        stat_result: os.stat_result,
        scope: Scope,
        status_code: int = 200,
    ) -> Response:
        response = super().file_response(full_path, stat_result, scope, status_code)
        if "content-type" in response.headers and (known := _MEDIA_TYPES.get(Path(full_path).suffix)):
            response.headers["Content-Type"] = known
        # During an upgrade, an older server may be asked for the newer file.
        if scope["query_string"] == _version(str(full_path), stat_result.st_mtime_ns).encode():
            response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
        return response
