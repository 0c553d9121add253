"""Finding studies, among those that someone may see, and the places in them that match."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise
from operator import add
from typing import Any
from uuid import UUID

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Integer, Row, and_, cast, func, or_, select
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.language.errors import refusal
from app.language.messages import Message
from app.studies.access import readable_by
from app.studies.models import StudyRecord
from app.studies.search_index import JOINT, letters_of, passages, plain

MOST_WORDS = 12
LONGEST_SEARCH = 200
PLACES_PER_STUDY = 3
PLACES_IN_ONE_STUDY = 200
_BEFORE, _AFTER = 50, 110

# The spellings of one word of a search, any of which will do.
Word = tuple[str, ...]


class Place(BaseModel):
    kind: str | None = Field(description="The element's list. Null for what the study says of itself.")
    element: str | None
    name: str
    field: str
    excerpt: str
    marks: list[tuple[int, int]] = Field(description="Where each match starts and ends, in characters.")

    def pieces(self) -> list[str]:
        """The excerpt, cut so that every second piece is a match."""
        cuts = [0, *(end for mark in self.marks for end in mark), len(self.excerpt)]
        return [self.excerpt[start:end] for start, end in pairwise(cuts)]


@dataclass(frozen=True)
class Found:
    study: StudyRecord
    places: list[Place]
    count: int


def words_of(text: str) -> list[Word]:
    words = dict.fromkeys(plain(re.sub('["“”«»]', " ", text[: LONGEST_SEARCH + 1])).split())
    if len(text) > LONGEST_SEARCH or len(words) > MOST_WORDS:
        cause = Message(
            "Search for up to {words} words and {length} characters.", words=MOST_WORDS, length=LONGEST_SEARCH
        )
        raise refusal(cause, "q")
    return [_spellings(word.rstrip(",;") or word) for word in words]


def _spellings(word: str) -> Word:
    # An underscore that someone types is meant.
    return (word,) if "_" in word else tuple(dict.fromkeys((JOINT.sub("", word), JOINT.sub(" ", word))))


def _holds(word: Word) -> ColumnElement[bool]:
    return or_(*(func.strpos(passages.c.letters, spelling) > 0 for spelling in word))


def search(
    session: Session, user: User, text: str, start: int, count: int, *, within: UUID | None = None
) -> list[Found]:
    """Studies that hold every word. First those that have them together, and archived ones last."""
    if not (words := words_of(text)):
        return []
    held = [_holds(word) for word in words]
    met = reduce(add, (cast(one, Integer) for one in held))
    is_header = passages.c.element_id.is_(None)
    matching = (
        select(passages.c.study_id, func.max(2 * met + cast(is_header, Integer)).label("rank"))
        .where(or_(*held))
        .group_by(passages.c.study_id)
        .having(and_(*map(func.bool_or, held)))
        .subquery()
    )
    query = select(StudyRecord).join(matching, matching.c.study_id == StudyRecord.id).where(readable_by(user))
    if within is not None:
        query = query.where(StudyRecord.id == within)
    order = (StudyRecord.archived_at.is_not(None), matching.c.rank.desc(), StudyRecord.updated_at.desc())
    studies = session.scalars(query.order_by(*order, StudyRecord.number).offset(start).limit(count)).all()

    # An element's letters start with its own tag, so it comes before those that only mention it.
    early = func.least(*(func.nullif(func.strpos(passages.c.letters, word[0]), 0) for word in words))
    best_first = (met.desc(), is_header.desc(), early, func.length(passages.c.tag), passages.c.element_id)
    ranked = select(
        passages,
        func.row_number().over(partition_by=passages.c.study_id, order_by=best_first).label("place"),
        func.count().over(partition_by=passages.c.study_id).label("size"),
    )
    best = ranked.where(passages.c.study_id.in_([study.id for study in studies]), or_(*held)).subquery()
    shown = select(best).order_by(best.c.place)
    places, sizes = defaultdict(list), {}
    most = PLACES_IN_ONE_STUDY if within else PLACES_PER_STUDY
    for row in session.execute(shown.where(best.c.place <= most)):
        places[row.study_id].append(_place(row, words))
        sizes[row.study_id] = row.size
    return [Found(study, places[study.id], sizes.get(study.id, 0)) for study in studies]


def _place(row: Row[Any], words: list[Word]) -> Place:
    # Each text has a line of the letters.
    lines = row.letters.split("\n")
    met = [sum(any(spelling in line for spelling in word) for word in words) for line in lines]
    field, text = row.texts[met.index(max(met))]
    name = next((text for field, text in row.texts[1:2] if field == "name"), "")
    excerpt, marks = _excerpt(" ".join(text.split()), words)
    return Place(kind=row.kind, element=row.tag, name=name, field=field, excerpt=excerpt, marks=marks)


@lru_cache(4096)
def _plain_character(character: str) -> str:
    return character if character == " " else plain(character)


def _marks(text: str, words: list[Word]) -> list[tuple[int, int]]:
    characters = [_plain_character(character) for character in text]
    origins = [place for place, some in enumerate(characters) for _letter in some]
    longest_first = sorted((word[0] for word in words), key=len, reverse=True)
    pattern = "|".join("[-_/. ]?".join(map(re.escape, spelling)) for spelling in longest_first)
    marks: list[tuple[int, int]] = []
    for match in re.finditer(pattern, "".join(characters)):
        letters = letters_of(match[0])
        start, end = origins[match.start()], origins[match.end() - 1] + 1
        is_match = any(spelling in letters for word in words for spelling in word)
        if is_match and (not marks or start >= marks[-1][1]):
            marks.append((start, end))
    return marks


def _excerpt(text: str, words: list[Word]) -> tuple[str, list[tuple[int, int]]]:
    marks = _marks(text, words)
    first, last = marks[0] if marks else (0, 0)
    start = 0 if first <= _BEFORE else text.find(" ", first - _BEFORE, first) + 1 or first
    end = last + _AFTER
    opening = "…" if start else ""
    shift = len(opening) - start
    excerpt = opening + text[start:end] + ("…" if end < len(text) else "")
    return excerpt, [(left + shift, right + shift) for left, right in marks if right <= end]
