"""The token game, and the replay of a history. A net itself is changed like any other element."""

import math

from pydantic import BaseModel, Field

from app.calculation.options import Options
from app.document.fields import Id
from app.document.parsing import parse
from app.platform.web.api import api_router
from app.studies.access import Viewing
from app.studies.token_game import Step, experiment_of, firings_of, game_of, net_in, steps_of

router = api_router("Nets")


class Move(BaseModel):
    transition: str
    due: float | None = Field(description="In hours; null if never.")
    is_next: bool = Field(description="The rules could fire it next. Any other would fire early.")
    moves: str = Field(description="The game once it has fired.")
    branches: list[str] = Field(description="The same, with each branch chosen and not drawn.")


class Position(BaseModel):
    clock: float
    marking: dict[str, int]
    variables: dict[str, float]
    steps: list[Step]
    enabled: list[Move]
    why_not: dict[str, list[str]] = Field(description="For each transition that is not enabled.")
    next: str | None = Field(description="The game after one more firing by the rules; null if it is over.")


class Replay(BaseModel):
    steps: list[Step]
    is_whole: bool = Field(description="False if the history goes on after these.")


@router.get("/studies/{study_id}/net-games/{element_id:path}")
def play_token_game(opened: Viewing, element_id: Id, moves: str = "", seed: int | None = None) -> Position:
    """Start with no `moves`, then pass those of the move that you choose."""
    experiment = experiment_of(opened, net_in(opened, element_id), parse(Options, {"seed": seed}))
    game, transitions = game_of(experiment, moves), {one.id: one for one in experiment.net.transitions}
    enabled = [
        Move(
            transition=(key := one.transition),
            due=one.due if math.isfinite(one.due) else None,
            is_next=one.is_next,
            moves=game.after(key),
            branches=[game.after(key, branch) for branch in range(len(transitions[key].branches))],
        )
        for one in game.enabled
    ]
    return Position(
        clock=game.clock,
        marking=game.marking,
        variables=game.variables,
        steps=steps_of(experiment.net, game.firings),
        enabled=enabled,
        why_not={key: list(map(str, reasons)) for key in transitions if (reasons := game.why_not(key))},
        next=None if game.is_over else game.after(),
    )


@router.get("/studies/{study_id}/net-histories/{element_id:path}")
def replay_history(
    opened: Viewing, element_id: Id, history: int = 0, seed: int | None = None, histories: int | None = None
) -> Replay:
    """`history` counts from 0, as an indicator's `missed_history` does. Pass the run's own options."""
    options = parse(Options, {"seed": seed, "histories": histories})
    experiment = experiment_of(opened, net_in(opened, element_id), options)
    firings, is_whole = firings_of(experiment, history)
    return Replay(steps=steps_of(experiment.net, firings), is_whole=is_whole)
