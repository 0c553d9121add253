"""The numbers, besides events' own, that a panel can estimate: parameters, and a story's probabilities.

To let another kind of element lend its own parameters, add it to `OWNERS` and to `NewQuestion`.
"""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from app.document.bora.trees import Event
from app.document.changes.draft import Draft
from app.document.element import Element
from app.document.human.missions import Judgment, Mission, Story
from app.document.kinds import MISSIONS, NETS, PARAMETERS, kind_of
from app.document.nets.checks import chance_of
from app.document.nets.structure import Net
from app.document.parameters import OwnParameter, Parameter
from app.document.plans.expansion import expanded
from app.document.sources import ErrorsInOperations, FromParameter, Source
from app.document.study import Study
from app.language.errors import FieldPath, dotted
from app.methods.expressions import Name

# The kinds that have `parameters` of their own, by the field of a question that names one.
OWNERS = {"mission": MISSIONS, "net": NETS}


@dataclass(frozen=True)
class Slot:
    element: Element
    path: FieldPath  # from the element to the holder
    holder: Parameter | Judgment
    story: Story | None = None

    @property
    def key(self) -> str:
        """What finds it within its element, whatever it is called and wherever it stands."""
        return self.holder.key if isinstance(self.holder, Judgment | OwnParameter) else ""

    @property
    def source(self) -> Source | float | None:
        return self.holder.probability if isinstance(self.holder, Judgment) else self.holder.value

    @property
    def address(self) -> dict[str, str]:
        """The fields of a question that asks for it."""
        owner = {field: self.element.id for field, kind in OWNERS.items() if kind is kind_of(self.element)}
        if isinstance(self.holder, Parameter):
            return owner | {"parameter": self.holder.id}
        return owner | {"story": self.story.id if self.story else "", "term": dotted(self.path[2:])}

    @property
    def title(self) -> str:
        if isinstance(self.holder, Parameter):
            return self.holder.label
        return self.holder.label_at(self.path[2:])

    @property
    def conditions(self) -> list[str]:
        """What the story has taken to be so by this point."""
        terms = list(self.story.terms()) if self.story else []
        before = terms[: [path for path, _term in terms].index(self.path[2:])] if terms else []
        return [term.name for _path, term in before if isinstance(term, Judgment) and term.name]

    def is_probability(self, study: Study) -> bool:
        """A parameter is one if something takes it as a probability."""
        if not isinstance(self.holder, Parameter):
            return True
        taken = FromParameter(parameter=self.holder.id)
        if isinstance(self.element, Net):
            branches = (branch for one in expanded(self.element).transitions for branch in one.branches)
            return Name(self.holder.id) in map(chance_of, branches)
        if self.path:
            return isinstance(self.element, Mission) and self.holder.id in self.element.probabilities()
        return any(
            (isinstance(user, Mission) and self.holder.id in user.probabilities())
            or (isinstance(user, Event) and user.probability == taken)
            or (
                isinstance(user, Event)
                and isinstance(user.frequency, ErrorsInOperations)
                and user.frequency.error_probability == taken
            )
            for user in study.users_of(self.element)
        )

    def within(self, study: Study) -> "Slot":
        """The same place in a study where nothing has been renamed or moved."""
        element = study.index[kind_of(self.element).namespace, self.element.id]
        return next(slot for slot in slots_of(element) if slot.path == self.path)


def slots_of(element: Element) -> Iterator[Slot]:
    if isinstance(element, Parameter):
        yield Slot(element, (), element)
    for place, parameter in enumerate(getattr(element, "parameters", ())):
        yield Slot(element, ("parameters", place), parameter)
    for place, story in enumerate(element.scenarios if isinstance(element, Mission) else ()):
        for path, term in story.terms():
            yield Slot(element, ("scenarios", place, *path), Judgment.of(term), story)


def every_slot(study: Study) -> Iterator[Slot]:
    for kind in (*OWNERS.values(), PARAMETERS):
        for element in study.of_kind(kind):
            yield from slots_of(element)


def slot_at(study: Study, address: dict[str, str]) -> Slot | None:
    field, kind = next(((f, k) for f, k in OWNERS.items() if f in address), ("parameter", PARAMETERS))
    element = study.find(kind, address.get(field, ""))
    return next((slot for slot in slots_of(element) if slot.address == address), None) if element else None


def give_key(draft: Draft, slot: Slot) -> None:
    if slot.path and not slot.key:
        _alter(draft, slot, key=secrets.token_hex(4))


def fill(draft: Draft, slot: Slot, estimate: dict[str, float], adopted: dict[str, Any]) -> None:
    """The earlier reason, source or law spoke for the earlier value, so it goes with it."""
    if isinstance(slot.holder, Judgment):
        _alter(draft, slot, probability=estimate, reason=None, source=None, adopted=adopted)
    else:
        _alter(draft, slot, value=estimate, uncertainty=None, adopted=adopted)


def _alter(draft: Draft, slot: Slot, **fields: Any) -> None:
    slot = slot.within(draft.study)
    if slot.path:
        data = slot.element.data()
        parent: Any = data
        for step in slot.path[:-1]:
            parent = parent[step]
        parent[slot.path[-1]] = slot.holder.data() | fields
        fields = data
    draft.alter(slot.element, **fields)
