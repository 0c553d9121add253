"""A study's net played one firing at a time, within what a request can afford."""

from pydantic import BaseModel, Field

from app.calculation.model.quantities import Values
from app.calculation.nets.simulator import Simulator
from app.calculation.options import Options
from app.calculation.simulation import Experiment, Firing, Game, replay
from app.calculation.simulation.game import LONGEST_REPLAY
from app.document.kinds import NETS
from app.document.nets.structure import Net
from app.language.errors import refusal
from app.language.messages import Message
from app.studies.access import OpenStudy
from app.studies.editing import element_in
from app.studies.previews import simulator_of

# The interpreter looks at every node after each firing.
_MOST_LOOKS = 200_000


class Step(BaseModel):
    time: float = Field(description="In hours.")
    transition: str
    branch: int | None = Field(description="Counted from 0.")
    places: dict[str, int] = Field(description="The tokens now in each place that it changed.")
    variables: dict[str, float] = Field(description="Likewise.")


def net_in(opened: OpenStudy, net_id: str) -> Net:
    return opened.document.net[element_in(opened.document, NETS, net_id).id]


def experiment_of(opened: OpenStudy, net: Net, options: Options) -> Experiment:
    """With the parameters as they are now, whether or not it has been simulated."""
    known = simulator_of(opened)
    found = Values(opened.document, known).nets[net.id]
    if found.why_not:
        raise refusal(found.why_not)
    return Simulator(known.simulate, options.histories, options.seed).experiment(
        found.net, found.parameters, {}
    )


def _most_firings(net: Net) -> int:
    return min(LONGEST_REPLAY, _MOST_LOOKS // (1 + len(net.transitions) + len(net.places)))


def game_of(experiment: Experiment, moves: str) -> Game:
    if moves.count("-") >= (most := _most_firings(experiment.net)):
        raise refusal(Message("A game on this net may have {limit} moves.", limit=most))
    return Game(experiment, moves)


def firings_of(experiment: Experiment, history: int) -> tuple[list[Firing], bool]:
    """Its first firings, and whether those are all."""
    most = _most_firings(experiment.net)
    firings = replay(experiment, history, most + 1)
    return firings[:most], len(firings) <= most


def steps_of(net: Net, firings: list[Firing]) -> list[Step]:
    marking = {place.id: place.tokens for place in net.places}
    values = {variable.id: float(variable.initial) for variable in net.variables}
    steps = []
    for firing in firings:
        step = Step(
            time=firing.time,
            transition=firing.transition,
            branch=firing.branch,
            places={key: count for key, count in firing.marking.items() if count != marking[key]},
            variables={key: value for key, value in firing.variables.items() if value != values[key]},
        )
        steps.append(step)
        marking, values = firing.marking, firing.variables
    return steps
