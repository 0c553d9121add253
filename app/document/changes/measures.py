"""Making a measure's changes in a draft."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

from app.document import measures
from app.document.bora.factors import Letter, Score, shares_of
from app.document.bora.trees import Event, Gate
from app.document.changes import building
from app.document.changes.draft import Change, Draft, free_id
from app.document.changes.moving_limits import GenericValues, MovingLimits
from app.document.element import Element
from app.document.fields import unknown
from app.document.kinds import COMMON_CAUSES, EVENTS, GATES, MEASURES, PARAMETERS
from app.document.measures import Alteration, Measure
from app.document.sources import TestedComponent, stated_value
from app.document.study import Study
from app.document.validation import check_reference, check_study
from app.language.errors import Flaw, InputError, refusal
from app.language.messages import Message
from app.methods.bora.revision import LETTERS

E = TypeVar("E", bound=Element)


def with_measures(study: Study, chosen: Sequence[Measure], generic_values: GenericValues) -> Study:
    draft = Draft(study.replacing(measures=()))
    _make_changes(draft, chosen, generic_values)
    return draft.study


def apply_measure(draft: Draft, measure: Measure, generic_values: GenericValues) -> None:
    if measure.applied:
        raise InputError(Flaw(Message("It is applied already."), subject=MEASURES.subject(measure.id)))
    if measure.status == "rejected":
        cause = Message("It is rejected, so it cannot be applied. Change its status first.")
        raise InputError(Flaw(cause, subject=MEASURES.subject(measure.id)))
    _make_changes(draft, [measure], generic_values)
    draft.alter(measure, applied=True, status="done")


def check_statuses(changes: Iterable[Change]) -> None:
    """A measure that is applied cannot become rejected while the study takes credit for it."""
    for old, new in ((change.before, change.after) for change in changes):
        before = old if isinstance(old, Measure) else None
        if not isinstance(new, Measure) or new.status != "rejected":
            continue
        was_applied, was_rejected = (
            bool(before and before.applied),
            bool(before and before.status == "rejected"),
        )
        if (new.applied or was_applied) and not (was_applied and was_rejected):
            cause = Message(
                "It is applied, so the figures take credit for it. Undo that in the history first."
            )
            raise InputError(Flaw(cause, ("status",), MEASURES.subject(new.id), new.id))


def _make_changes(draft: Draft, chosen: Sequence[Measure], generic_values: GenericValues) -> None:
    steps = [(measure, place, change) for measure in chosen for place, change in enumerate(measure.changes)]
    present, limits = draft.study, MovingLimits(draft.study, generic_values)

    def make(*, new_components: bool) -> None:
        for measure, place, change in steps:
            if isinstance(change, measures.Redundancy) != new_components:
                continue
            try:
                for named in change.references():
                    check_reference(present, measure, named)
                _make(draft, change, limits)
            except InputError as error:
                cause = error.flaws[0].as_message()
                raise InputError(
                    Flaw(cause, ("changes", place), MEASURES.subject(measure.id), measure.id)
                ) from None
        check_study(draft.study)

    make(new_components=False)
    limits.follow(draft)
    # New components last, so that they take on what the other changes do to their twins.
    if any(isinstance(change, measures.Redundancy) for _measure, _place, change in steps):
        make(new_components=True)


def clashes(study: Study, chosen: Sequence[Measure]) -> list[str]:
    """The ids of what two of the measures set in different ways, so that only the later one counts."""
    seen: dict[tuple[str, ...], tuple[str, object]] = {}
    found = []
    for measure in chosen:
        for change in measure.changes:
            for key, value in _settings(study, change):
                holder, earlier = seen.setdefault(key, (measure.id, value))
                if holder != measure.id and earlier != value:
                    found.append(key[1])
    return list(dict.fromkeys(found))


def _settings(study: Study, change: Alteration) -> Iterator[tuple[tuple[str, ...], object]]:
    match change:
        case measures.ScoreChange():
            events = change.events or [event.id for event in study.events if event.influence(change.factor)]
            for event in events:
                yield ("score", event, change.factor), change.keep_better or change.score
        case measures.ValueChange():
            yield ("value", change.event), change
        case measures.ParameterChange():
            yield ("parameter", change.parameter), change
        case measures.GateChange() if change.type or change.min:
            yield ("gate", change.gate), (change.type, change.min)
        case measures.TreeChange():
            yield ("tree", change.barrier), change
        case measures.NetChange():
            named = (
                [change.parameter]
                if change.parameter
                else ["", *(p.id for p in study.net[change.net].parameters)]
            )
            yield from ((("net", change.net, parameter), change) for parameter in named)


def _one(found: dict[str, E], element_id: str, noun: Message) -> E:
    if element_id not in found:
        raise refusal(unknown(noun, element_id))
    return found[element_id]


def _make(draft: Draft, change: Alteration, limits: MovingLimits) -> None:
    study = draft.study
    match change:
        case measures.ScoreChange():
            _rescore(draft, change)
        case measures.ValueChange():
            _revalue(draft, _one(study.event, change.event, EVENTS.noun), change, limits)
        case measures.ParameterChange():
            draft.alter(study.parameter[change.parameter], value=change.value, uncertainty=None)
        case measures.GateChange():
            gate = _one(study.gate, change.gate, GATES.noun)
            if stray := next((node for node in change.remove if node not in gate.inputs), None):
                raise refusal(Message("“{id}” is not an input of gate “{gate}”.", id=stray, gate=gate.id))
            inputs = [
                node for node in dict.fromkeys((*gate.inputs, *change.add)) if node not in change.remove
            ]
            gate_type = change.type or ("atleast" if change.min else gate.type)
            minimum = change.min or (gate.min if gate_type == "atleast" else None)
            draft.alter(gate, type=gate_type, min=minimum, inputs=inputs)
        case measures.Redundancy():
            _add_component(draft, change)
        case measures.TreeChange():
            draft.alter(study.barrier[change.barrier], fails_when=change.fails_when)
        case measures.NetChange():
            _change_net(draft, change)
        case measures.NewBarrier():
            scenario = study.scenario[change.scenario]
            building.insert_barrier(draft, scenario, scenario.paths()[-1].sides, change.barrier)


def _change_net(draft: Draft, change: measures.NetChange) -> None:
    net = draft.study.net[change.net]
    if change.like is not None:
        draft.replace(net, draft.study.net[change.like].model_copy(update={"id": net.id, "name": net.name}))
        return
    _one({parameter.id: parameter for parameter in net.parameters}, change.parameter or "", PARAMETERS.noun)
    new = {"value": change.value, "uncertainty": None}
    draft.alter(
        net, parameters=[p.data() | (new if p.id == change.parameter else {}) for p in net.parameters]
    )


def _no_worse_than(score: Score | None, letter: Letter) -> Any:
    shares: dict[str, float] = {}
    for own, share in zip(LETTERS, shares_of(score or "C"), strict=True):
        if share:
            shares[min(own, letter)] = shares.get(min(own, letter), 0) + share
    return shares if len(shares) > 1 else next(iter(shares))


def _rescore(draft: Draft, change: measures.ScoreChange) -> None:
    study = draft.study
    factor = study.factor[change.factor]

    def rescored(score: Score | None) -> Any:
        return _no_worse_than(score, change.score) if change.keep_better else change.score

    named = [_one(study.event, event_id, EVENTS.noun) for event_id in change.events]
    for event in named or study.events:
        if influence := event.influence(factor.id):
            if named or influence.score or not factor.score:
                building.alter_influence(
                    draft, event, factor.id, score=rescored(influence.score or factor.score)
                )
        elif named:
            raise refusal(Message("Event “{event}” has no RIF “{factor}”.", event=event.id, factor=factor.id))
    if factor.score and not named:
        draft.alter(factor, score=rescored(factor.score))


def _revalue(draft: Draft, event: Event, change: measures.ValueChange, limits: MovingLimits) -> None:
    if event.site_value is not None:
        raise refusal(Message("Event “{id}” has a site value, which would hide this change.", id=event.id))
    if event.house is not None:
        if change.value not in (0, 1):
            raise refusal(Message("House event “{id}” takes 1 for true or 0 for false.", id=event.id))
        draft.alter(event, house=bool(change.value))
        return
    source: TestedComponent | float | None = change.value
    if change.test_interval is not None:
        if not isinstance(event.source, TestedComponent):
            raise refusal(Message("Event “{id}” has no test interval.", id=event.id))
        first = (
            event.source.first_test
            and event.source.first_test * change.test_interval / event.source.test_interval
        )
        source = event.source.model_copy(update={"test_interval": change.test_interval, "first_test": first})
    fields: dict[str, Any] = {"uncertainty": None, "initiating": False}
    fields["frequency" if event.is_initiating else "probability"] = (
        source.data() if isinstance(source, TestedComponent) else source
    )
    draft.alter(event, **fields, **limits.for_value(event, stated_value(source)))


def _add_component(draft: Draft, change: measures.Redundancy) -> None:
    study = draft.study
    like = _one(study.event, change.like, EVENTS.noun)
    twins = list(dict.fromkeys([like.id, *change.twins]))
    if change.needed > len(twins) + 1:
        raise refusal(Message("More of them would have to work than there are."))
    gates = [_one(study.gate, gate_id, GATES.noun) for gate_id in change.gates]
    for gate in gates:
        if stray := next((twin for twin in twins if twin not in gate.inputs), None):
            raise refusal(Message("“{id}” is not an input of gate “{gate}”.", id=stray, gate=gate.id))
    gates = gates or [gate for gate in study.gates if set(twins) <= set(gate.inputs)]
    barriers = (
        [] if change.gates else [barrier for barrier in study.barriers if [barrier.fails_when] == twins]
    )
    if not gates and not barriers:
        raise refusal(Message("No gate has all of these as inputs: {ids}.", ids=", ".join(twins)))

    copy = building.copied_from(like) | {"site_value": like.site_value, "note": "", "name": change.name}
    new = building.create(draft, EVENTS, copy | {"id": change.id})
    _join_group(draft, change, twins)
    failures = len(twins) + 2 - change.needed
    vote: dict[str, Any] = {"type": "and", "min": None, "inputs": [*twins, new.id]}
    if change.needed > 1:
        vote |= {"type": "atleast", "min": failures}
    within = [gate for gate in gates if len(gate.inputs) > len(twins) or gate.type in ("not", "xor")]
    for gate in gates:
        if gate not in within:
            draft.alter(gate, **vote)
    if within or barriers:
        voter = building.create(draft, GATES, vote | {"id": free_id(draft.study, GATES, f"{new.id}-vote")})
        for gate in within:
            _replace_inputs(draft, gate, twins, voter.id)
        for barrier in barriers:
            draft.alter(barrier, fails_when=voter.id)


def _join_group(draft: Draft, change: measures.Redundancy, twins: list[str]) -> None:
    group = next((group for group in draft.study.common_causes if change.like in group.members), None)
    if group is not None and change.beta is not None:
        raise refusal(Message("“{id}” is already in group “{group}”.", id=change.like, group=group.id))
    if group is not None:
        if group.model != "beta":
            raise refusal(Message("Group “{id}” would need other factors for one more member.", id=group.id))
        draft.alter(group, members=[*group.members, change.id])
    elif change.beta:
        fields = {"model": "beta", "members": [*twins, change.id], "factors": [change.beta]}
        building.create(
            draft, COMMON_CAUSES, fields | {"id": free_id(draft.study, COMMON_CAUSES, change.like)}
        )


def _replace_inputs(draft: Draft, gate: Gate, twins: list[str], voter: str) -> None:
    if gate.type == "atleast" and len(twins) > 1:
        raise refusal(Message("Gate “{id}” already holds them in a vote with other inputs.", id=gate.id))
    draft.alter(gate, inputs=list(dict.fromkeys(voter if node in twins else node for node in gate.inputs)))
