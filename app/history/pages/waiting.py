"""Tells a reviewer what waits for them."""

from fastapi import Request, Response

from app.accounts.access import SignedIn
from app.history.revisions import waiting_for
from app.platform.web import Db
from app.platform.web.forms import page_router
from app.platform.web.templating import render

router = page_router()

_MOST_SHOWN = 10


@router.get("/reviews/notice")
def notice(request: Request, session: Db, user: SignedIn) -> Response:
    """Loaded into the list of studies, which knows nothing of revisions."""
    waiting = session.execute(waiting_for(user).limit(_MOST_SHOWN)).all()
    return render(request, "history/waiting.html", waiting=waiting)
