"""The way to the identity provider, and back. No database connection is held while it is asked."""

import hmac
from datetime import timedelta
from urllib.parse import quote, unquote

from fastapi import Request, Response
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool

from app.accounts import identities, provider
from app.accounts.pages import enter, sign_in_form
from app.language.errors import InputError, refusal
from app.language.messages import Message
from app.platform import audit
from app.platform.errors import NotFoundError
from app.platform.settings import Settings
from app.platform.tokens import new_token
from app.platform.web import OPEN, absolute, client_address, cookies, in_transaction, settings_of
from app.platform.web.forms import Form, page_router
from app.platform.web.templating import local_path, redirect, with_query

router = page_router("/sign-in/sso")

_ATTEMPT = "parapet_sign_on"
_ATTEMPT_LASTS = timedelta(minutes=15)
_LONGEST_PATH = 2000
_FAILED = Message(
    "Single sign-on did not work. Try again; if it lasts, an administrator finds why in the log."
)


def _settings(request: Request) -> Settings:
    if not (settings := settings_of(request)).oidc_issuer:
        raise NotFoundError
    return settings


def _attempt(request: Request, secret: str) -> provider.Attempt:
    return provider.Attempt(secret, absolute(request, f"{router.prefix}/callback"))


def _refused(request: Request, error: InputError, path: str, status: int, why: str) -> Response:
    audit.refused("single sign-on", why=why, address=client_address(request))
    form = Form()
    form.error = error
    return sign_in_form(request, form, path, status)


@router.get("", dependencies=OPEN)
def leave(request: Request, next: str = "/") -> Response:
    settings, secret = _settings(request), new_token()
    # Another site must not sign someone in without their asking.
    if request.headers.get("sec-fetch-site") == "cross-site":
        return redirect(with_query("/sign-in", next=next))
    try:
        response = redirect(provider.authorization_url(settings, _attempt(request, secret)))
    except provider.ProviderError as error:
        return _refused(request, refusal(_FAILED), next, 502, str(error))
    path = quote(next, safe="")
    kept = f"{secret}.{path if len(path) <= _LONGEST_PATH else ''}"
    cookies.set_cookie(request, response, _ATTEMPT, kept, _ATTEMPT_LASTS)
    return response


@router.get("/callback", dependencies=OPEN)
async def come_back(request: Request, state: str = "", code: str = "", error: str = "") -> Response:
    settings = _settings(request)
    secret, _dot, kept = request.cookies.get(_ATTEMPT, "").partition(".")
    attempt, path = _attempt(request, secret), local_path(unquote(kept))
    if not secret or not hmac.compare_digest(
        state.encode(errors="replace"), attempt.derived("state").encode()
    ):
        cause = Message("This sign-in took too long, or was started in another browser. Try again.")
        return _refused(request, refusal(cause), path, 400, "unknown state")
    if code:
        response = await _admit(request, settings, attempt, code, path)
    else:
        cause = Message("Your identity provider did not sign you in.")
        response = _refused(request, refusal(cause), path, 403, error[:100])
    cookies.delete_cookie(request, response, _ATTEMPT)
    return response


async def _admit(
    request: Request, settings: Settings, attempt: provider.Attempt, code: str, path: str
) -> Response:
    try:
        claimed = await run_in_threadpool(provider.redeem, settings, attempt, code)
    except provider.ProviderError as error:
        return _refused(request, refusal(_FAILED), path, 502, str(error))

    def signed_in(db: Session) -> Response:
        return enter(request, db, identities.user_for(db, claimed, settings), path, by="single sign-on")

    try:
        return await in_transaction(request, signed_in)
    except InputError as error:
        return _refused(request, error, path, 403, f"subject {claimed.subject}: {error}")
