"""Errors as answers: a problem document for the API, a page for the browser."""

import logging
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from sqlalchemy.exc import OperationalError
from starlette.exceptions import HTTPException

from app.document.fields import shortened
from app.document.parsing import flaws_from
from app.formats.text import LARGEST_FILE
from app.language.errors import InputError, dotted
from app.language.messages import Message, _
from app.platform import audit
from app.platform.errors import NotFoundError, NotSignedInError, RequestError, status_of
from app.platform.web import client_address, cookies, is_api
from app.platform.web.api import PROBLEM_JSON, FaultDetail, ProblemDocument
from app.platform.web.middleware import security_headers
from app.platform.web.templating import redirect, render, with_query

log = logging.getLogger(__name__)

_NEVER_SHOWN_AGAIN = ("csrf", "password", "current")
_DETAILS = {
    404: NotFoundError.default,
    413: Message("The file is larger than {limit} MB.", limit=LARGEST_FILE // 2**20),
}


def _answer(request: Request, status: int, detail: str, **extras: Any) -> Response:
    if not is_api(request):
        # Some errors come before anyone has looked the session up. Its cookie is enough to choose the menu.
        presumed = {"name": "", "is_admin": False} if cookies.SESSION in request.cookies else None
        user = getattr(request.state, "user", presumed)
        return render(request, "error.html", status=status, code=status, detail=detail, user=user)
    problem = ProblemDocument(title=HTTPStatus(status).phrase, status=status, detail=detail, **extras)
    headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "60"}, 503: {"Retry-After": "2"}}
    return JSONResponse(problem.model_dump(), status, headers.get(status), PROBLEM_JSON)


def _bad_input(request: Request, error: InputError) -> Response:
    return _answer(
        request,
        status_of(error),
        str(error),
        errors=[
            FaultDetail(element=flaw.element, field=dotted(flaw.path), message=str(flaw.cause))
            for flaw in error.flaws
        ],
        current=getattr(error, "current", None),
    )


def _invalid_request(request: Request, error: RequestValidationError) -> Response:
    if not is_api(request) or any(problem["loc"][0] == "path" for problem in error.errors()):
        return refused(request, NotFoundError())
    flaws = [replace(flaw, path=flaw.path[1:] or flaw.path) for flaw in flaws_from(error.errors())]
    if isinstance(error.body, dict) and isinstance(stated := error.body.get("id"), str):
        subject = Message("Element “{id}”", id=shortened(stated))
        flaws = [replace(flaw, subject=subject, element=shortened(stated)) for flaw in flaws]
    return _bad_input(request, InputError(*flaws))


def _ask_to_sign_in(request: Request) -> Response:
    if "hx-request" in request.headers:
        return _answer(
            request, 401, _("You are signed out. Sign in again in another tab, then try again here.")
        )
    typed = [item for item in getattr(request.state, "typed", ()) if item[0] not in _NEVER_SHOWN_AGAIN]
    if typed and cookies.SESSION in request.cookies:
        return render(request, "accounts/signed_out.html", status=401, typed=typed)
    here = request.url.path + (f"?{request.url.query}" if request.url.query else "")
    return redirect(with_query("/sign-in", next=here if request.method == "GET" and here != "/" else None))


def refused(request: Request, error: RequestError) -> Response:
    if isinstance(error, NotSignedInError) and not is_api(request):
        return _ask_to_sign_in(request)
    user = getattr(request.state, "user_id", None)
    # To an outsider a study does not exist, so a user's 404 may be a refusal too.
    if error.status in (401, 403, 429) or (error.status == 404 and user):
        # The route's pattern, since a path may hold a token.
        route = getattr(request.scope.get("route"), "path", "")
        ids = {name: value for name, value in request.path_params.items() if name.endswith("_id")}
        audit.refused(
            "request", status=error.status, route=route, ids=ids, user=user, address=client_address(request)
        )
    return _answer(request, error.status, str(error))


def _http_error(request: Request, error: HTTPException) -> Response:
    response = _answer(request, error.status_code, str(_DETAILS.get(error.status_code, error.detail)))
    response.headers.update(error.headers or {})
    return response


def _database_down(request: Request, error: OperationalError) -> Response:
    log.error("The database did not answer: %s", error.orig)
    return _answer(request, 503, _("The database did not answer. Try again in a moment."))


def _crashed(request: Request, _error: Exception) -> Response:
    response = _answer(request, 500, _("Something went wrong on our side. Nothing was changed."))
    # This answer is sent from outside the middleware.
    response.headers.update(security_headers(request.scope) | {"Cache-Control": "no-store"})
    return response


def answer_errors(app: FastAPI) -> None:
    app.exception_handler(InputError)(_bad_input)
    app.exception_handler(RequestValidationError)(_invalid_request)
    app.exception_handler(RequestError)(refused)
    app.exception_handler(HTTPException)(_http_error)
    app.exception_handler(OperationalError)(_database_down)
    app.exception_handler(Exception)(_crashed)
