"""“Go to”: the list in the Ctrl+K dialog, and the same as a page for a browser with no script."""

from fastapi import Request, Response

from app.platform.web.forms import page_router
from app.platform.web.templating import render
from app.studies.access import Viewing
from app.studies.jumping import destinations, search_elsewhere
from app.studies.pages.frame import study_page

router = page_router("/studies/{study_id}/jump")


@router.get("")
def jump_page(request: Request, opened: Viewing, q: str = "") -> Response:
    found = destinations(opened, q)
    more = search_elsewhere(opened, q)
    return study_page(
        request, opened, "studies/navigation/page.html", step="jump", found=found, more=more, q=q
    )


@router.get("/options")
def options(request: Request, opened: Viewing, q: str = "") -> Response:
    found = destinations(opened, q)
    return render(request, "studies/navigation/options.html", found=found, more=search_elsewhere(opened, q))
