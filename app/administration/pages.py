"""The administrator's pages on workers and failures. The one on people belongs to the accounts."""

from uuid import UUID

from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.accounts.access import Administrator
from app.administration import failures, workers
from app.platform.forms import Form, Posted, page_router
from app.platform.paging import sheet_of_query
from app.platform.templating import redirect, render
from app.platform.web import Db, settings_of

router = page_router("/admin")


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
