"""A net's draws on demand: the two-way choices that are made at most once in a history."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.document.expressions import quoted
from app.document.nets.checks import chance_of
from app.document.nets.structure import Net, NetParameter
from app.methods.expressions import Expression, Name
from app.methods.nets.influence import Influence
from app.methods.nets.model import Model, is_fixed


@dataclass(frozen=True)
class Demand:
    # Each transition that it settles, with the branch that has this chance. An event may settle several.
    branches: dict[str, int]
    chance: Expression
    event: str | None = None


def demands_of(net: Net, model: Model, events: Mapping[str, str]) -> list[Demand]:
    """`events` has the event that each of some parameters takes. Those that are shared come first."""
    most, found = Influence(model).most_firings, []
    for transition in net.transitions:
        chances = {number: one for number, way in enumerate(transition.branches) if (one := chance_of(way))}
        is_drawn_once = len(transition.branches) == 2 and most[transition.id] <= 1
        if is_drawn_once and chances and all(is_fixed(one, model.variables) for one in chances.values()):
            branch = max(chances, key=lambda number: _name_of(chances[number]) in events)
            found.append(Demand({transition.id: branch}, chances[branch]))
    # One parameter for several draws stands for several like parts, and not for one.
    uses = Counter(_name_of(one.chance) for one in found)
    shared: dict[str, Demand] = {}
    own = []
    for demand in found:
        if (name := _name_of(demand.chance)) in events and uses[name] == 1:
            first = shared.setdefault(events[name], Demand({}, demand.chance, events[name]))
            first.branches.update(demand.branches)
        else:
            own.append(demand)
    return [*shared.values(), *own]


def forced(net: Net, demands: Sequence[Demand]) -> tuple[Net, list[str]]:
    """With a parameter for the chance of each demand, so that a run can settle it; and their ids."""
    stem = "demand_"
    while any(one.id.startswith(stem) for one in (*net.parameters, *net.variables)):
        stem += "_"
    names = [f"{stem}{number}" for number in range(len(demands))]
    settled = {
        key: (branch, name)
        for one, name in zip(demands, names, strict=True)
        for key, branch in one.branches.items()
    }
    transitions = []
    for transition in net.transitions:
        branch, name = settled.get(transition.id, (None, ""))
        ways = tuple(
            way.model_copy(update={"probability": quoted(name) if number == branch else None})
            for number, way in enumerate(transition.branches)
        )
        transitions.append(transition.model_copy(update={"branches": ways}) if name else transition)
    parameters = (*net.parameters, *(NetParameter(id=name) for name in names))
    return net.model_copy(update={"transitions": tuple(transitions), "parameters": parameters}), names


def _name_of(chance: Expression) -> str:
    return chance.name if isinstance(chance, Name) else ""
