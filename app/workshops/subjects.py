"""What a question is about: as the facilitator asks for it, as it was then, and as it is now."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from app.calculation.model.quantities import Values
from app.calculation.result import known
from app.document.adoption import canonical
from app.document.bora.catalogue import scale_of
from app.document.bora.factors import Factor
from app.document.bora.trees import Event
from app.document.fields import Id, Line, Lowered, Number, Part, Text, unknown
from app.document.kinds import EVENTS, FACTORS, KINDS, PARAMETERS, Kind, kind_of
from app.document.plans.durations import seconds_in
from app.document.study import Study
from app.language.errors import FieldError, refusal
from app.language.messages import Message
from app.studies import storage
from app.studies.access import OpenStudy
from app.studies.previews import simulator_of
from app.workshops.models import QuestionKind
from app.workshops.slots import OWNERS, Slot, slot_at, slots_of

_MOST_PLACES = 6


class NewQuestion(Part):
    kind: Annotated[QuestionKind, Lowered] = "score"
    event: Id | None = None
    events: tuple[Id, ...] = Field((), description="For one score that several events take.")
    factor: Id | None = Field(None, description="A score with no event is the RIF's study-wide score.")
    mission: Id | None = Field(None, description="For quantiles: with `parameter`, or `story` and `term`.")
    net: Id | None = Field(None, description="For quantiles: with `parameter`.")
    story: Id | None = None
    term: Line = Field("", description="Such as `situation.0`, `cicas.1` or `non_reconfiguration`.")
    parameter: Id | None = Field(None, description="For quantiles: the owner's, or else the study's.")
    prompt: Line = Field("", description="For a calibration question, or quantiles with no event.")
    true_value: Number | None = Field(None, description="For a calibration question.")
    logarithmic: bool = Field(False, description="With a prompt: answers may differ by orders of magnitude.")
    evidence: Text = ""

    @property
    def event_ids(self) -> list[str]:
        return list(dict.fromkeys([self.event, *self.events] if self.event else self.events))

    @property
    def address(self) -> dict[str, str]:
        """Of the slot that it asks for, if any."""
        fields = (*OWNERS, "story", "term", "parameter")
        return {field: value for field in fields if (value := getattr(self, field))}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        count = len(self.event_ids)
        stands_alone = self.kind == "calibration" or (self.kind == "quantiles" and self.prompt and not count)
        is_slot = self.kind == "quantiles" and bool(self.address) and not count
        stands_alone = stands_alone and not is_slot
        is_term = is_slot and not (self.parameter or self.net)
        wanted = {
            "mission": is_term or (is_slot and bool(self.mission)),
            "net": is_slot and bool(self.net) and not self.mission,
            "story": is_term,
            "term": is_term,
            "parameter": is_slot and not is_term,
            "factor": self.kind in ("score", "weight"),
            "prompt": bool(stands_alone),
            "true_value": self.kind == "calibration",
            "event": bool(count) if self.kind == "score" else not (stands_alone or is_slot),
        }
        given = {name: getattr(self, name) not in (None, "") for name in wanted} | {"event": bool(count)}
        for name, is_wanted in wanted.items():
            if is_wanted and not given[name]:
                raise FieldError(Message("This is required."), name)
            if given[name] and not is_wanted:
                raise FieldError(Message("This kind of question does not take it."), name)
        if count > 1 and self.kind != "score":
            raise FieldError(Message("Only a score can be asked for several events at once."), "events")
        if self.logarithmic and self.true_value is not None and self.true_value <= 0:
            raise FieldError(Message("On a logarithmic scale it must be above zero."), "true_value")
        return self


class Target(BaseModel):
    """An element as it was named. Its `key` finds it after a renaming."""

    key: int | None
    id: str
    name: str

    @property
    def label(self) -> str:
        return f"{self.id} · {self.name}" if self.name else self.id


class SlotTarget(BaseModel):
    """A slot as it was named."""

    kind: str
    element: Target
    key: str
    address: dict[str, str]
    title: str
    story: str
    conditions: list[str]
    unit: str
    is_probability: bool


class Subject(BaseModel):
    events: list[Target] = []
    slot: SlotTarget | None = None
    factor: Target | None = None
    scale: dict[str, str] = {}
    other_factors: list[str] = []
    places: list[str] = Field([], description="The barriers or scenarios that the event is part of.")
    generic: float | None = None
    is_frequency: bool = False
    prompt: str = ""
    logarithmic: bool = True

    @property
    def is_probability(self) -> bool:
        return self.slot.is_probability if self.slot else not (self.prompt or self.is_frequency)

    @property
    def identity(self) -> object:
        """Equal for two questions of one kind that ask the same thing."""
        if self.slot:
            return self.slot.element.key, self.slot.key
        return frozenset(event.key for event in self.events), self.factor and self.factor.key, self.prompt


@dataclass(frozen=True)
class Targets:
    """A subject's elements as the study has them now; None for one that is gone."""

    events: list[Event | None]
    factor: Factor | None
    slots: tuple[Slot | None, ...] = ()

    def held(self, kind: QuestionKind) -> list[str | None]:
        """The values that an adoption would replace."""
        if self.slots:
            return [canonical(slot.source) if slot else None for slot in self.slots]
        if not self.events:
            return [canonical(self.factor.score) if self.factor else None] if kind == "score" else []
        return [self._held_by(event, kind) if event else None for event in self.events]

    def has_another_unit(self, subject: Subject) -> bool:
        """Than when it was asked about. A time with no unit is in hours."""
        units = [getattr(slot.holder, "unit", "") for slot in self.slots if slot]
        units += [subject.slot.unit] if subject.slot else []
        return len({seconds_in(unit or "h") or unit for unit in units}) > 1

    def _held_by(self, event: Event, kind: QuestionKind) -> str | None:
        if kind in ("limits", "quantiles"):
            return canonical(event.limits if kind == "limits" else event.source)
        influence = event.influence(self.factor.id) if self.factor else None
        return canonical(getattr(influence, kind)) if influence else None


class Finder:
    """Between a study's elements and the subjects that name them."""

    def __init__(self, opened: OpenStudy) -> None:
        self.study: Study = opened.document
        self._simulator = partial(simulator_of, opened)
        self._keys = storage.element_keys(opened.session, opened.record)
        self._ids = {key: element_id for (_namespace, element_id), key in self._keys.items()}

    def targets(self, subject: Subject) -> Targets:
        def now_called(target: Target) -> str:
            return self._ids.get(target.key or 0, "")

        if named := subject.slot:
            element = self.study.find(KINDS[named.kind], now_called(named.element))
            slots = slots_of(element) if element else ()
            return Targets([], None, (next((slot for slot in slots if slot.key == named.key), None),))
        events = [self.study.event.get(now_called(event)) for event in subject.events]
        return Targets(events, self.study.factor.get(now_called(subject.factor)) if subject.factor else None)

    def subject(self, new: NewQuestion) -> Subject:
        if new.prompt:
            return Subject(prompt=new.prompt, logarithmic=new.logarithmic)
        if new.address:
            return Subject(slot=self._slot_target(new.address))
        study = self.study
        subject = Subject(events=[self.target(EVENTS, event_id, "event") for event_id in new.event_ids])
        events = [study.event[event_id] for event_id in new.event_ids]
        if new.factor is not None:
            subject.factor = self.target(FACTORS, new.factor, "factor")
            if new.kind == "score":
                subject.scale = scale_of(study.factor[new.factor])
            for event in events:
                if event.influence(new.factor) is None:
                    cause = Message(
                        "Event “{event}” has no RIF “{factor}”.", event=event.id, factor=new.factor
                    )
                    raise refusal(cause, "factor")
        if len(events) == 1:
            event = events[0]
            subject.places = self._places.get(event.id, [])[:_MOST_PLACES]
            subject.is_frequency = event.is_initiating
            others = (influence.factor for influence in event.influences if influence.factor != new.factor)
            subject.other_factors = [study.factor[other].label for other in others]
            if new.kind == "limits":
                subject.generic = known(Values(study, self._simulator()).generic(event))
                if subject.generic is None:
                    raise refusal(Message("Give event “{id}” its generic value first.", id=event.id), "event")
        return subject

    def _slot_target(self, address: dict[str, str]) -> SlotTarget:
        field = next(iter(address))
        element = self.target(OWNERS.get(field, PARAMETERS), address[field], field)
        if (slot := slot_at(self.study, address)) is None:
            _owner, *place = address.values()
            cause = Message("“{id}” has no number at “{place}”.", id=element.id, place=" › ".join(place))
            raise refusal(cause, list(address)[-1])
        return SlotTarget(
            kind=kind_of(slot.element).key,
            element=element,
            key=slot.key,
            address=address,
            title=slot.title,
            story=slot.story.label if slot.story else "",
            conditions=slot.conditions,
            unit=getattr(slot.holder, "unit", ""),
            is_probability=slot.is_probability(self.study),
        )

    def target(self, kind: Kind, element_id: str, field: str) -> Target:
        if (element := self.study.find(kind, element_id)) is None:
            known = (other.id for other in self.study.of_kind(kind))
            raise refusal(unknown(kind.noun, element_id, known), field)
        return Target(key=self._keys.get((kind.namespace, element_id)), id=element_id, name=element.name)

    @cached_property
    def _places(self) -> dict[str, list[str]]:
        places: dict[str, list[str]] = {}
        for scenario in self.study.scenarios:
            for node in self.study.nodes_under(scenario.initiator):
                places.setdefault(node, []).append(scenario.label)
        for barrier in self.study.barriers:
            for node in self.study.nodes_under(barrier.fails_when):
                places.setdefault(node, []).append(barrier.label)
        return {node: list(dict.fromkeys(labels)) for node, labels in places.items()}
