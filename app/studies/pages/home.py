"""The list of studies, and making one."""

from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.accounts.access import SignedIn, Visitor
from app.accounts.models import User
from app.document.study import FORMAT
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.errors import NotFoundError
from app.platform.processes.uploads import Reading, read_here
from app.platform.web import OPEN, Db
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of_query
from app.platform.web.templating import redirect, render
from app.studies import service
from app.studies.models import StudyRecord
from app.studies.pages.frame import Addresses
from app.studies.pages.uploads import uploaded_model

router = page_router()


def _home(
    request: Request,
    db: Session,
    user: User | None,
    form: Form,
    page: int = 1,
    shelf: service.Shelf = "current",
) -> Response:
    examples = service.examples(db)
    if user is None:
        return render(request, "studies/landing.html", examples=examples)
    latest_first = (StudyRecord.deleted_at.desc(), StudyRecord.updated_at.desc(), StudyRecord.number)
    studies = sheet_of_query(db, service.studies_of(user, shelf).order_by(*latest_first), page)
    return render(request, "studies/list.html", form=form, studies=studies, shelf=shelf, examples=examples)


@router.get("/", dependencies=OPEN)
def home(
    request: Request, db: Db, visitor: Visitor, page: int = 1, shelf: service.Shelf = "current"
) -> Response:
    return _home(request, db, visitor, Form(), page, shelf)


@router.post("/")
def new_study(request: Request, db: Db, user: SignedIn, form: Posted, read: Reading = read_here) -> Response:
    with form.catching(db):
        if form["do"] != "upload":
            study = parse_study(form.data("title") | {"format": FORMAT})
        elif form.files or form.all("kept"):
            study = uploaded_model(form, read)
        else:
            raise refusal(Message("Choose a file."), "file")
        return redirect(Addresses(service.create_study(db, study, owner=user).id).page())
    return _home(request, db, user, form)


@router.get("/examples/{name}", dependencies=OPEN)
def example(name: str) -> Response:
    if name not in EXAMPLES:
        raise NotFoundError
    return redirect(Addresses(service.example_id(name)).page())
