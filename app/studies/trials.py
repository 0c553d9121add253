"""Trying scores on a study while a page waits. Nothing is saved."""

from collections.abc import Sequence

from pydantic import BaseModel, Field

from app.calculation.nets import Simulator
from app.calculation.plan_checks import nets_held_fixed
from app.calculation.result import known
from app.calculation.revision import Changes
from app.calculation.solver import quick_solver_for
from app.calculation.trial import Target, Trial
from app.document.factors import Letter, shares_of
from app.document.fields import Id, Part
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.errors import ConflictError
from app.platform.memo import Memo
from app.studies.access import OpenStudy

_trials: Memo[Trial] = Memo(16)


class TriedScore(Part):
    factor: Id
    score: Letter
    event: Id | None = Field(None, description="Left out: every event that has this RIF.")


class Shift(BaseModel):
    current: float | None
    tried: float | None


class WhatIf(BaseModel):
    scenarios: dict[str, Shift] = {}
    outcomes: dict[str, Shift] = {}
    barriers: dict[str, Shift] = {}
    gates: dict[str, Shift] = Field({}, description="The top gates, in a study with no scenario.")
    nets_held_fixed: list[str] = Field(description="They take events' values, and are not simulated again.")


def simulator_of(opened: OpenStudy) -> Simulator:
    """Knows the simulations behind the study's figures, and runs none."""
    known_nets = {found.key: found for found in opened.figures.result.nets.values()}
    return Simulator(lambda experiment: known_nets.get(experiment.key))


def trial_of(opened: OpenStudy) -> Trial:
    study = opened.document
    key = (study.hash, *(found.key for found in opened.figures.result.nets.values()))
    return _trials.get(key, lambda: Trial(study, quick_solver_for(study), simulator_of(opened)))


def what_if(opened: OpenStudy, scores: Sequence[TriedScore]) -> WhatIf:
    study, trial = opened.document, trial_of(opened)
    if trial.solver.diagram is None:
        raise ConflictError(Message("This study is too large to try scores on at once. Make them a measure."))
    changes = Changes(2)
    # One event's own score wins over the one for every event.
    for tried in sorted(scores, key=lambda tried: tried.event is not None):
        events = [e for e in study.events if tried.event in (None, e.id) and e.influence(tried.factor)]
        if not events:
            cause = Message("Event “{event}” has no RIF “{factor}”.", event=tried.event, factor=tried.factor)
            raise refusal(
                cause if tried.event else Message("No event has the RIF “{factor}”.", factor=tried.factor)
            )
        for event in events:
            changes.set_score(event.id, tried.factor, shares_of(tried.score), 1)
    found = trial.evaluate(changes)
    targets: list[Target] = [("scenarios", key) for key in study.scenario]
    targets += [("outcomes", outcome.id) for outcome in study.outcomes if study.users_of(outcome)]
    targets += [("barriers", key) for key in study.barrier] + [
        ("gates", key) for key in trial.solver.structure.gates
    ]
    answer = WhatIf(nets_held_fixed=nets_held_fixed(study))
    for target in targets:
        current, tried_value = map(known, found.of(target))
        getattr(answer, target[0])[target[1]] = Shift(current=current, tried=tried_value)
    return answer
