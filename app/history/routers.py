from app.history.api import comments as comments_api
from app.history.api import revisions as revisions_api
from app.history.pages import comments, log, revisions, waiting

ROUTERS = (
    revisions_api.router,
    comments_api.router,
    log.router,
    revisions.router,
    comments.router,
    waiting.router,
)
