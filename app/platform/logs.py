"""Logs, as plain text or JSON lines, and the id that ties a request to its lines."""

import json
import logging
import re
import secrets
import time
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from sqlalchemy.exc import StatementError
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.platform.settings import Settings

HEADER = "X-Request-ID"
_HARMLESS_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{7,63}")
_ROUTINE = ("/healthz", "/static", "/studies/{study_id}/presence")
# At lower levels these would quote statements and posted data, or drown our own lines.
_CHATTY = (
    "sqlalchemy",
    "psycopg",
    "python_multipart",
    "sse_starlette",
    "httpx",
    "httpx2",
    "httpcore",
    "numba",
)

_request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

log = logging.getLogger("app.requests")


def request_id() -> str | None:
    return _request_id.get()


def _fields_of(record: logging.LogRecord) -> dict[str, Any]:
    # The job queue describes the job in each line that it writes about one.
    job = getattr(record, "job", {})
    found = {
        "request_id": request_id(),
        "job_id": job.get("id"),
        "run_id": job.get("task_kwargs", {}).get("run_id"),
        **getattr(record, "fields", {}),
    }
    return {name: value for name, value in found.items() if value is not None}


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        fields = "".join(f" {name}={value}" for name, value in _fields_of(record).items())
        return f"{self.formatTime(record)} {record.levelname} {record.name}: {record.message.strip()}{fields}"


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage().strip(),
            **_fields_of(record),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def _hide_parameters(record: logging.LogRecord) -> bool:
    """A failed statement would otherwise be logged with its values: a code, or part of a study."""
    error = record.exc_info[1] if record.exc_info else None
    while error is not None:
        if isinstance(error, StatementError):
            error.hide_parameters = True
        error = error.__context__
    return True


def log_handler(settings: Settings) -> logging.Handler:
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if settings.log_format == "json" else _Text())
    handler.addFilter(_hide_parameters)
    return handler


def start_logging(settings: Settings) -> None:
    level = settings.log_level or ("info" if settings.log_format == "json" else "warning")
    handler = log_handler(settings)
    handler.setLevel(level.upper())
    logging.basicConfig(level=handler.level, handlers=[handler])
    logging.captureWarnings(True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(logging.WARNING)


class RequestLog:
    """Gives each request an id, and a line with its route: the path or query may hold a secret."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        given = Headers(scope=scope).get(HEADER, "")
        identity = given if _HARMLESS_ID.fullmatch(given) else secrets.token_hex(8)
        # Never reset: each request has a task of its own, in which the server logs a crash after we return.
        _request_id.set(identity)
        state = scope.setdefault("state", {})
        started, status = time.perf_counter(), None

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message)[HEADER] = identity
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        finally:
            is_static = scope["path"].startswith("/static/")
            route = "/static" if is_static else getattr(scope.get("route"), "path", None)
            fields = {
                "method": scope["method"],
                "route": route,
                "status": status,
                "milliseconds": round((time.perf_counter() - started) * 1000, 1),
                "user_id": state.get("user_id"),
                "client": (scope.get("client") or [None])[0],
            }
            is_routine = route in _ROUTINE and status in (200, 304)
            log.log(logging.DEBUG if is_routine else logging.INFO, "Request", extra={"fields": fields})
