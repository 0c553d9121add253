from app.workshops.api import answers, files, hosting
from app.workshops.pages import agenda, asking, console, offline, projector, questions, seat

ROUTERS = (
    seat.router,
    projector.router,
    answers.router,
    hosting.router,
    files.router,
    console.router,
    agenda.router,
    asking.router,
    questions.router,
    offline.router,
)
