"""The view for the room's big screen."""

from fastapi import Request, Response
from markupsafe import Markup

from app.calculation.memo import Memo
from app.language.messages import current_language
from app.platform.web.forms import page_router
from app.platform.web.templating import render, templates
from app.workshops import answering, questions
from app.workshops.access import Host, Observing
from app.workshops.pages.frame import invitation, shared_words
from app.workshops.pooling import results_of
from app.workshops.previews import effects_of

router = page_router("/workshops/{workshop_id}")

_views: Memo[Markup] = Memo(32)


def _view(request: Request, host: Host) -> Markup:
    session, workshop, study = host.session, host.workshop, host.study
    people = answering.who_has_answered(session, workshop)
    invited = invitation(request, workshop) if study.can_edit and not workshop.locked else None
    figures = study.figures

    def draw() -> Markup:
        is_shown = workshop.revealed == workshop.round
        return Markup(
            templates.get_template("workshops/screen.html").render(
                shared_words(workshop),
                study=study.document,
                result=figures.result,
                people=people,
                invitation=invited,
                in_round=questions.of_this_round(session, workshop),
                current=questions.current(session, workshop),
                results=results_of(session, workshop) if is_shown else None,
                effects=effects_of(study, workshop),
            )
        )

    state = (workshop.stamp, people, study.record.document_hash, figures.result.document_hash)
    return _views.get((*state, invited["link"] if invited else None, current_language()), draw)


@router.get("/projector")
def projector(request: Request, host: Observing) -> Response:
    session, workshop = host.session, host.workshop
    numbers = [asked.number for asked in questions.of_this_round(session, workshop)]
    on = questions.current(session, workshop)
    place = numbers.index(on.number) if on else 0
    return render(
        request,
        "workshops/projector.html",
        view=_view(request, host),
        may_change=host.study.can_edit and workshop.state != "closed",
        previous=numbers[place - 1] if place else None,
        following=numbers[place + 1] if place + 1 < len(numbers) else None,
        **shared_words(workshop),
    )
