"""Finding one's way in a large fault tree: what the address says is in view, and searching."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated

from fastapi import Depends, Query

from app.document.element import Element
from app.document.fields import LONGEST_LINE
from app.document.study import Study
from app.language.folding import folded

MOST_MATCHES = 20
# In characters, for each of the two lists. The oldest clicks are forgotten, or the address would be refused.
_FOLDING_ROOM = 1000


@dataclass(frozen=True)
class TreeView:
    """`under` is the gate drawn at the top, and `at` the selected node, an input `of` a gate."""

    under: str
    at: str
    find: str
    expand: tuple[str, ...]
    collapse: tuple[str, ...]
    of: str = ""

    def query(self) -> dict[str, object]:
        place = {"under": self.under, "of": self.of, "at": self.at}
        return {**place, "expand": self.expand, "collapse": self.collapse}

    def folded(self, gate: str, *, expand: bool) -> "TreeView":
        expanded, collapsed = ([key for key in keys if key != gate] for keys in (self.expand, self.collapse))
        (expanded if expand else collapsed).append(gate)
        return replace(self, expand=_latest(expanded), collapse=_latest(collapsed))


def _latest(keys: list[str]) -> tuple[str, ...]:
    room = _FOLDING_ROOM
    for count, key in enumerate(reversed(keys)):
        if (room := room - len(key.encode()) - len("&expand=")) < 0:
            return tuple(keys[len(keys) - count :])
    return tuple(keys)


def _viewed(
    *,
    under: str = "",
    at: str = "",
    of: str = "",
    find: str = "",
    expand: Annotated[list[str], Query(default_factory=list)],
    collapse: Annotated[list[str], Query(default_factory=list)],
) -> TreeView:
    return TreeView(under, at, find.strip()[:LONGEST_LINE], _latest(expand), _latest(collapse), of)


Viewed = Annotated[TreeView, Depends(_viewed)]


def matching(nodes: Iterable[Element], text: str) -> list[Element]:
    """Those whose tag and name hold every word; first the very tag, then tags that start with the text."""
    wanted = folded(text)
    words = set(wanted.split())
    found = [
        node
        for node in nodes
        for said in [folded(f"{node.id} {node.name}")]
        if all(word in said for word in words)
    ]
    return sorted(found, key=lambda node: ((tag := folded(node.id)) != wanted, not tag.startswith(wanted)))


@dataclass(frozen=True)
class Matches:
    count: int
    first: list[Element]


class Tree:
    """Everything under one top. A shared node is reached by its shortest way."""

    def __init__(self, study: Study, top: str | None) -> None:
        self._study = study
        self.parents: dict[str, str | None] = {top: None} if top else {}
        pending = list(self.parents)
        for key in pending:
            for below in gate.inputs if (gate := study.gate.get(key)) else ():
                if below not in self.parents:
                    self.parents[below] = key
                    pending.append(below)

    def way_to(self, key: str) -> list[Element]:
        """From the top down to this node, both included."""
        keys = [key]
        while above := self.parents[keys[-1]]:
            keys.append(above)
        return [self._study.node(step) for step in reversed(keys)]

    def search(self, text: str) -> Matches:
        found = matching(map(self._study.node, self.parents), text) if text else []
        return Matches(len(found), found[:MOST_MATCHES])
