"""Signing in, and one's own account."""

from datetime import timedelta
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from sqlalchemy.orm import Session

from app.accounts import credentials, guessing, service
from app.accounts.access import SignedIn, Visitor
from app.accounts.models import PasswordLink, User
from app.language.errors import refusal
from app.language.messages import Message
from app.platform import audit
from app.platform.database import now
from app.platform.errors import ForbiddenError, TooManyAttemptsError
from app.platform.tokens import digest
from app.platform.web import OPEN, Db, access_rule, client_address, cookies, settings_of
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import local_path, redirect, render

router = page_router()

# The cookie outlasts its session, so that a form sent too late is known for one and kept.
_COOKIE_OUTLASTS = timedelta(days=30)


def enter(request: Request, db: Session, user: User, path: str, *, by: str = "password") -> Response:
    """Sign the browser in under a new session, whatever it had before."""
    if earlier := request.cookies.get(cookies.SESSION):
        credentials.end_session(db, earlier)
    response = redirect(path)
    hours, address = settings_of(request).session_hours, client_address(request)
    token = credentials.start_session(db, user, hours=hours, address=address)
    cookies.set_cookie(request, response, cookies.SESSION, token, timedelta(hours=hours) + _COOKIE_OUTLASTS)
    guessing.remember_browser(db, user, request.state.browser)
    audit.done("sign-in", user=user.id, by=by, address=address)
    return response


def _passwords_are_on(request: Request) -> bool:
    return settings_of(request).oidc_keep_passwords


def _need_passwords(request: Request) -> None:
    if not _passwords_are_on(request):
        raise ForbiddenError(Message("Passwords are switched off here. Use single sign-on."))


def _holder(request: Request, db: Session, email: str, password: str) -> User | None:
    _need_passwords(request)
    address, browser = client_address(request), request.state.browser
    return guessing.check_password(db, email=email, password=password, address=address, browser=browser)


def sign_in_form(request: Request, form: Form, next: str, status: int | None = None) -> Response:
    settings = settings_of(request)
    return render(request, "accounts/sign_in.html", form=form, status=status, settings=settings, next=next)


@router.get("/sign-in", dependencies=OPEN)
def sign_in_page(request: Request, _visitor: Visitor, next: str = "") -> Response:
    return sign_in_form(request, Form(), next)


@router.post("/sign-in", dependencies=OPEN)
def sign_in(request: Request, db: Db, form: Posted, _visitor: Visitor, next: str = "/") -> Response:
    try:
        if user := _holder(request, db, form["email"], form["password"]):
            return enter(request, db, user, local_path(next))
    except TooManyAttemptsError as error:
        form.error = refusal(error.default)
        return sign_in_form(request, form, next, error.status)
    form.error = refusal(Message("The email address or the password is wrong."))
    return sign_in_form(request, form, next)


@router.post("/sign-out", dependencies=OPEN)
def sign_out(request: Request, db: Db) -> Response:
    credentials.end_session(db, request.cookies.get(cookies.SESSION, ""))
    response = redirect("/")
    cookies.delete_cookie(request, response, cookies.SESSION)
    return response


@access_rule
def _link(request: Request, db: Db, token: str, _visitor: Visitor) -> PasswordLink:
    if (link := service.open_link(db, token)).user:
        _need_passwords(request)
    return link


HeldLink = Annotated[PasswordLink, Depends(_link)]


def _welcome(request: Request, link: PasswordLink, form: Form) -> Response:
    passwords = _passwords_are_on(request)
    return render(request, "accounts/welcome.html", form=form, invited=link.user, passwords=passwords)


@router.get("/welcome/{token}")
def welcome_page(request: Request, link: HeldLink) -> Response:
    name = link.user.name if link.user and link.user.name != link.user.email else ""
    return _welcome(request, link, Form.of({"name": name}))


@router.post("/welcome/{token}")
def welcome(request: Request, db: Db, link: HeldLink, form: Posted) -> Response:
    with form.catching(db):
        password = form["password"] if _passwords_are_on(request) else None
        user = service.use_link(db, link, email=form["email"], name=form["name"], password=password)
        return redirect("/sign-in") if password is None else enter(request, db, user, "/", by="link")
    return _welcome(request, link, form)


def _account(request: Request, db: Session, user: User, form: Form, **context: Any) -> Response:
    form.values.setdefault("name", user.name)
    context |= {
        "tokens": credentials.tokens_of(db, user),
        "sessions": credentials.sessions_of(db, user, settings_of(request)),
        "this_session": digest(request.cookies[cookies.SESSION]),
        "has_password": _passwords_are_on(request) and user.password_hash is not None,
        "now": now(),
    }
    return render(request, "accounts/account.html", form=form, account=user, **context)


@router.get("/account")
def account_page(request: Request, db: Db, user: SignedIn, saved: bool = False) -> Response:
    return _account(request, db, user, Form(), saved=saved)


@router.post("/account")
def change_account(request: Request, db: Db, user: SignedIn, form: Posted) -> Response:
    # Outside the block, which would undo the count of a wrong guess.
    if form["do"] == "password" and not _holder(request, db, user.email, form["current"]):
        form.error = refusal(Message("This is not your current password."), "current")
        return _account(request, db, user, form)
    with form.catching(db):
        match form["do"]:
            case "password":
                service.set_password(db, user, form["password"])
                return enter(request, db, user, "/account?saved=1")
            case "sign-out":
                credentials.end_sessions(db, user)
                response = redirect("/sign-in")
                cookies.delete_cookie(request, response, cookies.SESSION)
                return response
            case "token":
                name = form["purpose"].strip() or "API"
                days = form.whole_number("days") if form["days"] else credentials.TOKEN_DAYS
                token = credentials.add_token(
                    db, user, name=name, read_only=bool(form["read_only"]), days=days
                )
                return _account(request, db, user, Form(), new_token=token)
            case "revoke":
                credentials.revoke_token(db, user, form.whole_number("token"))
            case _:
                service.rename(user, name=form["name"])
        return redirect("/account?saved=1")
    return _account(request, db, user, form)
