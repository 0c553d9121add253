"""The revealed rounds, pooled. This is the only reader of other people's answers."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import Row, select
from sqlalchemy.orm import Session

from app.calculation.memo import Memo
from app.calculation.result import known
from app.language.messages import Message
from app.methods.elicitation import classical
from app.platform.errors import ForbiddenError
from app.workshops.answer_values import quantile_names
from app.workshops.models import Answer, Participant, Workshop
from app.workshops.questions import Asked, agenda, last_revealed
from app.workshops.tally import Tally, Vote, order_of, pool_directly

METHODS: dict[classical.Method, Message] = {
    "equal": Message("Equal weights"),
    "given": Message("Weights set by the facilitator"),
    "global": Message("Cooke: global weights"),
    "global_optimised": Message("Cooke: global weights, optimised cut-off"),
    "item": Message("Cooke: item weights"),
    "item_optimised": Message("Cooke: item weights, optimised cut-off"),
}
HIDDEN = Message("Answers stay hidden until the facilitator reveals the round.")
_UNCALIBRATED = Message("Cooke's model needs answers to calibration questions. Add some, or pool otherwise.")


@dataclass(frozen=True)
class Expert:
    name: str | None
    calibration: float | None
    information: float | None
    weight: float


@dataclass(frozen=True)
class LeftOut:
    """The pool's scores without one expert (`name`) or one calibration question (`question`)."""

    name: str | None
    question: int | None
    calibration: float | None
    information: float | None


@dataclass(frozen=True)
class Results:
    """Each question as of its latest revealed round up to `round`, by its number."""

    round: int
    method: classical.Method
    tallies: dict[int, Tally]
    experts: list[Expert]
    pool: Expert | None
    cut_off: float | None
    problem: Message | None
    _panel: classical.Panel = field(repr=False)
    _names: list[str | None] = field(repr=False)
    _items: list[Asked] = field(repr=False)

    @cached_property
    def robustness(self) -> list[LeftOut]:
        if self.pool is None or self.method == "given":
            return []
        left_out = [
            LeftOut(
                self._names[found.index] if found.what == "expert" else None,
                self._items[found.index].number if found.what == "item" else None,
                known(found.calibration),
                known(found.information),
            )
            for found in classical.robustness(self._panel, self.method)
        ]
        return sorted(
            left_out, key=lambda row: (row.question or 0, row.calibration or 0, row.information or 0)
        )


_results: Memo[Results] = Memo(64)


def results_of(session: Session, workshop: Workshop, up_to: int | None = None) -> Results:
    """As of the latest reveal, unless an earlier round is asked for."""
    latest = last_revealed(session, workshop)
    last = latest if up_to is None else up_to
    if last > latest:
        raise ForbiddenError(HIDDEN)
    return _results.get((workshop.stamp, last), lambda: _pool(session, workshop, last))


_Answers = dict[int, dict[int, Row[*tuple[Any, ...]]]]


def _standing_answers(
    session: Session, workshop: Workshop, questions: list[Asked], rounds: dict[int, int]
) -> tuple[list[Participant], _Answers]:
    """By question and participant. Who does not answer again in a further round keeps their last answer."""
    standing: _Answers = defaultdict(dict)
    if not rounds:
        return [], standing
    everyone = session.scalars(
        select(Participant).filter_by(workshop_id=workshop.id).order_by(Participant.id)
    )
    people, numbers = {person.id: person for person in everyone}, {q.key: q.number for q in questions}
    query = select(
        Answer.question_id, Answer.participant_id, Answer.round, Answer.value, Answer.reason, Answer.at
    ).where(Answer.question_id.in_(rounds), Answer.round <= max(rounds.values()))
    for answer in session.execute(query.order_by(Answer.round)):
        key, person, round = answer[:3]
        if round <= rounds[key] and people[person].counts_in(rounds[key], numbers[key]):
            standing[key][person] = answer
    counted = {person for answers in standing.values() for person in answers}
    return [person for key, person in people.items() if key in counted], standing


def _panel(
    workshop: Workshop, items: list[Asked], people: list[Participant], answers: _Answers
) -> classical.Panel:
    quantiles = np.full((len(people), len(items), len(workshop.levels)), np.nan)
    for column, asked in enumerate(items):
        for row, person in enumerate(people):
            if (answer := answers[asked.key].get(person.id)) and answer.value is not None:
                quantiles[row, column] = [answer.value[name] for name in quantile_names(workshop)]
    logarithmic = np.array([asked.subject.logarithmic for asked in items], bool)
    truths = np.array([asked.true_value for asked in items], float)
    return classical.Panel(tuple(workshop.levels), quantiles, logarithmic, truths)


def _pool(session: Session, workshop: Workshop, last: int) -> Results:
    everything = agenda(session, workshop).values()
    rounds = {
        asked.key: one for asked in everything if (one := asked.latest_round(min(last, asked.revealed)))
    }
    questions = [asked for asked in everything if asked.key in rounds]
    people, answers = _standing_answers(session, workshop, questions, rounds)
    items = [asked for asked in questions if asked.takes_quantiles]
    panel = _panel(workshop, items, people, answers)
    names = [person.name if workshop.named else None for person in people]
    given = np.array([person.weight if workshop.pooling == "given" else 1.0 for person in people])

    pool, problem = None, None
    is_earned = workshop.pooling not in ("equal", "given")
    if is_earned or (items and given.any()):
        try:
            pool = classical.pool(panel, workshop.pooling, given if workshop.pooling == "given" else None)
        except classical.NoCalibrationError:
            problem, given = _UNCALIBRATED, given * 0
    # The panel's own equal weights leave out whoever gave no quantiles, but their scores count.
    weights = pool.global_weights if pool and is_earned else given / (given.sum() or 1)
    columns = {asked.key: column for column, asked in enumerate(items)}

    def tally(asked: Asked) -> Tally:
        column = columns.get(asked.key)
        counting = weights if pool is None or column is None else pool.weights[:, column]
        votes = [
            Vote(name, found.at if name else None, found.round, found.value, found.reason, float(weight))
            for person, name, weight in zip(people, names, counting, strict=True)
            if (found := answers[asked.key].get(person.id))
        ]
        votes.sort(key=lambda vote: (order_of(vote.value), vote.reason, vote.round, vote.weight))
        if column is None:
            return Tally(asked, rounds[asked.key], votes, pool_directly(asked, votes))
        pooled = None
        if pool is not None and not np.isnan(pool.quantiles[column]).any():
            # The pool's tails reach a little past every answer, and so may pass 1.
            quantiles = np.minimum(pool.quantiles[column], 1.0 if asked.subject.is_probability else np.inf)
            pooled = dict(zip(quantile_names(workshop), quantiles.tolist(), strict=True))
        return Tally(asked, rounds[asked.key], votes, pooled)

    experts, summary = [], None
    if pool is not None and not math.isnan(pool.calibration):
        scores = classical.score_experts(panel)
        experts = [
            Expert(name, known(calibration), known(information), float(weight))
            for name, calibration, information, weight in zip(
                names, scores.calibration, scores.information, weights, strict=True
            )
        ]
        experts.sort(key=lambda expert: (-expert.weight, -(expert.calibration or 0), expert.information or 0))
        summary = Expert(None, known(pool.calibration), known(pool.information), 1.0)
    tallies = {asked.number: tally(asked) for asked in questions}
    cut_off = known(pool.cut_off) if pool and workshop.pooling.endswith("optimised") else None
    return Results(last, workshop.pooling, tallies, experts, summary, cut_off, problem, panel, names, items)
