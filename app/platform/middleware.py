"""What happens around every request: its language, its size limit and the security headers."""

import re
import secrets

from fastapi import Request, Response
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.formats.text import LARGEST_FILE
from app.language.messages import LANGUAGES, speaking
from app.platform import cookies

LARGEST_REQUEST = LARGEST_FILE + 2**20

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}
_WISH = re.compile(r"\s*([a-z]+)[\w-]*\s*(?:;\s*q=([01](?:\.[0-9]*)?))?\s*")


def language_of(request: Request) -> str:
    if (chosen := request.cookies.get(cookies.LANGUAGE, "")) in LANGUAGES:
        return chosen
    parts = request.headers.get("accept-language", "").lower()[:200].split(",")
    wishes = [wish for part in parts if (wish := _WISH.fullmatch(part)) and wish[1] in LANGUAGES]
    return max(wishes, key=lambda wish: float(wish[2] or 1))[1] if wishes else "en"


class Surroundings:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request = Request(scope)
        known = request.cookies.get(cookies.BROWSER)
        request.state.browser = known or secrets.token_urlsafe(32)
        declared = request.headers.get("content-length", "")
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            if declared.isdecimal() and int(declared) > LARGEST_REQUEST:
                raise HTTPException(413)
            message = await receive()
            received += len(message.get("body", b""))
            if received > LARGEST_REQUEST:
                raise HTTPException(413)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                headers.setdefault("Cache-Control", "private, no-cache" if "etag" in headers else "no-store")
                if not known and headers.get("content-type", "").startswith("text/html"):
                    carrier = Response()
                    cookies.set_cookie(
                        request, carrier, cookies.BROWSER, request.state.browser, cookies.A_YEAR
                    )
                    headers.append("set-cookie", carrier.headers["set-cookie"])
            await send(message)

        with speaking(language_of(request)):
            await self.app(scope, receive_within_limit, send_with_headers)
