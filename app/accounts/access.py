"""Who is asking. Pages know a user by a cookie; the API only by a bearer token, so it needs no CSRF check."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from sqlalchemy.orm import Session

from app.accounts.credentials import find_token, user_of_session
from app.accounts.models import User
from app.language.messages import Message
from app.platform.errors import ForbiddenError, NotSignedInError
from app.platform.web import Db, access_rule, cookies, is_api, settings_of

_bearer = HTTPBearer(auto_error=False, description="Make a token on your account page.")


async def _bearer_token(given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]) -> str:
    return given.credentials if given else ""


Bearer = Annotated[str, Depends(_bearer_token)]


def browser_user(session: Session, request: Request, *, in_use: bool = False) -> User | None:
    token = request.cookies.get(cookies.SESSION)
    return user_of_session(session, token, settings_of(request), in_use=in_use) if token else None


def sender_of(session: Session, request: Request) -> int | None:
    """Whose turn an upload takes, whichever token or browser sends it. It allows nothing."""
    if is_api(request):
        token = find_token(session, request.headers.get("authorization", "").partition(" ")[2].strip())
        return token.user_id if token else None
    user = browser_user(session, request)
    return user.id if user else None


def _visitor(request: Request, db: Db, bearer: Bearer) -> User | None:
    if is_api(request):
        token = find_token(db, bearer) if bearer else None
        request.state.user_id = token and token.user_id
        if token and token.read_only and request.method not in ("GET", "HEAD"):
            raise ForbiddenError(Message("This token is read-only."))
        return token.user if token else None
    # A page that refreshes itself does not show that anyone is at the screen.
    by_itself = "parapet-unattended" in request.headers or (
        request.method == "GET"
        and ("hx-request" in request.headers or "text/event-stream" in request.headers.get("accept", ""))
    )
    user = browser_user(db, request, in_use=not by_itself)
    request.state.user_id = user and user.id
    # Plain values, since an error page is drawn after the transaction has ended.
    request.state.user = user and {"name": user.name, "is_admin": user.is_admin}
    return user


Visitor = Annotated[User | None, Depends(_visitor)]


@access_rule
async def _signed_in(visitor: Visitor) -> User:
    if visitor is None:
        raise NotSignedInError
    return visitor


SignedIn = Annotated[User, Depends(_signed_in)]


@access_rule
async def _administrator(user: SignedIn) -> User:
    if not user.is_admin:
        raise ForbiddenError
    return user


Administrator = Annotated[User, Depends(_administrator)]
