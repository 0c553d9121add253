"""A large study as smaller ones, so that an edit needs only those that it touches calculated again.

A figure rests on nothing outside its own trees, so a part holds some scenarios and all that is under them.
Parts may overlap. The first to hold an element owns it, and the others borrow it.
"""

import zlib
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from app.document.bora.common_causes import CommonCauseGroup
from app.document.canonical import canonical
from app.document.element import Element, Namespace
from app.document.fields import Part
from app.document.kinds import KINDS, kind_of
from app.document.study import FORMAT, Study, kept_by_shape
from app.document.validation import gates_bottom_up

# A smaller study, or one with a single scenario, is calculated at once.
FEWEST_ELEMENTS = 600
_SMALL_PART, _LARGE_PART = 60, 300
_FREELY_BORROWED = 60
# Each kind after those that bring its elements along. The others bear on no figure.
_TOPS = (
    "scenarios",
    "barriers",
    "gates",
    "nets",
    "events",
    "missions",
    "experience",
    "parameters",
    "outcomes",
)

_Key = tuple[Namespace, str]


class StudyPart(Part):
    study: Study
    # By kind.
    borrowed: dict[str, list[str]]
    # Of the whole study.
    has_scenarios: bool
    has_criteria: bool


@dataclass(frozen=True)
class Extent:
    """Which of a study's elements are in a part, by kind: their places, and the ids of the borrowed."""

    places: dict[str, list[int]]
    borrowed: dict[str, list[str]]


def is_split(study: Study) -> bool:
    return len(study.scenarios) > 1 and sum(len(getattr(study, key)) for key in _TOPS) >= FEWEST_ELEMENTS


def parts_of(study: Study) -> Iterator[StudyPart]:
    header, whole = _header(study), _whole(study)
    for extent in extents_of(study):
        lists: dict[str, Any] = {
            key: tuple(map(getattr(study, key).__getitem__, own)) for key, own in extent.places.items()
        }
        yield StudyPart.model_construct(
            None, study=Study.model_construct(None, **header, **lists), borrowed=extent.borrowed, **whole
        )


def texts_of_parts(study: Study) -> Iterator[str]:
    """Each of `parts_of` as JSON, which is the same wherever the part is the same."""
    header, whole, written = _header(study), _whole(study), study.written
    for extent in extents_of(study):
        lists = {key: [written[key].texts[place] for place in own] for key, own in extent.places.items()}
        rest = canonical({"borrowed": extent.borrowed, **whole}, {})
        yield f'{{"study": {canonical(header, lists)}, {rest[1:]}'


def _header(study: Study) -> dict[str, Any]:
    return {"format": FORMAT, "title": "Part", "mission_time": study.mission_time}


def _whole(study: Study) -> dict[str, bool]:
    has_criteria = any(outcome.tolerable_frequency is not None for outcome in study.outcomes)
    return {"has_scenarios": bool(study.scenarios), "has_criteria": has_criteria}


@dataclass(eq=False)
class _Gathered:
    keys: set[_Key] = field(default_factory=set)


@kept_by_shape
def extents_of(study: Study) -> list[Extent]:
    needs, simulated = _needs(study), _resting_on_nets(study)
    # What rests on a net stays together, since its figures' intervals do not simply add up.
    parts, owner = [with_nets := _Gathered(), filling := _Gathered()], dict[_Key, _Gathered]()
    tops = {key: [one.id for one in getattr(study, key)] for key in _TOPS} | {
        "gates": gates_bottom_up(study)[::-1]
    }
    for top in ((KINDS[key].namespace, one) for key, ids in tops.items() for one in ids):
        if top in owner:
            continue
        new = list(_under([top], needs, owner))
        edge = [
            key for one in new for key in needs[one] if key in owner and key[0] not in ("factor", "outcome")
        ]
        old = (key for key in _under(edge, needs, ()) if key[0] != "factor")
        lenders = Counter(owner[key] for key in islice(old, max(len(new), _FREELY_BORROWED) + 1))
        if top in simulated:
            part = with_nets
        elif lenders.total() > max(len(new), _FREELY_BORROWED):
            # It is mostly in one already.
            part = lenders.most_common(1)[0][0]
        else:
            # By the id, so that an element added early on does not move every later boundary.
            is_boundary = zlib.crc32(top[1].encode()) % 2 or len(new) >= _SMALL_PART
            if len(filling.keys) >= (_SMALL_PART if is_boundary else _LARGE_PART):
                parts.append(filling := _Gathered())
            part = filling
        part.keys.update(list(_under([top], needs, part.keys)))
        owner |= dict.fromkeys(new, part)
    places = {
        key: (kind.key, place)
        for kind in KINDS.values()
        for place, one in enumerate(study.of_kind(kind))
        if (key := (kind.namespace, one.id))
    }
    extents = []
    for part in (part for part in parts if part.keys):
        extents.append(extent := Extent({}, {}))
        for key in sorted(part.keys, key=places.__getitem__):
            kind, place = places[key]
            extent.places.setdefault(kind, []).append(place)
            if owner[key] is not part and kind != "factors":
                extent.borrowed.setdefault(kind, []).append(key[1])
    measures = [Extent({"measures": list(range(len(study.measures)))}, {})]
    return extents + measures * bool(study.measures)


def _key(element: Element) -> _Key:
    return kind_of(element).namespace, element.id


def _needs(study: Study) -> dict[_Key, list[_Key]]:
    """What an element's figure cannot be worked out without."""
    needs = {key: one.referred_to() for key, one in study.index.items()}
    for group in study.common_causes:
        for member in group.members:
            needs["node", member].append(_key(group))
    for net in study.nets:
        # What is read of a net decides how it is simulated.
        needs[_key(net)] += [_key(one) for one in study.users_of(net) if kind_of(one).key in _TOPS]
    return needs


def _resting_on_nets(study: Study) -> set[_Key]:
    found: set[_Key] = set()
    pending: list[Element] = list(study.nets)
    while pending:
        if (key := _key(element := pending.pop())) not in found:
            found.add(key)
            pending += study.users_of(element)
            pending += (
                map(study.event.__getitem__, element.members) if isinstance(element, CommonCauseGroup) else ()
            )
    return found


def _under(tops: Iterable[_Key], needs: dict[_Key, list[_Key]], without: Container[_Key]) -> Iterator[_Key]:
    seen, pending = set(), list(tops)
    while pending:
        if (key := pending.pop()) not in seen and key not in without:
            seen.add(key)
            yield key
            pending += needs[key]
