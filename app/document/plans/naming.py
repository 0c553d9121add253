"""The ids, names and modules of the parts that a plan generates."""

import hashlib
from typing import NamedTuple

from app.document.expressions import quoted
from app.document.fields import LONGEST_LINE
from app.document.plans.items import Activity, ContextEvent, Group, Item, Resource
from app.language.messages import Message

_LONGEST_STEM = 56


class Words(NamedTuple):
    """The last three end the ids of an item's transition and places, after an underscore."""

    layer: Message
    action: str
    success: str
    failure: str


WORDS: dict[type[Item], Words] = {
    ContextEvent: Words(Message("Context"), "happens", "happened", "absent"),
    Resource: Words(Message("Structure"), "responds", "ready", "failed"),
    Group: Words(Message("Structure"), "forms", "ready", ""),
    Activity: Words(Message("Operation"), "ends", "done", "failed"),
}
_NAMES = {
    "waiting": Message("{name}: waiting"),
    "happens": Message("{name}: happens"),
    "happened": Message("{name}: happened"),
    "absent": Message("{name}: absent"),
    "responds": Message("{name}: responds"),
    "ready": Message("{name}: ready"),
    "failed": Message("{name}: failed"),
    "forms": Message("{name}: forms"),
    "ends": Message("{name}: ends"),
    "done": Message("{name}: done"),
    "failure": Message("{name}: chance of failing"),
    "starts": Message("{name}: starts"),
    "running": Message("{name}: under way"),
    "releases": Message("{name}: gives back what it holds"),
    "free": Message("{name}: free units"),
    "demand": Message("{name}: asked for, per hour"),
    "flow": Message("{name}: drawn, per hour"),
    "used": Message("{name}: used so far"),
    "since": Message("{name}: hour of the last change"),
    "lasts": Message("{name}: hours left"),
    "adjusts": Message("{name}: the flow changes"),
    "empties": Message("{name}: runs out"),
    "empty": Message("{name}: ran out"),
}


def part_id(item: Item, word: str) -> str:
    if len(stem := item.id) > _LONGEST_STEM:
        stem = f"{stem[:_LONGEST_STEM]}~{hashlib.sha256(stem.encode()).hexdigest()[:8]}"
    return f"{stem}_{word}"


def title(item: Item, word: str) -> dict[str, str]:
    name = str(Message(_NAMES[word].template, name=item.label[: LONGEST_LINE - 20]))
    return {"id": part_id(item, word), "name": name[:LONGEST_LINE]}


def heading(item: Item, word: str) -> dict[str, str]:
    module = " · ".join(filter(None, (str(WORDS[type(item)].layer), getattr(item, "module", ""))))
    return title(item, word) | {"module": module[:LONGEST_LINE]}


def marked(item: Item, word: str, *, holds: bool = True) -> str:
    """The test of one of its places."""
    return f"#{quoted(part_id(item, word))} == {int(holds)}"


def has_come_about(item: Item, *, holds: bool = True) -> str:
    return marked(item, WORDS[type(item)].success, holds=holds)
