"""The words of each element, kept in a form that a search compares without regard to case or accents."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    Column,
    ForeignKey,
    Identity,
    Table,
    Text,
    Uuid,
    any_,
    delete,
    insert,
    literal,
)
from sqlalchemy.orm import Session

from app.document.element import Element
from app.document.kinds import kind_of
from app.language.folding import folded
from app.platform.database import Base
from app.studies.models import StudyRecord

# With no element, it is the study's own: its title, site, keywords and description.
passages = Table(
    "passages",
    Base.metadata,
    Column("id", BigInteger, Identity(), primary_key=True),
    Column("study_id", Uuid, ForeignKey("studies.id", ondelete="CASCADE"), nullable=False, index=True),
    Column("element_id", BigInteger, ForeignKey("elements.id", ondelete="CASCADE"), unique=True),
    Column("kind", Text),
    Column("tag", Text),
    Column("letters", Text, nullable=False),
    # Pairs of a field's name and its text as written, from which to show where a search matched.
    Column("texts", JSON, nullable=False),
)

# The fields that hold someone's words, at any depth, and not a choice or another element's id.
_WORDED = frozenset(
    (
        *("id", "name", "note", "inputs", "outputs", "controls", "means", "node", "parameter", "guide_word"),
        *("deviation", "causes", "consequences", "safeguards", "recommendation", "action", "trigger"),
        *("effectiveness", "response_time", "robustness", "owner", "system", "context", "incident"),
        *("aggravating_conditions", "success_criterion", "procedures", "known_data", "reason", "source"),
        *("module", "intent"),
    )
)
_WORDED_MAPS = ("scale", "labels")
# Letters with a stroke, which Unicode does not take apart, and the dashes of word processors.
_PLAINER = str.maketrans("øđłı‐‑–—−", "odli-----")
# What people put, or leave out, inside a tag. A decimal point is not one: 2.5 is not 25.
JOINT = re.compile(r"(?<=[^\W_])(?:[-_/]|(?<!\d)\.|\.(?!\d))(?=[^\W_])")
_GAP_IN_A_TAG = re.compile(r"(?<=[^\W\d_]) (?=\d)|(?<=\d) (?=[^\W\d_])")


def plain(text: str) -> str:
    return folded(text).translate(_PLAINER)


def letters_of(text: str) -> str:
    """The text made plain, after its tags closed up: `SDV-3210` and `SDV 3210` are also `sdv3210`."""
    words = plain(text)
    closed = _GAP_IN_A_TAG.sub("", JOINT.sub("", words))
    known = set(words.split())
    return " ".join([*(word for word in closed.split() if word not in known), words])


def _texts(data: Any) -> Iterator[tuple[str, str]]:
    if isinstance(data, list):
        for item in data:
            yield from _texts(item)
    elif isinstance(data, dict):
        for field, value in data.items():
            if isinstance(value, str):
                if field in _WORDED:
                    yield field, value
            elif field in _WORDED_MAPS and isinstance(value, dict):
                yield from ((field, text) for text in value.values() if isinstance(text, str))
            else:
                yield from _texts(value)


def _wording(texts: list[tuple[str, str]]) -> dict[str, Any]:
    kept = [pair for pair in dict.fromkeys(texts) if pair[1]]
    return {"texts": kept, "letters": "\n".join(letters_of(text) for _field, text in kept)}


def write_passages(session: Session, record: StudyRecord, elements: Mapping[int, Element]) -> None:
    """For the study's header and these elements, by key. A removed element takes its passage with it."""
    replaced = passages.c.element_id == any_(literal(list(elements), ARRAY(BigInteger)))
    session.execute(
        delete(passages).where(passages.c.study_id == record.id, replaced | passages.c.element_id.is_(None))
    )
    header = [("title", record.title), ("site", record.site), ("tags", ", ".join(record.tags))]
    rows = [
        {"element_id": None, "kind": None, "tag": None}
        | _wording([*header, ("description", record.description)]),
        *(
            {"element_id": key, "kind": kind_of(element).key, "tag": element.id}
            | _wording(list(_texts(element.data())))
            for key, element in elements.items()
        ),
    ]
    session.execute(insert(passages), [row | {"study_id": record.id} for row in rows])
