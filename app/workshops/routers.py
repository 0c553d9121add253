from app.workshops.api import answers, files, hosting
from app.workshops.pages import agenda, asking, console, offline, projector, questions, seat

ROUTERS = (
    answers.router,
    hosting.router,
    files.router,
    seat.router,
    console.router,
    agenda.router,
    asking.router,
    questions.router,
    projector.router,
    offline.router,
)
