"""Where a number comes from: from a frequency down to each source, score, answer and reason."""

from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel, Field

from app.calculation.assumptions import is_assumed
from app.calculation.bora.events import score_in_force
from app.calculation.completeness import incomplete_parameters, is_marked
from app.document.adoption import Adoption
from app.document.bora.common_causes import CommonCauseGroup
from app.document.bora.factors import Influence
from app.document.bora.scenarios import Barrier, Outcome, Scenario
from app.document.bora.trees import Event, Gate
from app.document.element import Element, Reference
from app.document.human.experience import DataSet
from app.document.human.missions import Judgment, Mission
from app.document.kinds import kind_of
from app.document.nets.structure import Net
from app.document.parameters import Parameter
from app.document.plans.expansion import as_shown
from app.document.sources import Source, references_in
from app.document.wording.descriptions import describe_given, describe_source
from app.document.wording.vocabulary import COMMON_CAUSE_MODELS
from app.history.revisions import Snapshot
from app.language.messages import _
from app.language.numbers import format_number, format_percent, format_short, format_whole
from app.platform.web.templating import format_moment, format_score
from app.workshops.answer_values import in_words
from app.workshops.pooling import METHODS

# Past these, an element is listed without its own sources; it has a trace of its own.
_MOST_STEPS = 1500
_DEEPEST = 12


class Origin(BaseModel):
    label: str
    value: float | None = None
    incomplete: bool = Field(False, description="The value rests on an incomplete mission.")
    assumed: bool = Field(False, description="The value rests on a frequency that nobody gave.")
    how: str = ""
    reason: str = ""
    kind: str | None = Field(None, description="With `id`, the element that this is.")
    id: str | None = None
    is_cut_short: bool = Field(False, description="Trace this element to see its sources.")
    sources: list["Origin"] = []


def trace(shown: Snapshot, element: Element) -> Origin:
    return _Tracer(shown).element(element)


class _Tracer:
    def __init__(self, shown: Snapshot) -> None:
        self.study, self.result = shown.study, shown.result
        self.questions = {(w.id, q.number): q for w in shown.evidence for q in w.questions}
        self.incomplete_parameters = incomplete_parameters(self.study, self.result)
        self.steps = self.depth = 0
        # By the scenario that is being traced.
        self.given: dict[str, bool] = {}

    def element(self, element: Element) -> Origin:
        kind = kind_of(element)
        origin = Origin(
            label=f"{kind.noun} {element.id} {element.name}".strip(), kind=kind.key, id=element.id
        )
        origin.value, origin.reason = self._value(element), element.note
        origin.incomplete = is_marked(self.result, kind.key, element.id) or (
            isinstance(element, Parameter) and element.id in self.incomplete_parameters
        )
        origin.assumed = is_assumed(self.result, kind.key, element.id)
        if isinstance(element, Event) and element.id in self.given:
            origin.value, origin.incomplete = float(self.given[element.id]), False
            origin.how = _("Given in this scenario")
            return origin
        self.steps += 1
        if self.steps > _MOST_STEPS or self.depth > _DEEPEST:
            origin.is_cut_short = True
            return origin
        self.depth += 1
        origin.how, sources = self._explained(element)
        origin.sources = list(sources)
        self.depth -= 1
        return origin

    def _value(self, element: Element) -> float | None:
        found = getattr(self.result, kind_of(element).key, {}).get(element.id)
        if found is None or isinstance(found, float):
            return found
        return next(
            (getattr(found, name) for name in ("revised", "probability", "value") if hasattr(found, name)),
            None,
        )

    def _named(self, references: Iterable[Reference]) -> Iterator[Origin]:
        for key in dict.fromkeys((named.namespace, named.id) for named in references):
            yield self.element(self.study.index[key])

    def _explained(self, element: Element) -> tuple[str, Iterable[Origin]]:
        study = self.study
        match element:
            case Outcome():
                return _("Per year: the sum of the paths that lead to it."), self._of_outcome(element)
            case Scenario():
                how = _("Per year: the initiating frequency × the exact probability of its unwanted paths.")
                return f"{how} {describe_given(element)}".strip(), self._of_scenario(element)
            case Barrier() | Gate():
                nodes = study.nodes_under(element.fails_when if isinstance(element, Barrier) else element.id)
                events = [study.event[node] for node in nodes if node in study.event]
                groups = [group for group in study.common_causes if not set(nodes).isdisjoint(group.members)]
                how = _("The exact probability of its fault tree, from these.")
                if isinstance(element, Gate) and element.id in study.frequency_gates:
                    how = _(
                        "Per year: each initiating frequency × the probability that the gate then occurs."
                    )
                return how, map(self.element, [*events, *groups])
            case Event():
                return self._event(element)
            case Parameter():
                return describe_source(element.value), self._behind(element.value, element.adopted)
            case CommonCauseGroup():
                factors = (
                    describe_source(f) if isinstance(f, Source) else format_short(f) for f in element.factors
                )
                lenders = self._named(named for named in element.references() if named.namespace != "node")
                model = f"{COMMON_CAUSE_MODELS[element.model]} {' · '.join(factors)}"
                if (detected := element.detected_factor) is not None:
                    said = (
                        describe_source(detected) if isinstance(detected, Source) else format_short(detected)
                    )
                    model = f"{model} · {_('{factor} for detected failures', factor=said)}"
                return f"{model} ({', '.join(element.members)})", lenders
            case Mission():
                how = _(
                    "The residual {value} + its quantified stories.", value=format_number(element.residual)
                )
                return how, self._mission(element)
            case DataSet():
                periods = (
                    Origin(label=p.name or f"{p.start} – {p.end}", how=_counts(p.errors, p.occasions))
                    for p in element.periods[:100]
                )
                return _counts(element.errors_seen, element.demands), periods
            case Net():
                return self._net(element)
        return "", ()

    def _of_outcome(self, outcome: Outcome) -> Iterator[Origin]:
        """Each scenario with what it adds to this outcome, which need not be its own figure."""
        for scenario in self.study.scenarios_through(outcome):
            origin, found = self.element(scenario), self.result.scenarios.get(scenario.id)
            if found and (own := found.outcomes.get(outcome.id)) and own.revised != origin.value:
                how = _("Per year: its paths that reach “{id}”.", id=outcome.id)
                origin.value, origin.how = own.revised, f"{how} {describe_given(scenario)}".strip()
                origin.incomplete = bool(own.incomplete)
            yield origin

    def _of_scenario(self, scenario: Scenario) -> Iterator[Origin]:
        """Its initiator and barriers as they are in it, with those after its top events."""
        found, study = self.result.scenarios.get(scenario.id), self.study
        above, self.given = self.given, scenario.given
        first = [study.node(scenario.initiator)] if scenario.initiator else []
        met: list[Element] = [*first, *(study.barrier[key] for key in study.barriers_met(scenario))]
        for origin in map(self.element, met):
            own = found and (
                found.barriers_given.get(origin.id or "") if origin.kind == "barriers" else found.initiator
            )
            if own and own.revised != origin.value:
                origin.value, origin.how = own.revised, f"{origin.how} {_('With the given events')}."
            yield origin
        self.given = above

    def _behind(self, source: Source | float | None, adopted: Adoption | None) -> Iterator[Origin]:
        yield from self._named(references_in(source, ()))
        yield from self._adoption(adopted, source)

    def _event(self, event: Event) -> tuple[str, list[Origin]]:
        found = self.result.events.get(event.id)
        generic = Origin(
            label=_("Generic value") if found is None or found.from_net is None else _("With revised events"),
            value=found.start if found else None,
            how=describe_source(event.source, self.study),
        )
        generic.sources = list(self._behind(event.source, event.adopted.get("value")))
        if event.site_value is not None:
            return _("Its site value, which replaces the revised one."), [generic]
        if not event.influences:
            return generic.how, generic.sources
        ends = {"low": format_number(found and found.low), "high": format_number(found and found.high)}  # type: ignore[arg-type]
        limits = Origin(label=_("Limits"), how=_("{low} at A, {high} at F", **ends))
        limits.sources = list(self._adoption(event.adopted.get("limits"), event.limits))
        how = _(
            "The generic value × the modifier {value}.", value=format_short(found.modifier if found else None)
        )
        return how, [generic, limits, *(self._influence(event, influence) for influence in event.influences)]

    def _influence(self, event: Event, influence: Influence) -> Origin:
        factor, score = self.study.factor[influence.factor], score_in_force(self.study, influence)
        found = (
            self.result.events[event.id].influences.get(factor.id) if event.id in self.result.events else None
        )
        said = format_score(score) if influence.score else _("Study-wide: {score}", score=format_score(score))
        how = _(
            "Score {score}; weight {weight} ({share}); Q = {q}",
            score=said if score else _("Not scored: counts as C"),
            weight=format_short(influence.weight),
            share=format_percent(found.share if found else None),
            q=format_short(found.q if found else None),
        )
        scored = (influence if influence.score else factor).adopted.get("score")
        sources = [
            *self._adoption(scored, score),
            *self._adoption(influence.adopted.get("weight"), influence.weight),
        ]
        return Origin(label=factor.label, how=how, sources=sources)

    def _adoption(self, adopted: Adoption | None, present: Any) -> Iterator[Origin]:
        if adopted is None:
            return
        origin = Origin(
            label=_("{title}, round {round}", title=adopted.title, round=adopted.round), reason=adopted.reason
        )
        question = self.questions.get((adopted.workshop, adopted.question))
        if question is None:
            origin.how = _("This workshop's record is not with this study.")
        else:
            for record in [record for record in question.adopted if record.round == adopted.round][-1:]:
                basis = METHODS[record.pooling] if record.pooling else _("Consensus")
                said = (in_words(question.kind, record.value), basis, record.by, format_moment(record.at))
                origin.how = " · ".join(map(str, said))
            origin.sources = [
                Origin(
                    label=vote.name or _("Anonymous"),
                    how=" · ".join(
                        filter(None, (in_words(question.kind, vote.value), vote.kept_words(one.round)))
                    ),
                    reason=vote.reason,
                )
                for one in question.rounds
                if one.round == adopted.round
                for vote in one.answers
            ]
            self.steps += len(origin.sources)
        if not adopted.stands_for(present):
            origin.how = _("Changed by hand since. {text}", text=origin.how)
        yield origin

    def _own(self, parameter: Parameter, value: float | None = None) -> Origin:
        return Origin(
            label=_("Parameter “{id}”", id=parameter.label),
            value=parameter.value if isinstance(parameter.value, float) else value,
            how=describe_source(parameter.value),
            reason=parameter.note,
            sources=list(self._behind(parameter.value, parameter.adopted)),
        )

    def _mission(self, mission: Mission) -> Iterator[Origin]:
        own = {("parameter", parameter.id): parameter for parameter in mission.parameters}
        for story in mission.scenarios:
            found = (
                self.result.missions[mission.id].scenarios[story.id]
                if mission.id in self.result.missions
                else None
            )
            terms = []
            for place, (_path, term) in enumerate(story.terms()):
                judgment = term if isinstance(term, Judgment) else Judgment(probability=term)
                named = [(one.namespace, one.id) for one in judgment.references()]
                lenders = [
                    self._own(own[key]) if key in own else self.element(self.study.index[key])
                    for key in named
                ]
                terms.append(
                    Origin(
                        label=judgment.name or _("No reconfiguration"),
                        value=found.terms[place] if found else None,
                        how=" · ".join(
                            filter(None, (describe_source(judgment.probability), judgment.source))
                        ),
                        reason=judgment.reason,
                        sources=[*lenders, *self._adoption(judgment.adopted, judgment.probability)],
                    )
                )
            value = found.probability if found else None
            yield Origin(
                label=story.label,
                value=value,
                how=_("Not quantified") if value is None else "",
                sources=terms,
            )

    def _net(self, net: Net) -> tuple[str, list[Origin]]:
        found = self.result.nets.get(net.id)
        parameters = [
            self._own(one, found.parameters.get(one.id) if found else None)
            for one in as_shown(net).parameters
        ]
        if found is None:
            return "", parameters
        run = _("{count} histories, seed {seed}.", count=format_whole(found.histories), seed=found.seed)
        return " ".join([run, *found.workings()]), parameters


def _counts(errors: int | None, demands: float | None) -> str:
    return _(
        "Errors: {errors}; demands: {demands}", errors=format_whole(errors), demands=format_whole(demands)
    )
