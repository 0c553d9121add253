"""Cookies, and the token that proves a form came from one of our pages."""

import hashlib
import hmac
from datetime import timedelta

from fastapi import Request, Response

SESSION = "parapet_session"
BROWSER = "parapet_browser"
LANGUAGE = "parapet_language"
A_YEAR = timedelta(days=365)


def set_cookie(request: Request, response: Response, name: str, value: str, lasting: timedelta) -> None:
    public_url = request.app.state.settings.public_url or ""
    response.set_cookie(
        name,
        value,
        max_age=int(lasting.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=request.scope["scheme"] == "https" or public_url.startswith("https:"),
    )


def csrf_token(request: Request) -> str:
    """Bound to this browser and to its session, if it has one."""
    session = request.cookies.get(SESSION, "")
    return hmac.new(request.state.browser.encode(), session.encode(), hashlib.sha256).hexdigest()
