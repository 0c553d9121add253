"""The administrator's pages, as an API."""

from datetime import datetime
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Path, Request
from pydantic import BaseModel, ConfigDict, Field

from app.accounts import credentials, identities
from app.accounts import service as accounts
from app.accounts.access import Administrator
from app.accounts.models import User
from app.administration import failures, workers
from app.document.fields import Line, Part
from app.language.messages import Message
from app.platform.errors import ConflictError, NotFoundError
from app.platform.web import Db, absolute, settings_of
from app.platform.web.api import Page, Paging, api_router
from app.runs.models import Run

router = api_router("Administration")

Key = Annotated[int, Path(ge=1, le=10**15)]


class UserDetail(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    email: str
    name: str
    is_admin: bool
    is_active: bool
    created_at: datetime


class NewUser(Part):
    email: accounts.Email
    name: Line = ""
    is_admin: bool = False


class UserChange(Part):
    is_admin: bool | None = None
    is_active: bool | None = None


class Invitation(BaseModel):
    user: UserDetail
    link: str | None = Field(description="To choose a password, once. Null if passwords are turned off.")


def _person(db: Db, _admin: Administrator, user_id: Key) -> User:
    if (user := db.get(User, user_id)) is None or user.imported_as:
        raise NotFoundError
    return user


Person = Annotated[User, Depends(_person)]


@router.get("/admin/users")
def list_users(db: Db, _admin: Administrator, paging: Paging) -> Page[UserDetail]:
    users, cursor = paging.of_list(accounts.all_users(db))
    return Page(items=[UserDetail.model_validate(user) for user in users], next=cursor)


@router.post("/admin/users", status_code=201)
def invite_user(request: Request, db: Db, _admin: Administrator, new: NewUser) -> Invitation:
    user = accounts.add_user(db, email=new.email, name=new.name, is_admin=new.is_admin)
    return issue_password_link(request, db, user)


@router.patch("/admin/users/{user_id}")
def change_user(db: Db, admin: Administrator, user: Person, change: UserChange) -> UserDetail:
    standing = {"is_admin": user.is_admin, "is_active": user.is_active} | change.model_dump(exclude_none=True)
    accounts.set_standing(db, user, by=admin, **standing)
    return UserDetail.model_validate(user)


@router.post("/admin/users/{user_id}/link", status_code=201)
def issue_password_link(request: Request, db: Db, user: Person) -> Invitation:
    """It voids the user's earlier link."""
    if not user.is_active:
        raise ConflictError(Message("This account is deactivated. Reactivate it first."))
    # Or the answer, link and all, would be stored for a retry. Only a link's digest may be.
    request.state.to_keep = None
    has_passwords = settings_of(request).oidc_keep_passwords
    link = absolute(request, accounts.issue_link(db, user)) if has_passwords else None
    return Invitation(user=UserDetail.model_validate(user), link=link)


@router.delete("/admin/users/{user_id}/sessions", status_code=204)
def end_user_sessions(db: Db, user: Person) -> None:
    credentials.end_sessions(db, user)


@router.delete("/admin/users/{user_id}/single-sign-on", status_code=204)
def unlink_single_sign_on(db: Db, admin: Administrator, user: Person) -> None:
    """Whoever next signs in with this email address gets the account."""
    identities.unbind(db, user, by=admin)


@router.get("/admin/workers")
def list_workers(request: Request, db: Db, _admin: Administrator) -> Page[workers.WorkerState]:
    return Page(items=workers.all_workers(db, settings_of(request)), next=None)


@router.get("/admin/queues")
def list_queues(db: Db, _admin: Administrator) -> Page[workers.QueueState]:
    return Page(items=workers.all_queues(db), next=None)


@router.get("/admin/failed-runs")
def list_failed_runs(db: Db, _admin: Administrator, paging: Paging) -> Page[failures.FailedRun]:
    runs, cursor = paging.of_query(db, failures.failed_runs(), Run.number)
    return Page(items=failures.describe_runs(db, runs), next=cursor)


@router.post("/admin/failed-runs/{run_id}/retry", status_code=204)
def retry_failed_run(db: Db, _admin: Administrator, run_id: UUID) -> None:
    failures.retry_run(db, run_id)


@router.get("/admin/failed-jobs")
def list_failed_jobs(db: Db, _admin: Administrator) -> Page[failures.FailedJob]:
    """The latest 200. They are kept for a day."""
    return Page(items=failures.failed_jobs(db), next=None)


@router.post("/admin/failed-jobs/{job_id}/retry", status_code=204)
def retry_failed_job(db: Db, _admin: Administrator, job_id: Key) -> None:
    failures.retry_job(db, job_id)
