from app.studies.api import diagrams as diagrams_api
from app.studies.api import elements as elements_api
from app.studies.api import feeding as feeding_api
from app.studies.api import measures as measures_api
from app.studies.api import nets as nets_api
from app.studies.api import plans as plans_api
from app.studies.api import runs as runs_api
from app.studies.api import spreadsheets as spreadsheets_api
from app.studies.api import studies as studies_api
from app.studies.api.human import experience as experience_api
from app.studies.api.human import missions as missions_api
from app.studies.pages import (
    elements,
    grids,
    home,
    jump,
    measures,
    presence,
    results,
    settings,
    spreadsheets,
    steps,
)
from app.studies.pages.bora import analysis, events, scenarios, trees
from app.studies.pages.human import experience, missions
from app.studies.pages.nets import game, parts, views
from app.studies.pages.plans import builder, drills

ROUTERS = (
    studies_api.router,
    feeding_api.router,
    runs_api.router,
    measures_api.router,
    missions_api.router,
    experience_api.router,
    plans_api.router,
    nets_api.router,
    spreadsheets_api.router,
    diagrams_api.router,
    elements_api.router,
    home.router,
    jump.router,
    steps.router,
    grids.router,
    trees.router,
    scenarios.router,
    events.router,
    results.router,
    presence.router,
    analysis.router,
    measures.router,
    missions.router,
    experience.router,
    builder.router,
    drills.router,
    views.router,
    parts.router,
    game.router,
    settings.router,
    spreadsheets.router,
    elements.router,
)
