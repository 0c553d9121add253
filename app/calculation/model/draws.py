"""Which of a study's uncertain inputs are drawn together, and the panels' letters."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from app.calculation.cases import Cases
from app.calculation.model.lenders import lenders_of
from app.document.adoption import canonical
from app.document.bora.factors import Influence, shares_of
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.expressions import has_draws
from app.document.human.experience import DataSet
from app.document.human.missions import Mission
from app.document.kinds import kind_of
from app.document.nets.structure import Net
from app.document.parameters import Parameter
from app.document.sources import Calculated, Estimate, Range
from app.document.study import Study
from app.methods.sampling import choose


def _is_law(source: object) -> bool:
    return isinstance(source, Estimate | Range) or (
        isinstance(source, Calculated) and has_draws(source.expression)
    )


def is_drawn(element: Element) -> bool:
    """Whether it has a law of its own."""
    match element:
        case Event() | Parameter():
            return bool(element.uncertainty) or _is_law(
                element.source if isinstance(element, Event) else element.value
            )
        case Mission():
            judged = (judgment.probability for _path, judgment in element.judgments())
            return any(map(is_drawn, element.parameters)) or any(map(_is_law, judged))
        case Net():
            return any(map(is_drawn, element.parameters))
    return isinstance(element, DataSet)


def laws_behind(study: Study, event: Event) -> list[Element]:
    return [event] if event.uncertainty else list(filter(is_drawn, (event, *lenders_of(study, event))))


class Streams:
    """Names for the streams of random numbers. Each starts with its kind, and no id holds a tab."""

    def __init__(self, study: Study) -> None:
        self._study = study

    def of_element(self, element: Element) -> str:
        return self._shared(_name_of(element))

    def draw_letters(self, cases: Cases) -> None:
        assert cases.draws is not None
        for event in self._study.events:
            for influence in event.influences:
                if isinstance(score := influence.score or self._study.factor[influence.factor].score, dict):
                    uniforms = next(cases.draws.stream(self._shared(judgment_of(event, influence))))
                    cases.set_score(event.id, influence.factor, np.eye(6)[choose(shares_of(score), uniforms)])

    def _shared(self, name: str) -> str:
        return _leader(self._leaders, name)

    @cached_property
    def _leaders(self) -> dict[str, str]:
        leaders: dict[str, str] = {}
        for first, *others in filter(None, self._drawn_together()):
            for name in others:
                if (follower := _leader(leaders, name)) != (leader := _leader(leaders, first)):
                    leaders[follower] = leader
        return leaders

    def _drawn_together(self) -> Iterator[list[str]]:
        """A group's members are alike, so what is not known of one is not known of all."""
        for group in self._study.common_causes:
            members = [self._study.event[member] for member in group.members]
            laws = [set(map(_name_of, laws_behind(self._study, member))) for member in members]
            # With two laws of its own, a member gives no sign of which one it has in common with the others.
            yield [own.pop() for one in laws if len(own := one - set.intersection(*laws)) == 1]
            for factor in dict.fromkeys(one.factor for member in members for one in member.influences):
                yield [judgment_of(member, one) for member in members if (one := member.influence(factor))]


def _leader(leaders: dict[str, str], name: str) -> str:
    while name in leaders:
        name = leaders[name]
    return name


def _name_of(element: Element) -> str:
    return f"{kind_of(element).key}\t{element.id}"


def judgment_of(event: Event, influence: Influence) -> str:
    """One judgment gets one draw: a study-wide score, or one question's answer for several events."""
    if influence.score and (source := influence.adopted.get("score")) and source.stands_for(influence.score):
        return f"question\t{source.workshop}\t{source.question}\t{canonical(influence.score)}"
    return f"score\t{influence.factor}\t{event.id if influence.score else ''}"
