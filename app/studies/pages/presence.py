"""For the script that shows who else is here."""

from app.document.fields import LONGEST_LINE
from app.platform.web.forms import Posted, page_router
from app.platform.web.templating import local_path
from app.studies import presence
from app.studies.access import Viewing
from app.studies.pages.frame import addresses

router = page_router("/studies/{study_id}")

_LONGEST_ADDRESS = 4000


@router.post("/presence")
def report_presence(opened: Viewing, form: Posted) -> list[presence.Colleague]:
    # Others are offered it as a link, so it must be a page of this study.
    home, page = addresses(opened).page(), local_path(form["page"])
    is_ours = page.startswith(f"{home}/") and len(page) <= _LONGEST_ADDRESS
    presence.report(
        opened, page if is_ours else home, form["at"][:LONGEST_LINE], has_focus=bool(form["focus"])
    )
    return presence.colleagues(opened)
