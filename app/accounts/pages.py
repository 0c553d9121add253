"""Signing in, one's own account, and the administrator's list of people."""

from typing import Annotated, Any

from fastapi import Depends, Request, Response
from sqlalchemy.orm import Session

from app.accounts import credentials, service
from app.accounts.access import Administrator, SignedIn, Visitor
from app.accounts.models import PasswordLink, User
from app.language.errors import refusal
from app.language.messages import Message
from app.platform import cookies
from app.platform.errors import NotFoundError
from app.platform.forms import Form, Posted, page_router
from app.platform.templating import local_path, redirect, render
from app.platform.web import OPEN, Db, absolute, access_rule, client_address

router = page_router()


def enter(request: Request, db: Session, user: User, path: str) -> Response:
    """Sign the browser in under a new session, whatever it had before."""
    if earlier := request.cookies.get(cookies.SESSION):
        credentials.end_session(db, earlier)
    response = redirect(path)
    token = credentials.start_session(db, user)
    cookies.set_cookie(request, response, cookies.SESSION, token, credentials.SESSION_LASTS)
    return response


@router.get("/sign-in", dependencies=OPEN)
def sign_in_page(request: Request, _visitor: Visitor) -> Response:
    return render(request, "accounts/sign_in.html")


@router.post("/sign-in", dependencies=OPEN)
def sign_in(request: Request, db: Db, form: Posted, _visitor: Visitor, next: str = "/") -> Response:
    address = client_address(request)
    if user := credentials.check_password(
        db, email=form["email"], password=form["password"], address=address
    ):
        return enter(request, db, user, local_path(next))
    form.error = refusal(Message("The email address or the password is wrong."))
    return render(request, "accounts/sign_in.html", form=form)


@router.post("/sign-out", dependencies=OPEN)
def sign_out(request: Request, db: Db) -> Response:
    credentials.end_session(db, request.cookies.get(cookies.SESSION, ""))
    response = redirect("/")
    response.delete_cookie(cookies.SESSION)
    return response


@access_rule
def _link(db: Db, token: str, _visitor: Visitor) -> PasswordLink:
    return service.open_link(db, token)


HeldLink = Annotated[PasswordLink, Depends(_link)]


@router.get("/welcome/{token}")
def welcome_page(request: Request, link: HeldLink) -> Response:
    name = link.user.name if link.user and link.user.name != link.user.email else ""
    return render(request, "accounts/welcome.html", form=Form.of({"name": name}), invited=link.user)


@router.post("/welcome/{token}")
def welcome(request: Request, db: Db, link: HeldLink, form: Posted) -> Response:
    with form.catching(db):
        user = service.use_link(db, link, email=form["email"], name=form["name"], password=form["password"])
        return enter(request, db, user, "/")
    return render(request, "accounts/welcome.html", form=form, invited=link.user)


def _account(request: Request, db: Session, user: User, form: Form, **context: Any) -> Response:
    form.values.setdefault("name", user.name)
    tokens = credentials.tokens_of(db, user)
    return render(request, "accounts/account.html", form=form, account=user, tokens=tokens, **context)


@router.get("/account")
def account_page(request: Request, db: Db, user: SignedIn, saved: bool = False) -> Response:
    return _account(request, db, user, Form(), saved=saved)


@router.post("/account")
def change_account(request: Request, db: Db, user: SignedIn, form: Posted) -> Response:
    with form.catching(db):
        match form["do"]:
            case "password":
                service.change_password(db, user, current=form["current"], password=form["password"])
                return enter(request, db, user, "/account?saved=1")
            case "token":
                token = credentials.add_token(
                    db, user, name=form["purpose"].strip() or "API", read_only=bool(form["read_only"])
                )
                return _account(request, db, user, Form(), new_token=token)
            case "revoke":
                credentials.revoke_token(db, user, form.whole_number("token"))
            case _:
                service.rename(user, name=form["name"])
        return redirect("/account?saved=1")
    return _account(request, db, user, form)


@router.get("/admin/people")
def people_page(request: Request, db: Db, admin: Administrator) -> Response:
    return render(request, "accounts/people.html", people=service.all_users(db), admin=admin)


@router.post("/admin/people")
def change_people(request: Request, db: Db, admin: Administrator, form: Posted) -> Response:
    handed: dict[str, Any] = {}
    with form.catching(db):
        if form["do"] == "invite":
            person = service.add_user(
                db, email=form["email"], name=form["name"], is_admin=bool(form["admin"])
            )
        elif (found := db.get(User, form.whole_number("person"))) is not None:
            person = found
        else:
            raise NotFoundError
        if form["do"] == "standing":
            service.set_standing(
                db, person, by=admin, is_admin=bool(form["is_admin"]), is_active=bool(form["is_active"])
            )
            return redirect("/admin/people")
        handed = {"link": absolute(request, service.issue_link(db, person)), "linked": person}
    shown = Form() if handed else form
    return render(
        request, "accounts/people.html", form=shown, people=service.all_users(db), admin=admin, **handed
    )
