"""Preparing and running a workshop."""

from dataclasses import asdict
from typing import Annotated

from fastapi import Path, Request, Response
from pydantic import BaseModel, Field

from app.document.fields import Count, NonNegative, Part
from app.platform.web import API_PREFIX, client_address
from app.platform.web.api import Page, Paging, api_router
from app.studies.access import Editing, Viewing
from app.workshops import joining, previews, questions, service
from app.workshops.access import Attending, Facilitating, Host, Observing
from app.workshops.answering import who_has_answered
from app.workshops.api.shapes import QuestionDetail, WorkshopDetail
from app.workshops.models import Workshop
from app.workshops.questions import Evidence
from app.workshops.subjects import NewQuestion

router = api_router("Workshops")

Number = Annotated[int, Path(ge=0, lt=2**31)]


class Proposal(BaseModel):
    event: str | None
    factor: str | None
    low: float | None = Field(description="The study's frequency, per year, at the best score.")
    high: float | None = Field(description="And at the worst.")
    risk_low: float | None = Field(None, description="The same for the risk index, by which they are sorted.")
    risk_high: float | None = None


class Chosen(Part):
    questions: tuple[Count, ...] | None = None


class Weight(Part):
    weight: NonNegative


class ParticipantDetail(BaseModel):
    id: int
    name: str
    answered: int = Field(description="How many questions, in this round.")
    weight: float
    offline: bool


def created(response: Response, host: Host) -> WorkshopDetail:
    response.headers["Location"] = f"{API_PREFIX}/workshops/{host.workshop.id}"
    return WorkshopDetail.of(host)


@router.get("/studies/{study_id}/agenda")
def propose_agenda(opened: Viewing, paging: Paging) -> Page[Proposal]:
    """Every influence, by how far its score could move the risk index."""
    proposed, rest = paging.of_list(previews.proposed_agenda(opened))
    items = [
        Proposal(
            event=new.event, factor=new.factor, **asdict(swing) if swing else {"low": None, "high": None}
        )
        for new, swing in proposed
    ]
    return Page(items=items, next=rest)


@router.post("/studies/{study_id}/workshops", status_code=201)
def create_workshop(
    request: Request, response: Response, opened: Editing, new: service.NewWorkshop
) -> WorkshopDetail:
    workshop = service.create_workshop(opened, new, address=client_address(request))
    return created(response, Host(opened.session, workshop, opened))


@router.get("/studies/{study_id}/workshops")
def list_workshops(opened: Viewing, paging: Paging) -> Page[WorkshopDetail]:
    opened.check_not_guest()
    workshops, rest = paging.of_query(opened.session, service.workshops_of(opened), Workshop.number)
    return Page(items=[WorkshopDetail.of(Host(opened.session, one, opened)) for one in workshops], next=rest)


@router.get("/workshops/{workshop_id}")
def read_workshop(asking: Attending) -> WorkshopDetail:
    return WorkshopDetail.of(asking)


@router.patch("/workshops/{workshop_id}")
def change_workshop(host: Facilitating, change: service.WorkshopChange) -> WorkshopDetail:
    service.change_workshop(host.session, host.workshop, change)
    return WorkshopDetail.of(host)


@router.post("/workshops/{workshop_id}/open")
def open_workshop(host: Facilitating) -> WorkshopDetail:
    service.open_workshop(host.session, host.workshop)
    return WorkshopDetail.of(host)


@router.post("/workshops/{workshop_id}/reveal")
def reveal(host: Facilitating) -> WorkshopDetail:
    """Close the round and show its answers."""
    service.reveal(host.session, host.workshop)
    return WorkshopDetail.of(host)


@router.post("/workshops/{workshop_id}/questions/{question}/reveal")
def reveal_question(host: Facilitating, question: Number) -> QuestionDetail:
    """Show this question's answers. The others stay open and hidden; the last one ends the round."""
    service.reveal_question(host.session, host.workshop, question)
    return QuestionDetail.of(questions.question(host.session, host.workshop, question))


@router.post("/workshops/{workshop_id}/questions/{question}/rounds", status_code=201)
def vote_again(host: Facilitating, question: Number) -> QuestionDetail:
    """Ask this revealed question again, in a further round of its own."""
    service.vote_again(host.session, host.workshop, question)
    return QuestionDetail.of(questions.question(host.session, host.workshop, question))


@router.post("/workshops/{workshop_id}/rounds", status_code=201)
def start_round(host: Facilitating, chosen: Chosen | None = None) -> WorkshopDetail:
    """Ask these questions again; with none given, those that are not agreed."""
    service.start_round(host.session, host.workshop, chosen.questions if chosen else None)
    return WorkshopDetail.of(host)


@router.post("/workshops/{workshop_id}/close")
def close_workshop(host: Facilitating) -> WorkshopDetail:
    """Make it a permanent record. An open round is revealed."""
    service.close(host.session, host.workshop)
    return WorkshopDetail.of(host)


@router.post("/workshops/{workshop_id}/code")
def change_code(request: Request, host: Facilitating) -> WorkshopDetail:
    joining.change_code(host.session, host.workshop, address=client_address(request))
    return WorkshopDetail.of(host)


@router.post("/workshops/{workshop_id}/questions", status_code=201)
def add_question(host: Facilitating, new: NewQuestion) -> QuestionDetail:
    [number] = questions.add_questions(host.study, host.workshop, [new])
    return QuestionDetail.of(questions.question(host.session, host.workshop, number))


@router.patch("/workshops/{workshop_id}/questions/{question}")
def change_evidence(host: Facilitating, question: Number, change: Evidence) -> QuestionDetail:
    questions.set_evidence(host.session, host.workshop, question, change.evidence)
    return QuestionDetail.of(questions.question(host.session, host.workshop, question))


@router.delete("/workshops/{workshop_id}/questions/{question}", status_code=204)
def withdraw_question(host: Facilitating, question: Number) -> None:
    questions.withdraw(host.session, host.workshop, question)


@router.put("/workshops/{workshop_id}/order", status_code=204)
def order_questions(host: Facilitating, chosen: Chosen) -> None:
    """Put these questions first; with none given, sort all by how far each could move the frequency."""
    if chosen.questions is None:
        previews.sort_agenda(host.study, host.workshop)
    else:
        questions.reorder(host.session, host.workshop, chosen.questions)


@router.get("/workshops/{workshop_id}/participants")
def list_participants(host: Observing) -> Page[ParticipantDetail]:
    answered = {found.id: found.answered for found in who_has_answered(host.session, host.workshop)}
    items = [
        ParticipantDetail(
            id=p.id, name=p.name, answered=answered.get(p.id, 0), weight=p.weight, offline=not p.digest
        )
        for p in joining.participants_of(host.session, host.workshop)
    ]
    return Page(items=items, next=None)


@router.patch("/workshops/{workshop_id}/participants/{participant}", status_code=204)
def weigh_participant(host: Facilitating, participant: int, change: Weight) -> None:
    """Counts when the workshop's `pooling` is `given`."""
    joining.set_weights(host.session, host.workshop, {participant: change.weight})


@router.delete("/workshops/{workshop_id}/participants/{participant}", status_code=204)
def remove_participant(host: Facilitating, participant: int) -> None:
    """Their answers stay in the rounds that are revealed, and leave the others."""
    joining.remove(host.session, host.workshop, participant)
