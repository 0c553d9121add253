"""The administrator's pages on people, workers and failures."""

from typing import Any
from uuid import UUID

from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.accounts import credentials, identities, service
from app.accounts.access import Administrator
from app.accounts.models import User
from app.administration import failures, workers
from app.platform.errors import NotFoundError
from app.platform.web import Db, absolute, settings_of
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of_query
from app.platform.web.templating import redirect, render

router = page_router("/admin")


def _people(request: Request, db: Session, admin: User, form: Form, **context: Any) -> Response:
    context |= {"people": service.all_users(db), "bound": identities.bound_users(db)}
    passwords = settings_of(request).oidc_keep_passwords
    return render(
        request, "administration/people.html", form=form, admin=admin, passwords=passwords, **context
    )


@router.get("/people")
def people_page(request: Request, db: Db, admin: Administrator) -> Response:
    return _people(request, db, admin, Form())


@router.post("/people")
def change_people(request: Request, db: Db, admin: Administrator, form: Posted) -> Response:
    with form.catching(db):
        if form["do"] == "invite":
            person = service.add_user(
                db, email=form["email"], name=form["name"], is_admin=bool(form["admin"])
            )
        elif (found := db.get(User, form.whole_number("person"))) and not found.imported_as:
            person = found
        else:
            raise NotFoundError
        if form["do"] == "standing":
            service.set_standing(
                db, person, by=admin, is_admin=bool(form["is_admin"]), is_active=bool(form["is_active"])
            )
        elif form["do"] == "sign-out":
            credentials.end_sessions(db, person)
            return _people(request, db, admin, Form(), signed_out=person)
        elif form["do"] == "unbind":
            identities.unbind(db, person, by=admin)
        elif settings_of(request).oidc_keep_passwords:
            link = absolute(request, service.issue_link(db, person))
            return _people(request, db, admin, Form(), link=link, linked=person)
        return redirect("/admin/people")
    return _people(request, db, admin, form)


@router.get("/workers")
def workers_page(request: Request, db: Db, _admin: Administrator) -> Response:
    return render(
        request,
        "administration/workers.html",
        workers=workers.all_workers(db, settings_of(request)),
        queues=workers.all_queues(db),
    )


def _failures(request: Request, db: Session, form: Form, page: int = 1, *, retried: bool = False) -> Response:
    sheet = sheet_of_query(db, failures.failed_runs(), page)
    return render(
        request,
        "administration/failures.html",
        form=form,
        sheet=sheet,
        runs=failures.describe_runs(db, sheet.items),
        jobs=failures.failed_jobs(db),
        retried=retried,
    )


@router.get("/failures")
def failures_page(
    request: Request, db: Db, _admin: Administrator, page: int = 1, retried: bool = False
) -> Response:
    return _failures(request, db, Form(), page, retried=retried)


@router.post("/failures")
def retry(request: Request, db: Db, _admin: Administrator, form: Posted, run: UUID | None = None) -> Response:
    with form.catching(db):
        if run is not None:
            failures.retry_run(db, run)
        else:
            failures.retry_job(db, form.whole_number("job"))
        return redirect("/admin/failures?retried=1")
    return _failures(request, db, form)
