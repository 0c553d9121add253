"""Assembles the web application."""

import asyncio
import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema
from starlette.types import ASGIApp

from app import __version__
from app.accounts import pages as account_pages
from app.accounts import single_sign_on
from app.accounts.access import sender_of
from app.administration import api as administration_api
from app.administration import pages as administration_pages
from app.history import routers as history_routers
from app.library import api as library_api
from app.library import pages as library_pages
from app.library import study_pages as library_study_pages
from app.library.service import has_copies
from app.platform.bundled import STATIC
from app.platform.database import CONNECTIONS, Database
from app.platform.logs import RequestLog, request_id
from app.platform.processes.turns import Lane
from app.platform.processes.uploads import reading_children
from app.platform.settings import Settings
from app.platform.web import LARGE_AT_ONCE, SMALL_UPLOADS_AT_ONCE
from app.platform.web import pages as platform_pages
from app.platform.web.api import ProblemDocument
from app.platform.web.live import Hub
from app.platform.web.middleware import Surroundings
from app.platform.web.refusals import answer_errors
from app.platform.web.routing import Shortlists
from app.platform.web.static_files import VersionedFiles
from app.platform.web.templating import templates
from app.reports import api as report_api
from app.reports import pages as report_pages
from app.studies import routers as study_routers
from app.studies.api import repository as repository_api
from app.studies.pages import repository as repository_pages
from app.transfer import api as transfer_api
from app.transfer import pages as transfer_pages
from app.workshops import routers as workshop_routers

ROUTERS = (
    # Routes are tried in order, and a full room asks most often.
    *workshop_routers.ROUTERS,
    platform_pages.router,
    account_pages.router,
    single_sign_on.router,
    administration_api.router,
    administration_pages.router,
    library_api.router,
    library_pages.router,
    library_study_pages.router,
    transfer_api.router,
    transfer_pages.router,
    report_api.router,
    report_pages.router,
    *history_routers.ROUTERS,
    repository_api.router,
    repository_pages.router,
    *study_routers.ROUTERS,
)


class Parapet(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        self.router.middleware_stack = Shortlists(self.router)
        # Outside even the handler of crashes, so that its answer has an id and a line too.
        return RequestLog(super().build_middleware_stack())

    def openapi(self) -> dict[str, Any]:
        schema = super().openapi()
        # Routes name this schema by reference, under its own media type.
        problem = models_json_schema(
            [(ProblemDocument, "serialization")], ref_template="#/components/schemas/{model}"
        )
        schema["components"]["schemas"] |= problem[1]["$defs"]
        return schema


def create_app(database: Database, settings: Settings) -> FastAPI:
    hub, readers = Hub(database), reading_children(settings)

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        # A full collection stops every request while it walks the program and the cached studies.
        gc.freeze()
        gc.set_threshold(20_000)
        with closing(readers):
            readers.warm_one()
            async with hub.listening():
                yield

    app = Parapet(
        title="Parapet",
        version=__version__,
        summary="Collaborative risk studies. Frequencies are per year, times in hours, rates per hour.",
        lifespan=lifespan,
        openapi_url=None,
        separate_input_output_schemas=False,
    )
    app.state.database, app.state.settings, app.state.hub = database, settings, hub
    app.state.turns = asyncio.Semaphore(CONNECTIONS)
    app.state.large_turns, app.state.small_turns = Lane(LARGE_AT_ONCE), Lane(SMALL_UPLOADS_AT_ONCE)
    app.state.readers, app.state.sender_of = readers, sender_of
    app.add_middleware(Surroundings)
    answer_errors(app)
    templates.globals.update(request_id=request_id, has_library_copies=has_copies)
    app.mount("/static", VersionedFiles(directory=STATIC), "static")
    # `include_router` would build each route a second time, and look for it twice in every request.
    app.router.routes += [route for router in ROUTERS for route in router.routes]
    return app
