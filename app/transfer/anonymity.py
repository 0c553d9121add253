"""An anonymous workshop's answers, with no more than its pools need."""

import random
from collections import defaultdict

from app.language.messages import _
from app.transfer.contents import AnswerItem, ParticipantItem, QuestionItem, WorkshopItem

_RANDOM = random.SystemRandom()


def anonymised(workshop: WorkshopItem) -> WorkshopItem:
    """No names, times or order of arrival; and no weights unless the pools use them."""
    order = _RANDOM.sample(range(len(workshop.participants)), len(workshop.participants))
    seats = {old: new for new, old in enumerate(order)}
    people = [
        ParticipantItem(
            name=_("Expert {number}", number=number),
            weight=person.weight if workshop.pooling == "given" else 1.0,
            joined_at=workshop.created_at,
            removed_in=person.removed_in,
            counted_up_to=person.counted_up_to,
        )
        for number, person in enumerate((workshop.participants[old] for old in order), start=1)
    ]
    # Cooke's weights follow a person from question to question. Nothing else does.
    is_linked = any(question.kind == "calibration" and question.answers for question in workshop.questions)
    questions = []
    for question in workshop.questions:
        answers = [
            answer.model_copy(update={"participant": seats[answer.participant], "at": workshop.created_at})
            for answer in question.answers
        ]
        answers = answers if is_linked else _dealt_again(question, answers, people)
        answers.sort(key=lambda answer: (answer.participant, answer.round))
        questions.append(question.model_copy(update={"answers": answers}))
    return workshop.model_copy(update={"participants": people, "questions": questions})


def _dealt_again(
    question: QuestionItem, answers: list[AnswerItem], people: list[ParticipantItem]
) -> list[AnswerItem]:
    """Among those who count alike, so that recognising one answer gives away no other question's."""
    first = {answer.participant: answer.round for answer in sorted(answers, key=lambda one: -one.round)}
    alike: dict[object, list[int]] = defaultdict(list)
    for seat, since in first.items():
        removed = people[seat].removed_in
        if removed and (last := (people[seat].counted_up_to or {}).get(str(question.number))):
            removed = last + 1
        alike[
            people[seat].weight, since, removed if removed and removed <= max(question.rounds) else 0
        ].append(seat)
    dealt: dict[int, int] = {}
    for seats in alike.values():
        dealt |= zip(seats, _RANDOM.sample(seats, len(seats)), strict=True)
    return [answer.model_copy(update={"participant": dealt[answer.participant]}) for answer in answers]
