"""The steps by which people build a study, each of which touches several elements."""

from typing import Any, cast

from app.document.bora.catalogue import catalogue
from app.document.bora.factors import Factor
from app.document.bora.scenarios import ACCIDENT, MOST_BARRIERS_IN_A_ROW, SAFE, Barrier, Scenario, Side, Step
from app.document.bora.system import HazopRow, listed_in
from app.document.bora.trees import Event, Gate
from app.document.changes.draft import Draft, free_id
from app.document.element import Element
from app.document.fields import HOURS_IN_A_YEAR, LONGEST_LINE
from app.document.kinds import BARRIERS, EVENTS, GATES, SCENARIOS, Kind, kind_of
from app.document.study import Study
from app.document.validation import flaw_in, parse_element
from app.language.errors import refusal
from app.language.folding import folded
from app.language.messages import Message, _
from app.language.numbers import format_typed


def create(draft: Draft, kind: Kind, data: dict[str, Any]) -> Element:
    element = parse_element(kind, data)
    draft.add(element)
    return element


def copied_from(event: Event) -> dict[str, Any]:
    """An event's data for a new one like it. A site value and a workshop's word were about the original."""
    data = {key: value for key, value in event.data().items() if key not in ("id", "site_value", "adopted")}
    for influence in data.get("influences", []):
        influence.pop("adopted", None)
    return data


def add_input(draft: Draft, gate: Gate, node_id: str) -> None:
    draft.alter(gate, inputs=[*gate.inputs, node_id])


def start_tree(draft: Draft, barrier: Barrier) -> Barrier:
    """Give a barrier a top gate, to which its causes of failure can be added."""
    name = _("{barrier} fails", barrier=barrier.label)[:LONGEST_LINE]
    top_id = free_id(draft.study, GATES, _("{barrier}-fails", barrier=barrier.id))
    create(draft, GATES, {"id": top_id, "name": name, "type": "or"})
    return draft.alter(barrier, fails_when=top_id)


def add_barrier(draft: Draft, data: dict[str, Any]) -> Barrier:
    return start_tree(draft, cast(Barrier, create(draft, BARRIERS, data)))


def take_factor(draft: Draft, factor_id: str) -> Factor:
    """The study's factor, which is first copied from the catalogue if need be."""
    if factor_id not in draft.study.factor:
        if factor_id not in catalogue():
            raise refusal(Message("Choose a RIF."), "factor")
        draft.add(catalogue()[factor_id])
    return draft.study.factor[factor_id]


def add_influence(draft: Draft, event: Event, influence: dict[str, Any]) -> None:
    take_factor(draft, influence.get("factor", ""))
    draft.alter(event, influences=[*(other.data() for other in event.influences), influence])


def alter_influence(draft: Draft, event: Event, factor_id: str, **fields: Any) -> None:
    influences = [
        influence.data() | (fields if influence.factor == factor_id else {}) for influence in event.influences
    ]
    draft.alter(event, influences=influences)


def remove_influence(draft: Draft, event: Event, factor_id: str) -> None:
    draft.alter(event, influences=[other.data() for other in event.influences if other.factor != factor_id])


def _on_one_line(text: str) -> str:
    return " / ".join(" ".join(line.split()) for line in text.splitlines() if line.strip())[:LONGEST_LINE]


def barriers_by_name(study: Study) -> dict[str, str]:
    """The id for each barrier's tag and name, folded. A name that two barriers share stands for neither."""
    named: dict[str, str] = {}
    for barrier in study.barriers:
        named[folded(barrier.name)] = "" if folded(barrier.name) in named else barrier.id
    tagged = {folded(barrier.id): barrier.id for barrier in study.barriers}
    return {name: key for name, key in named.items() if name and key} | tagged


def _barriers_for(draft: Draft, row: HazopRow) -> list[str]:
    """A safeguard that names no barrier becomes one with an empty tree, which earns no credit yet."""
    safeguards = listed_in(row.safeguards)
    if len(safeguards) > MOST_BARRIERS_IN_A_ROW:
        cause = Message("There are more than {limit} items.", limit=MOST_BARRIERS_IN_A_ROW)
        raise flaw_in(row, cause, "safeguards")
    linked = {folded(draft.study.barrier[key].name): key for key in row.barriers}
    known = barriers_by_name(draft.study) | linked
    barriers = []
    for name in (safeguard[:LONGEST_LINE] for safeguard in safeguards):
        if folded(name) not in known and not _says_none(name):
            tag = free_id(draft.study, BARRIERS, "B", numbered=True)
            known[folded(name)] = add_barrier(draft, {"id": tag, "name": name}).id
        barriers += [known[folded(name)]] if folded(name) in known else []
    return list(dict.fromkeys([*barriers, *row.barriers]))


def _says_none(safeguard: str) -> bool:
    words = ("none", "nil", "n/a", "no safeguard", "no safeguards", "aucun", "aucune", "neant", "sans objet")
    return folded(safeguard).rstrip(".") in words


def scenario_from_hazop(draft: Draft, row: HazopRow) -> Scenario:
    """Its cause becomes the initiating event, still without a frequency, and its safeguards the barriers."""
    if row.scenario is not None:
        return draft.study.scenario[row.scenario]
    cause = {"name": _on_one_line(row.causes), "initiating": True}
    initiator = create(draft, EVENTS, cause | {"id": free_id(draft.study, EVENTS, "IE-", numbered=True)})
    consequence, barriers = _on_one_line(row.consequences), _barriers_for(draft, row)
    alike = [one.id for one in draft.study.outcomes if folded(one.label) == folded(consequence)]
    scenario = create(
        draft,
        SCENARIOS,
        {
            "id": free_id(draft.study, SCENARIOS, "S", numbered=True),
            "name": consequence or row.label,
            "initiator": initiator.id,
            "barriers": barriers,
            "outcome": alike[0] if len(alike) == 1 else None,
        },
    )
    draft.alter(row, scenario=scenario.id, barriers=barriers)
    return cast(Scenario, scenario)


def branch_at(scenario: Scenario, sides: tuple[Side, ...]) -> Step | str | None:
    branch: Step | str | None = scenario.tree()
    for side in sides:
        if not isinstance(branch, Step):
            raise refusal(Message("This branch is no longer in the diagram."))
        branch = branch.side(side)
    return branch


def set_branch(draft: Draft, scenario: Scenario, sides: tuple[Side, ...], branch: Step | str | None) -> None:
    """Put `branch` where `sides` lead. A tree that has the shape of a chain is kept as a chain."""
    branch_at(scenario, sides)
    tree = _grafted(scenario.tree(), sides, branch)
    chain = []
    end = tree
    while isinstance(end, Step) and end.works == SAFE:
        chain.append(end.barrier)
        end = end.fails
    if isinstance(end, str):
        draft.alter(scenario, barriers=chain, outcome=None if end == ACCIDENT else end, diagram=None)
    else:
        draft.alter(
            scenario, barriers=[], outcome=None, diagram=tree.data() if isinstance(tree, Step) else None
        )


def _grafted(
    tree: Step | str | None, sides: tuple[Side, ...], branch: Step | str | None
) -> Step | str | None:
    if not sides or not isinstance(tree, Step):
        return branch
    return tree.model_copy(update={sides[0]: _grafted(tree.side(sides[0]), sides[1:], branch)})


def insert_barrier(
    draft: Draft,
    scenario: Scenario,
    sides: tuple[Side, ...],
    barrier_id: str,
    works: Step | str | None = SAFE,
) -> None:
    """What stood there now follows the new barrier's failure."""
    below = branch_at(scenario, sides)
    step = Step.model_construct(barrier=barrier_id, works=works, fails=ACCIDENT if below == SAFE else below)
    set_branch(draft, scenario, sides, step)


def add_model(draft: Draft, model: Study) -> None:
    """Another model's elements. One that the study has already, exactly so, is not added twice."""
    if model.mission_time not in (None, draft.study.mission_time):
        if draft.study.mission_time is not None or (
            draft.study.events and model.mission_time != HOURS_IN_A_YEAR
        ):
            cause = Message(
                "Its mission time is {hours} h. Set the study's to that first.",
                hours=format_typed(model.mission_time or 0),
            )
            raise refusal(cause)
        draft.study = draft.study.replacing(mission_time=model.mission_time)
    draft.add(*(new for new in model.elements() if draft.study.find(kind_of(new), new.id) != new))
