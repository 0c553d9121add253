"""Trying scores on a study while a page waits. Nothing is saved."""

from collections.abc import Sequence

from pydantic import BaseModel, Field

from app.calculation.bounds import enclose
from app.calculation.cases import Cases
from app.calculation.evaluator import evaluate
from app.calculation.memo import Memo
from app.calculation.model.model import Model
from app.calculation.model.solver import quick_solver_for
from app.calculation.nets.simulator import Simulator
from app.calculation.result import known
from app.calculation.result.findings import Doubt
from app.calculation.verdicts import Assessment
from app.document.bora.factors import Letter, shares_of
from app.document.fields import Id, Part
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.errors import ConflictError
from app.studies.access import OpenStudy

_models: Memo[Model] = Memo(16)


class TriedScore(Part):
    factor: Id
    score: Letter
    event: Id | None = Field(None, description="Left out: every event that has this RIF.")


class Shift(BaseModel):
    current: float | None
    tried: float | None
    exceeded: bool | None = Field(None, description="For an outcome: the verdict on the figure tried.")
    not_shown: Doubt | None = None


class WhatIf(BaseModel):
    scenarios: dict[str, Shift] = {}
    outcomes: dict[str, Shift] = {}
    barriers: dict[str, Shift] = {}
    gates: dict[str, Shift] = Field({}, description="The top gates, in a study with no scenario.")
    nets_held_fixed: list[str] = Field(
        description="They take events' values in a way that needs a new simulation, which is not run."
    )


def simulator_of(opened: OpenStudy) -> Simulator:
    """Knows the simulations behind the study's figures, and runs none."""
    nets = opened.figures.result.nets.values()
    known_nets = {key: run for found in nets for key, run in {found.key: found, **found.runs}.items()}
    return Simulator(lambda experiment: known_nets.get(experiment.key))


def model_of(opened: OpenStudy) -> Model:
    study = opened.document
    key = (study.hash, *(found.key for found in opened.figures.result.nets.values()))
    return _models.get(key, lambda: Model.of(study, simulator_of(opened), quick_solver_for))


def what_if(opened: OpenStudy, scores: Sequence[TriedScore]) -> WhatIf:
    return try_scores(model_of(opened), scores)


def try_scores(model: Model, scores: Sequence[TriedScore]) -> WhatIf:
    study = model.study
    unsolved = model.solver.unsolved
    if unsolved and all(any(term.root in unsolved for term in model.terms(one)) for one in model.targets()):
        raise ConflictError(Message("This study is too large to try scores on at once. Make them a measure."))
    cases = Cases(2)
    # One event's own score wins over the one for every event.
    for tried in sorted(scores, key=lambda tried: tried.event is not None):
        events = [e for e in study.events if tried.event in (None, e.id) and e.influence(tried.factor)]
        if not events:
            cause = Message("Event “{event}” has no RIF “{factor}”.", event=tried.event, factor=tried.factor)
            raise refusal(
                cause if tried.event else Message("No event has the RIF “{factor}”.", factor=tried.factor)
            )
        for event in events:
            cases.set_score(event.id, tried.factor, shares_of(tried.score), 1)
    figures = evaluate(model, cases)
    assessment = Assessment(figures, cases, 1, enclose(figures))
    answer = WhatIf(nets_held_fixed=assessment.dependences.held_fixed())
    for part, key in model.targets():
        current, tried_value = map(known, figures.of((part, key)))
        exceeded, doubt = assessment.verdict(study.outcome[key]) if part == "outcomes" else (None, None)
        getattr(answer, part)[key] = Shift(
            current=current, tried=tried_value, exceeded=exceeded, not_shown=doubt
        )
    return answer
