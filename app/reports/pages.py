"""The Report step."""

from fastapi import Request, Response

from app.document.parsing import parse
from app.history.revisions import revisions_of
from app.language.messages import current_language
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.reports import service
from app.reports.models import KEPT_FOR
from app.reports.printing.formats import FORMATS
from app.reports.service import ReportId
from app.studies.access import OpenStudy, Viewing
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}")


def _page(request: Request, opened: OpenStudy, form: Form, asked: str = "") -> Response:
    return study_page(
        request,
        opened,
        "reports/list.html",
        step="reports",
        form=form,
        revisions={one.number: one for one in opened.session.scalars(revisions_of(opened))},
        reports=opened.session.scalars(service.reports_of(opened)).all(),
        asked=asked,
        FORMATS=FORMATS,
        days_kept=KEPT_FOR.days,
    )


@router.get("/reports")
def reports_page(
    request: Request,
    opened: Viewing,
    revision: str = "",
    format: str = "pdf",
    language: str = "",
    asked: str = "",
) -> Response:
    form = Form.of({"revision": revision, "format": format, "language": language or current_language()})
    return _page(request, opened, form, asked)


@router.post("/reports")
def ask_for_report(request: Request, opened: Viewing, form: Posted) -> Response:
    with form.catching(opened.session):
        chosen = form.data("revision", "format", "language")
        report = service.request_report(opened, parse(service.ReportRequest, chosen))
        return redirect(addresses(opened).page("reports", **chosen, asked=report.id))
    return _page(request, opened, form)


@router.get("/reports/{report_id}/file")
def report_file(opened: Viewing, report_id: ReportId) -> Response:
    return service.file_of(opened, report_id)
