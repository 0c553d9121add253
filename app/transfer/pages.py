"""The pages that export and import a whole study, and the link from an adopted value to its workshop."""

from uuid import UUID

from fastapi import Request, Response
from sqlalchemy import select

from app.accounts.access import SignedIn
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.processes.uploads import Reading, read_here
from app.platform.web import Db, client_address
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect, render
from app.studies.access import Viewing
from app.studies.pages.frame import study_page
from app.transfer.access import Exporting
from app.transfer.exporting import export_file
from app.transfer.importing import import_study
from app.workshops.models import Workshop

router = page_router()


@router.get("/studies/{study_id}/move")
def export_page(request: Request, opened: Exporting) -> Response:
    unrevealed = select(Workshop).filter_by(study_id=opened.record.id, state="open").order_by(Workshop.number)
    workshops = opened.session.scalars(unrevealed).all()
    return study_page(request, opened, "transfer/export.html", step="sharing", workshops=workshops)


@router.get("/studies/{study_id}/move/download")
def download_export(opened: Exporting) -> Response:
    return export_file(opened)


@router.get("/import")
def import_page(request: Request, _user: SignedIn) -> Response:
    return render(request, "transfer/import.html", form=Form())


@router.post("/import")
def upload_export(
    request: Request, db: Db, user: SignedIn, form: Posted, read: Reading = read_here
) -> Response:
    with form.catching(db):
        if len(form.files) != 1:
            raise refusal(Message("Choose a file."), "file")
        record = import_study(db, form.files[0][1], owner=user, address=client_address(request), read=read)
        return redirect(f"/studies/{record.id}")
    return render(request, "transfer/import.html", form=form)


@router.get("/studies/{study_id}/workshops/{workshop}/questions/{question}")
def adopted_question(opened: Viewing, workshop: UUID, question: int) -> Response:
    """An imported study names its workshops by the ids that they had where they were held."""
    here = opened.session.scalar(select(Workshop.id).filter_by(study_id=opened.record.id, origin_id=workshop))
    return redirect(f"/workshops/{here or workshop}/questions/{question}")
