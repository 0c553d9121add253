"""Joining, answering, reading the results and adopting them."""

from typing import Annotated
from uuid import UUID

from fastapi import Query, Request, Response
from pydantic import BaseModel, Field, JsonValue

from app.platform.errors import ForbiddenError, RequestError
from app.platform.web import OPEN, Db, client_address
from app.platform.web.api import Page, api_router
from app.platform.web.refusals import refused
from app.workshops import adoption, answering, joining, questions
from app.workshops.access import Attending, Facilitating, Host, Observing, Seat, Seated
from app.workshops.api.hosting import Number
from app.workshops.api.shapes import QuestionDetail, QuestionResult, WorkshopResults
from app.workshops.evidence import Adopted
from app.workshops.models import AdoptionRecord
from app.workshops.pooling import HIDDEN, LeftOut, results_of
from app.workshops.previews import effects_of
from app.workshops.tally import Tally

router = api_router("Workshops")


class Welcome(BaseModel):
    token: str = Field(description="Good for this workshop alone.")
    workshop: UUID
    name: str = Field(description="With a number after it, if someone else has it.")


class Saved(BaseModel):
    value: JsonValue
    reason: str


class AdoptedQuestions(BaseModel):
    questions: list[int]


@router.post("/workshops/join", dependencies=OPEN, response_model=Welcome)
def join_workshop(request: Request, db: Db, arrival: joining.Arrival) -> Welcome | Response:
    """Needs no token."""
    address = client_address(request)
    found = joining.find_by_code(db, arrival.code, address=address)
    if isinstance(found, RequestError):
        return refused(request, found)
    participant, token = joining.join(db, found, name=arrival.name, address=address)
    return Welcome(token=token, workshop=found.id, name=participant.name)


@router.get("/workshops/{workshop_id}/questions")
def list_questions(asking: Attending) -> Page[QuestionDetail]:
    """For a participant, those of this round."""
    session, workshop = asking.session, asking.workshop
    if isinstance(asking, Host):
        return Page(
            items=list(map(QuestionDetail.of, questions.agenda(session, workshop).values())), next=None
        )
    own = answering.own_answers(session, asking.participant)
    asked = [] if workshop.state == "preparing" else questions.of_this_round(session, workshop)
    return Page(items=[QuestionDetail.of(question, own.get(question.key)) for question in asked], next=None)


@router.put("/workshops/{workshop_id}/questions/{question}/answer")
def answer(seat: Seated, question: Number, reply: answering.Reply) -> Saved:
    """With a participant's token. It replaces their earlier answer in this round."""
    value = answering.give_answer(seat.session, seat.workshop, seat.participant, question, reply)
    return Saved(value=value, reason=reply.reason.strip())


def _result(tally: Tally, records: list[AdoptionRecord]) -> QuestionResult:
    return QuestionResult(
        **dict(QuestionDetail.of(tally.asked)),
        round=tally.round,
        answers=list(tally.votes),
        pooled=tally.pooled,
        agreed=tally.is_agreed,
        true_value=tally.asked.true_value,
        adopted=list(map(Adopted.of, records)),
    )


@router.get("/workshops/{workshop_id}/results")
def read_results(asking: Attending, round: Annotated[int | None, Query(ge=1)] = None) -> WorkshopResults:
    """Each question as last revealed, or as of an earlier round.

    Until some question of this round is revealed, a participant gets 403, and a member nothing.
    """
    session, workshop = asking.session, asking.workshop
    latest = questions.last_revealed(session, workshop)
    present = max(workshop.round, latest)
    number = min(round or present, present)
    if number > latest:
        if isinstance(asking, Seat):
            raise ForbiddenError(HIDDEN)
        return WorkshopResults(round=number, revealed=False, pooling=workshop.pooling)
    results = results_of(session, workshop, number)
    adopted = adoption.adoptions_of(session, workshop)
    effects = effects_of(asking.study, workshop, number) if isinstance(asking, Host) else None
    return WorkshopResults(
        round=number,
        revealed=True,
        pooling=results.method,
        items=[_result(tally, adopted.get(key, [])) for key, tally in results.tallies.items()],
        experts=results.experts,
        pool=results.pool,
        cut_off=results.cut_off,
        problem=results.problem and str(results.problem),
        scenarios=effects.outlooks if effects else [],
        outcomes=effects.outcomes if effects else [],
        nets_held_fixed=effects.nets_held_fixed if effects else [],
        debate=effects.stakes if effects else [],
    )


@router.get("/workshops/{workshop_id}/robustness")
def read_robustness(host: Observing) -> Page[LeftOut]:
    """The pool's scores with each expert, and each calibration question, left out in turn."""
    return Page(items=results_of(host.session, host.workshop).robustness, next=None)


@router.post("/workshops/{workshop_id}/questions/{question}/adopt")
def adopt(host: Facilitating, question: Number, decision: adoption.OneDecision | None = None) -> Saved:
    """Write the pool, or the consensus in `value`, into the study. 409 if the study's value has changed."""
    decision = decision or adoption.OneDecision()
    return Saved(value=adoption.adopt(host.study, host.workshop, question, decision), reason=decision.reason)


@router.post("/workshops/{workshop_id}/adopt")
def adopt_all(host: Facilitating, decision: adoption.Decision | None = None) -> AdoptedQuestions:
    """Adopt every pool that is not adopted yet, or none. A consensus stays."""
    return AdoptedQuestions(
        questions=adoption.adopt_all(host.study, host.workshop, decision or adoption.Decision())
    )
