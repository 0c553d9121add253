"""Who may start and cancel a study's runs."""

from app.calculation.options import Options
from app.platform.errors import ForbiddenError
from app.runs import service, simulations  # noqa: F401 (its tables belong to the application)
from app.runs.models import Run
from app.studies.access import OpenStudy


def start_run(opened: OpenStudy, options: Options | None = None) -> Run:
    """A run changes nothing in the study, so a viewer who is signed in may ask for one."""
    return service.request_run(
        opened.session, opened.record.id, opened.document, options or Options(), by=opened.user
    )


def may_cancel(opened: OpenStudy, run: Run) -> bool:
    return opened.can_edit or (opened.visitor is not None and run.requested_by == opened.visitor.id)


def cancel_run(opened: OpenStudy, run: Run) -> None:
    if not may_cancel(opened, run):
        raise ForbiddenError
    service.cancel_run(opened.session, run)
