"""The view for the room's big screen."""

from typing import Any

from fastapi import Request, Response
from markupsafe import Markup

from app.calculation.memo import Memo
from app.language.messages import current_language
from app.platform.web.forms import page_router
from app.platform.web.templating import render, templates
from app.workshops import answering, questions
from app.workshops.access import Host, Observing
from app.workshops.pages.frame import invitation, shared_words, steps_from
from app.workshops.pooling import results_of
from app.workshops.previews import effects_of
from app.workshops.questions import Asked

router = page_router("/workshops/{workshop_id}")

# More names than this could not be read from the back of a room.
_MOST_NAMED = 24

_views: Memo[Markup] = Memo(32)


def _view(host: Host, on: Asked | None) -> Markup:
    """All but the turnout, which changes with every answer."""
    session, workshop, study = host.session, host.workshop, host.study
    has_figures = not (on and on.open_round) and workshop.state != "preparing"
    result = study.figures.result if has_figures else None

    def draw() -> Markup:
        results = results_of(session, workshop)
        # Also while the first vote goes on, so that its reveal does not wait for the model to be built.
        effects = effects_of(study, workshop) if has_figures or not results.round else None
        return Markup(
            templates.get_template("workshops/screen.html").render(
                shared_words(workshop),
                study=study.document,
                result=result,
                in_round=questions.of_this_round(session, workshop),
                current=on,
                results=results,
                effects=effects,
            )
        )

    state = (workshop.stamp, study.record.document_hash, result and result.document_hash)
    return _views.get((*state, current_language()), draw)


def _turnout(host: Host, asked: list[Asked]) -> dict[str, Any]:
    """A small room is named in full; a large one, once few are awaited."""
    session, workshop = host.session, host.workshop
    turnout = answering.turnout(session, workshop, asked)
    is_small = turnout.people <= _MOST_NAMED
    is_named = is_small or (asked and turnout.people - turnout.done <= _MOST_NAMED)
    people = session.execute(answering.roll(workshop, asked, awaited=not is_small)).all() if is_named else []
    return {"turnout": turnout, "people": people, "is_small": is_small}


@router.get("/projector")
def projector(request: Request, host: Observing) -> Response:
    session, workshop = host.session, host.workshop
    on = questions.on_screen(session, workshop)
    is_voting = workshop.state in ("preparing", "open") and (on is None or on.open_round)
    asked = [] if workshop.state == "preparing" else [on] if on else questions.still_open(session, workshop)
    is_invited = is_voting and host.study.can_edit and not workshop.locked
    return render(
        request,
        "workshops/projector.html",
        view=_view(host, on),
        may_change=host.study.can_edit and workshop.state != "closed",
        invitation=invitation(request, workshop) if is_invited else None,
        **(_turnout(host, asked) if is_voting else {"turnout": None}),
        **steps_from(questions.of_this_round(session, workshop), on),
        **shared_words(workshop),
    )
