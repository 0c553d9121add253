"""What phones show. After a change it is read once for the whole room, and sent down their streams."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any
from uuid import UUID

from markupsafe import Markup
from sqlalchemy import Row, select
from sqlalchemy.orm import Session

from app.language.messages import current_language
from app.platform.errors import ForbiddenError, NotFoundError
from app.platform.web.forms import Form
from app.platform.web.paging import sheet_of
from app.platform.web.templating import templates
from app.studies.models import StudyRecord
from app.workshops import answering, questions
from app.workshops.models import Answer, Participant, Workshop
from app.workshops.pages.frame import shared_words
from app.workshops.pooling import results_of

# Of a question's names and reasons. The question's own page lists them all.
MOST_VOICES = 30


class Phones:
    """It holds answers that are still hidden, and gives each to its author alone."""

    def __init__(
        self, session: Session, workshop: Workshop, page: int, only: Participant | None = None
    ) -> None:
        in_round = questions.of_this_round(session, workshop)
        on = questions.on_screen(session, workshop) if workshop.pacing == "facilitator" else None
        self.shown = sheet_of([on], 1) if on else sheet_of(in_round, page)
        self._workshop = workshop
        self._context = shared_words(workshop) | {
            "in_round": in_round,
            "shown": self.shown,
            "is_paced": on is not None,
            "is_overdue": workshop.is_overdue,
            "tallies": results_of(session, workshop).tallies,
            "MOST_VOICES": MOST_VOICES,
        }
        self._given = answering.answers_per_person(session, in_round, only)
        answers = select(Answer.participant_id, Answer.question_id, Answer.round, Answer.value, Answer.reason)
        answers = answers.where(Answer.question_id.in_([asked.key for asked in self.shown.items]))
        if only:
            answers = answers.where(Answer.participant_id == only.id)
        self._own: dict[int, dict[int, Row[*tuple[Any, ...]]]] = defaultdict(dict)
        for answer in session.connection().execute(answers.order_by(Answer.round)):
            self._own[answer.participant_id][answer.question_id] = answer
        self._removed: set[int] = set()
        self._macros: dict[str, Any] = {}
        self._pieces: dict[Hashable, str] = {}

    @classmethod
    def of_everyone(cls, session: Session, workshop_id: UUID, page: int) -> "Phones":
        standing = select(Workshop).join(StudyRecord).where(StudyRecord.deleted_at.is_(None))
        if (workshop := session.scalar(standing.where(Workshop.id == workshop_id))) is None:
            raise NotFoundError
        phones = cls(session, workshop, page)
        removed = (Participant.workshop_id == workshop_id, Participant.removed_in.is_not(None))
        phones._removed = set(session.scalars(select(Participant.id).where(*removed)))
        return phones

    def check_seated(self, person: int) -> None:
        if person in self._removed:
            raise ForbiddenError(answering.REMOVED)

    def _drawing(self) -> Any:
        if (language := current_language()) not in self._macros:
            self._macros[language] = templates.get_template("workshops/phone.html").make_module(self._context)
        return self._macros[language]

    def page_for(self, person: int, csrf: str, form: Form) -> Markup:
        draw, own = self._drawing(), self._own[person]
        cards = (draw.question(asked, own.get(asked.key), csrf, form) for asked in self.shown.items)
        return Markup("").join([draw.opening(self._given.get(person, 0)), *cards, draw.closing()])

    def greeting(self) -> str:
        """Which view of the room is current. A page that shows another fetches itself."""
        return json.dumps(f"{self._workshop.stamp}{self._workshop.is_overdue}")

    def notice_for(self, person: int) -> str:
        """Their view as a JSON list of pieces, each drawn once for all whose answer makes it alike."""
        draw, own, language = self._drawing(), self._own[person], current_language()

        def piece(alike: Hashable | None, macro: Callable[..., str], *given: object) -> str:
            if (text := self._pieces.get((language, alike))) is None:
                text = json.dumps(macro(*given))
                if alike is not None:
                    self._pieces[language, alike] = text
            return text

        given = self._given.get(person, 0)
        pieces = [piece(("opening", given), draw.opening, given)]
        for asked in self.shown.items:
            answer = own.get(asked.key)
            # Numbers, and the reason that a form holds, are each person's own and not worth keeping.
            is_own = answer and (isinstance(answer.value, dict) or (asked.open_round and answer.reason))
            alike = None if is_own else (asked.key, answer and (answer.round, repr(answer.value)))
            pieces.append(piece(alike, draw.question, asked, answer))
        return f"[{','.join([*pieces, piece('closing', draw.closing)])}]"
