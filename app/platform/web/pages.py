"""Routes that belong to no feature: health, language and the API's documentation."""

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from sqlalchemy import select

from app.language.messages import LANGUAGES
from app.platform.web import API_PREFIX, OPEN, Db, cookies
from app.platform.web.forms import Posted, page_router
from app.platform.web.templating import local_path, redirect, render

router = page_router()


@router.get("/healthz", dependencies=OPEN)
def health(db: Db) -> dict[str, str]:
    db.execute(select(1))
    return {"status": "ok"}


@router.post("/language", dependencies=OPEN)
def choose_language(request: Request, form: Posted) -> Response:
    response = redirect(local_path(form["next"]))
    if form["language"] in LANGUAGES:
        cookies.set_cookie(request, response, cookies.LANGUAGE, form["language"], cookies.A_YEAR)
    return response


@router.get("/openapi.json", dependencies=OPEN)
@router.get(f"{API_PREFIX}/openapi.json", dependencies=OPEN)
def openapi_schema(request: Request) -> Response:
    return JSONResponse(request.app.openapi())


@router.get("/docs", dependencies=OPEN)
@router.get(f"{API_PREFIX}/docs", dependencies=OPEN)
def api_documentation(request: Request) -> Response:
    return render(request, "api.html")
