"""Cookies, and the token that proves a form came from one of our pages."""

import hashlib
import hmac
from datetime import timedelta

from fastapi import Request, Response
from starlette.types import Scope

SESSION = "parapet_session"
BROWSER = "parapet_browser"
LANGUAGE = "parapet_language"
A_YEAR = timedelta(days=365)

# A browser takes a cookie so named only from this very host, over HTTPS.
_PREFIX = "__Host-"


def over_https(scope: Scope) -> bool:
    return bool(
        scope["scheme"] == "https" or (scope["app"].state.settings.public_url or "").startswith("https:")
    )


def set_cookie(request: Request, response: Response, name: str, value: str, lasting: timedelta) -> None:
    secure = over_https(request.scope)
    response.set_cookie(
        _PREFIX + name if secure else name,
        value,
        max_age=int(lasting.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=secure,
    )


def delete_cookie(request: Request, response: Response, name: str) -> None:
    set_cookie(request, response, name, "", timedelta())


def keep_own_cookies(scope: Scope) -> None:
    """Over HTTPS, routes see only the prefixed cookies, under their plain names."""
    if over_https(scope):
        prefix = _PREFIX.encode()
        sent = b";".join(value for name, value in scope["headers"] if name == b"cookie").split(b";")
        own = [pair.removeprefix(prefix) for part in sent if (pair := part.strip(b" ")).startswith(prefix)]
        others = [header for header in scope["headers"] if header[0] != b"cookie"]
        scope["headers"] = [*others, (b"cookie", b"; ".join(own))]


def _signed(request: Request, text: str) -> str:
    return hmac.new(request.state.browser.encode(), text.encode(), hashlib.sha256).hexdigest()[:32]


def csrf_token(request: Request) -> str:
    """One half is bound to this browser, the other also to its session, if it has one."""
    return _signed(request, "browser") + _signed(request, f"session {request.cookies.get(SESSION, '')}")


def csrf_matches(request: Request, token: str, *, any_session: bool) -> bool:
    length = 32 if any_session else None
    return hmac.compare_digest(token[:length].encode(errors="replace"), csrf_token(request)[:length].encode())
