from app.studies.api import elements as elements_api
from app.studies.api import runs as runs_api
from app.studies.api import studies as studies_api
from app.studies.pages import elements, events, home, results, scenarios, settings, steps, trees

ROUTERS = (
    studies_api.router,
    runs_api.router,
    elements_api.router,
    home.router,
    steps.router,
    trees.router,
    scenarios.router,
    events.router,
    results.router,
    settings.router,
    elements.router,
)
