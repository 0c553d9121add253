"""Changing one of a mission's stories or own parameters."""

from collections.abc import Iterator
from itertools import count
from typing import Any, Literal

from app.document.changes.draft import altered
from app.document.element import Element, part_in
from app.document.expressions import renamed
from app.document.human.missions import Judgment, Mission, Story
from app.document.sources import references_in
from app.language.errors import refusal
from app.language.messages import Message

Data = dict[str, Any]
Listed = Literal["scenarios", "parameters"]


def spelled_out(story: Story) -> Data:
    """Its data, with a bare probability of non-reconfiguration written like the other terms."""
    last = story.non_reconfiguration
    return story.data() | {"non_reconfiguration": Judgment.of(last).data()}


def terms_in(story: Data) -> Iterator[Data]:
    """Of a story that is spelled out, in the order of `Story.terms`."""
    yield from (*story.get("situation", ()), *story.get("cicas", ()), story["non_reconfiguration"])


def tidied(story: Data) -> Data:
    """The reverse of `spelled_out`."""
    last = story["non_reconfiguration"]
    is_bare = last.keys() <= {"probability"} and not isinstance(last.get("probability"), dict)
    return story | {"non_reconfiguration": last.get("probability")} if is_bare else story


def stories_using(mission: Mission, parameter_id: str) -> list[Story]:
    return [
        story
        for story in mission.scenarios
        if any(
            (named.namespace, named.id) == ("parameter", parameter_id)
            for _path, term in story.terms()
            for named in references_in(term, ())
        )
    ]


def with_part(mission: Mission, field: Listed, old: Element | None, new: Element) -> Mission:
    """`new` added, or in the place of `old`. The stories follow a parameter that is renamed."""
    changed: Data = {}
    if old is None or old.id != new.id:
        if part_in(mission, field, new.id):
            raise refusal(Message("This mission already has one with the tag “{id}”.", id=new.id), "id")
        if field == "parameters" and stories_using(mission, new.id):
            cause = Message("It would hide the study's parameter “{id}”, which a story uses.", id=new.id)
            raise refusal(cause, "id")
        if field == "parameters" and old is not None:
            changed["scenarios"] = [_following(story, old.id, new.id) for story in mission.scenarios]
    parts = [new if part is old else part for part in getattr(mission, field)] + [new] * (old is None)
    return altered(mission, **changed, **{field: [part.data() for part in parts]})


def without_part(mission: Mission, field: Listed, old: Element) -> Mission:
    if field == "parameters" and (users := stories_using(mission, old.id)):
        names = ", ".join(story.id for story in users)
        raise refusal(Message("It cannot be deleted while it is used by: {users}.", users=names))
    return altered(mission, **{field: [part.data() for part in getattr(mission, field) if part is not old]})


def _following(story: Story, old_id: str, new_id: str) -> Data:
    data = spelled_out(story)
    for term in terms_in(data):
        match term.get("probability"):
            case {"parameter": named} if named == old_id:
                term["probability"] = {"parameter": new_id}
            case {"expression": text}:
                term["probability"] = {"expression": renamed(text, {old_id: new_id})}
    return tidied(data)


def free_story_id(mission: Mission) -> str:
    taken = {story.id for story in mission.scenarios}
    return next(tag for number in count(1) if (tag := f"story-{number}") not in taken)
