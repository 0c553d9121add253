"""What happens around every request: its sender, host, language and size, and the security headers."""

import re
import secrets
from typing import Any

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.formats.text import LARGEST_FILE
from app.language.messages import LANGUAGES, _, speaking
from app.platform import audit
from app.platform.web import client_address, cookies, hosts

LARGEST_REQUEST = LARGEST_FILE + 2**20

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; object-src 'none'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
_HTTPS_HEADERS = _HEADERS | {"Strict-Transport-Security": "max-age=31536000; includeSubDomains"}
_WISH = re.compile(r"\s*([a-z]+)[\w-]*\s*(?:;\s*q=([01](?:\.[0-9]*)?))?\s*")


def language_of(request: Request) -> str:
    if (chosen := request.cookies.get(cookies.LANGUAGE, "")) in LANGUAGES:
        return chosen
    parts = request.headers.get("accept-language", "").lower()[:200].split(",")
    wishes = [wish for part in parts if (wish := _WISH.fullmatch(part)) and wish[1] in LANGUAGES]
    return max(wishes, key=lambda wish: float(wish[2] or 1))[1] if wishes else "en"


def security_headers(scope: Scope) -> dict[str, str]:
    return _HTTPS_HEADERS if cookies.over_https(scope) else _HEADERS


def _host_refusal(request: Request) -> Response | None:
    host = request.headers.get("host", "")
    # A load balancer checks health under whatever name it has for this process.
    if hosts.is_allowed(host, request.app.state.settings) or request.scope["path"] == "/healthz":
        return None
    audit.refused("host", host=host[:100], address=client_address(request))
    advice = _("Parapet does not answer to this name. An administrator can add it to PARAPET_ALLOWED_HOSTS.")
    return PlainTextResponse(advice, 400)


class Surroundings:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        serve: Any = self._serve
        if proxies := scope["app"].state.settings.trusted_proxies:
            serve = ProxyHeadersMiddleware(serve, [str(network) for network in proxies])
        await serve(scope, receive, send)

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        cookies.keep_own_cookies(scope)
        request = Request(scope)
        # Before anything is read, so that a page holds every change up to this moment.
        request.state.moment = request.app.state.hub.moment()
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
                for name, value in security_headers(scope).items():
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
            await (_host_refusal(request) or self.app)(scope, receive_within_limit, send_with_headers)
