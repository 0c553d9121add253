"""What answers do to the study's frequencies: where to spend the time, and what a pool would change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from app.calculation.result import known
from app.calculation.revision import EVERY_CASE, Array, Cases, Changes
from app.calculation.supposing import Supposing
from app.calculation.trial import Trial
from app.document.factors import shares_of
from app.document.fields import Part
from app.document.missions import USUAL_SCALE
from app.document.parameters import Parameter
from app.document.sources import value_of
from app.platform.memo import Memo
from app.studies.access import OpenStudy
from app.studies.trials import trial_of
from app.workshops import questions
from app.workshops.adoption import adoptions_of, has_consensus
from app.workshops.models import QuestionKind, Workshop
from app.workshops.pooling import results_of
from app.workshops.slots import Slot
from app.workshops.subjects import Finder, NewQuestion, Targets
from app.workshops.tally import Tally
from app.workshops.values import Value

SAMPLES = 2000
_SEED = 1
_QUESTIONS_AT_ONCE = 50
# Decision nodes × cases: a few seconds.
_MOST_WORK = 2e9

T = TypeVar("T")


@dataclass(frozen=True)
class Swing:
    """The study's frequency, per year, at a question's most and least favourable answer."""

    low: float
    high: float

    @property
    def size(self) -> float:
        return self.high - self.low


@dataclass(frozen=True)
class Stake(Swing):
    question: int
    share: float  # of the variance that all the questions' disagreement gives, taken one at a time


@dataclass(frozen=True)
class Outlook:
    scenario: str
    current: float | None
    would_be: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Effects:
    outlooks: list[Outlook]
    stakes: list[Stake]
    nets_held_fixed: list[str]

    @property
    def worth_debating(self) -> list[Stake]:
        return [stake for stake in self.stakes[:3] if stake.share >= 0.01]


_proposals: Memo[list[tuple[NewQuestion, Swing | None]]] = Memo(16)
_effects: Memo[Effects] = Memo(32)


def _is_affordable(trial: Trial, cases: int) -> bool:
    return trial.solver.diagram is not None and trial.solver.diagram.size * cases <= _MOST_WORK


def _as_numbers(kind: QuestionKind, value: Value) -> Array:
    if kind == "score":
        return np.array(shares_of(value))
    if kind == "limits":
        return np.array([value["low"], value["high"]])
    return np.array(value if kind == "weight" else value["p50"])


def _apply(changes: Changes, kind: QuestionKind, targets: Targets, numbers: Array, cases: Cases) -> None:
    factor = targets.factor.id if targets.factor else ""
    if kind == "score" and not targets.events:
        changes.set_study_wide_score(factor, numbers, cases)
    for event in filter(None, targets.events):
        if kind == "score":
            changes.set_score(event.id, factor, numbers, cases)
        elif kind == "weight":
            changes.set_weight(event.id, factor, numbers, cases)
        elif kind == "limits":
            changes.set_limits(event.id, numbers, cases)
        else:
            changes.set_generic(event.id, numbers, cases)


_Setting = tuple[QuestionKind, Targets, Array, Cases]


def _frequencies(trial: Trial, count: int, settings: Sequence[_Setting]) -> tuple[Array, Array]:
    """As (cases, scenarios); and NaN or 0 for each case, NaN where a source has left its range."""
    study, changes = trial.study, Changes(count)
    supposed: dict[int, tuple[Part, Array]] = {}
    for _kind, targets, numbers, cases in settings:
        for slot in filter(None, targets.slots):
            holder = slot.within(study).holder
            supposed.setdefault(id(holder), (holder, np.full(count, np.nan)))[1][cases] = numbers
    lost, given = np.zeros(count), trial.values
    if supposed:
        given = Supposing(trial.values, supposed.values())
        for event in study.events:
            if np.ndim(generic := given.generic(event)):
                changes.set_generic(event.id, generic)
                if trial.events[event.id].generic is not None:
                    lost[np.isnan(generic)] = np.nan
    # Afterwards, since an answer about the event itself replaces its source.
    for setting in settings:
        _apply(changes, *setting)
    return trial.frequencies(changes, given) + lost[:, None], lost


@dataclass(frozen=True)
class _Choice:
    kind: QuestionKind
    targets: Targets
    values: list[Value]


def _in_batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[start : start + _QUESTIONS_AT_ONCE] for start in range(0, len(items), _QUESTIONS_AT_ONCE))


def _one_at_a_time(trial: Trial, choices: Sequence[_Choice], base: Sequence[_Choice] = ()) -> Iterator[Array]:
    """The study's frequency at each value of each choice. Scenarios that have none are left out."""
    for batch in _in_batches(choices):
        settings: list[_Setting] = [
            (choice.kind, choice.targets, _as_numbers(choice.kind, choice.values[0]), EVERY_CASE)
            for choice in base
        ]
        cases = [(choice, value) for choice in batch for value in choice.values]
        for case, (choice, value) in enumerate(cases):
            settings.append((choice.kind, choice.targets, _as_numbers(choice.kind, value), case))
        frequencies, lost = _frequencies(trial, len(cases), settings)
        totals = np.nansum(frequencies, axis=1) + lost
        yield from np.split(totals, np.cumsum([len(choice.values) for choice in batch])[:-1])


def _slot_extremes(trial: Trial, slot: Slot) -> tuple[float, float]:
    """A factor of ten each way for a parameter; the ends of the usual scale for a judgment."""
    if not isinstance(slot.holder, Parameter):
        return USUAL_SCALE[0], USUAL_SCALE[-1]
    value = float(value_of(slot.source, trial.values))
    return value / 10, min(value * 10, 1.0 if slot.is_probability(trial.study) else np.inf)


def _extremes(trial: Trial, kind: QuestionKind, targets: Targets) -> list[Value]:
    if slot := next(filter(None, targets.slots), None):
        return [{"p50": value} for value in _slot_extremes(trial, slot)]
    if kind in ("score", "weight"):
        return ["A", "F"] if kind == "score" else [2, 10]
    event = next(filter(None, targets.events), None)
    found = event and trial.events[event.id]
    generic, low, high = (found.generic, found.low, found.high) if found else (None, None, None)
    if generic is None:
        return [{"p50": np.nan, "low": np.nan, "high": np.nan}]
    if kind == "limits":
        return [{"low": generic, "high": generic}, {"low": low, "high": high}]
    return [{"p50": low}, {"p50": high}]


def swings(trial: Trial, asked: Sequence[tuple[QuestionKind, Targets]]) -> list[Swing | None]:
    """How far each question could move the study's frequency; None if that cannot be said."""
    if not _is_affordable(trial, 2 * len(asked)) or np.isnan(trial.frequencies(Changes(1))).all():
        return [None] * len(asked)
    choices = [_Choice(kind, targets, _extremes(trial, kind, targets)) for kind, targets in asked]
    return [
        None if np.isnan(totals).any() else Swing(float(totals.min()), float(totals.max()))
        for totals in _one_at_a_time(trial, choices)
    ]


def widest_first(items: Sequence[T], found: Sequence[Swing | None]) -> list[tuple[T, Swing | None]]:
    return sorted(zip(items, found, strict=True), key=lambda pair: -pair[1].size if pair[1] else 0)


def proposed_agenda(opened: OpenStudy) -> list[tuple[NewQuestion, Swing | None]]:
    """Every influence's score, those that could move the study's frequency most coming first."""
    study, trial = opened.document, trial_of(opened)

    def propose() -> list[tuple[NewQuestion, Swing | None]]:
        wanted = questions.every_score(study)
        targets = [Targets([study.event[new.event or ""]], study.factor[new.factor or ""]) for new in wanted]
        return widest_first(wanted, swings(trial, [("score", target) for target in targets]))

    return _proposals.get(trial.key, propose)


def sort_agenda(opened: OpenStudy, workshop: Workshop) -> None:
    finder = Finder(opened)
    agenda = list(questions.agenda(opened.session, workshop).values())
    found = swings(trial_of(opened), [(asked.kind, finder.targets(asked.subject)) for asked in agenda])
    questions.reorder(opened.session, workshop, [asked.number for asked, _ in widest_first(agenda, found)])


def effects_of(opened: OpenStudy, workshop: Workshop, up_to: int | None = None) -> Effects:
    results = results_of(opened.session, workshop, up_to)
    trial = trial_of(opened)

    def work_out() -> Effects:
        finder = Finder(opened)
        adopted = adoptions_of(opened.session, workshop)
        answered = [
            (tally, finder.targets(tally.asked.subject))
            for tally in results.tallies.values()
            if tally.pooled is not None and not tally.asked.subject.prompt
        ]
        # As adopting them all would have it.
        pooled = [
            (tally, targets)
            for tally, targets in answered
            if not has_consensus(tally, adopted) and not targets.has_another_unit(tally.asked.subject)
        ]
        owners = [slot.element for _tally, targets in pooled for slot in targets.slots if slot]
        held = [net.id for net in trial.study.nets if net in owners or (pooled and any(net.references()))]
        return Effects(_outlooks(trial, pooled, is_answered=bool(answered)), _stakes(trial, pooled), held)

    return _effects.get((workshop.stamp, results.round, trial.key), work_out)


def _distinct(tally: Tally) -> tuple[list[Value], Array]:
    """The different answers that count, and each one's share."""
    shares: dict[str, tuple[Value, float]] = {}
    for vote in tally.judged:
        if vote.weight > 0:
            key = repr(vote.value)
            shares[key] = vote.value, shares.get(key, (None, 0.0))[1] + vote.weight
    weights = np.array([weight for _value, weight in shares.values()])
    return [value for value, _weight in shares.values()], weights / weights.sum()


def _outlooks(trial: Trial, pooled: list[tuple[Tally, Targets]], *, is_answered: bool) -> list[Outlook]:
    """Case 0 is the study, case 1 the pool, and each further one takes every answer from a random expert."""
    samples = SAMPLES if pooled and _is_affordable(trial, SAMPLES) else 0
    settings: list[_Setting] = []
    random = np.random.default_rng(_SEED)
    for tally, targets in pooled:
        kind = tally.asked.kind
        values, shares = _distinct(tally)
        drawn = np.array([_as_numbers(kind, value) for value in values])[
            random.choice(len(values), samples, p=shares)
        ]
        settings += [
            (kind, targets, _as_numbers(kind, tally.pooled), 1),
            (kind, targets, drawn, slice(2, None)),
        ]
    frequencies, _lost = _frequencies(trial, 2 + samples, settings)
    if not is_answered:
        frequencies[1] = np.nan
    band = np.quantile(frequencies[2:], (0.05, 0.95), axis=0) if samples else frequencies[:2] * np.nan
    return [
        Outlook(scenario.id, *map(known, column))
        for scenario, column in zip(trial.study.scenarios, np.vstack([frequencies[:2], band]).T, strict=True)
    ]


def _stakes(trial: Trial, pooled: list[tuple[Tally, Targets]]) -> list[Stake]:
    disputed = [(tally, targets, *_distinct(tally)) for tally, targets in pooled]
    disputed = [entry for entry in disputed if len(entry[2]) > 1]
    choices = [_Choice(tally.asked.kind, targets, values) for tally, targets, values, _shares in disputed]
    if not _is_affordable(trial, sum(len(choice.values) for choice in choices)):
        return []
    base = [_Choice(tally.asked.kind, targets, [tally.pooled]) for tally, targets in pooled]
    found = [
        (tally.asked.number, totals, float(shares @ (totals - shares @ totals) ** 2))
        for (tally, _, _, shares), totals in zip(disputed, _one_at_a_time(trial, choices, base), strict=True)
        if np.ptp(totals) > totals.max() * 1e-12
    ]
    whole = sum(variance for _number, _totals, variance in found) or 1
    stakes = [
        Stake(float(t.min()), float(t.max()), number, variance / whole) for number, t, variance in found
    ]
    return sorted(stakes, key=lambda stake: -stake.share)
