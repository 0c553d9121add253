"""What answers do to the study's frequencies: where to spend the time, and what a pool would change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from app.calculation.bounds import enclose
from app.calculation.cases import EVERY_CASE, Array, Cases, Chosen
from app.calculation.evaluator import evaluate, work_of
from app.calculation.memo import Memo
from app.calculation.model.model import Model, Target
from app.calculation.result import known
from app.calculation.result.findings import Doubt
from app.calculation.verdicts import Assessment
from app.document.bora.factors import shares_of
from app.document.human.missions import USUAL_SCALE
from app.document.parameters import Parameter
from app.document.study import Study
from app.document.units import stated_unit
from app.studies.access import OpenStudy
from app.studies.previews import model_of
from app.workshops import questions
from app.workshops.adoption import adoptions_of, has_consensus
from app.workshops.answer_values import Value
from app.workshops.models import QuestionKind, Workshop
from app.workshops.pooling import results_of
from app.workshops.slots import Slot
from app.workshops.subjects import Finder, NewQuestion, Targets
from app.workshops.tally import Tally

SAMPLES = 2000
_SEED = 1
_QUESTIONS_AT_ONCE = 50
# Decision nodes × cases: a few seconds.
_MOST_WORK = 2e9

T = TypeVar("T")


@dataclass(frozen=True)
class Swing:
    """The study's yearly frequency and its risk index, at a question's most and least favourable answer."""

    low: float
    high: float
    risk_low: float | None = field(default=None, kw_only=True)
    risk_high: float | None = field(default=None, kw_only=True)

    @property
    def size(self) -> float:
        if self.risk_low is None or self.risk_high is None:
            return self.high - self.low
        return self.risk_high - self.risk_low


@dataclass(frozen=True)
class Stake(Swing):
    question: int
    # Of the variance in the risk index that all the questions' disagreement gives, taken one at a time.
    share: float
    # Then it is not worth debating, whatever its share.
    agreed: bool = False


@dataclass(frozen=True)
class Outlook:
    scenario: str
    current: float | None
    would_be: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class OutcomeOutlook:
    outcome: str
    current: float | None
    would_be: float | None
    low: float | None
    high: float | None
    # The verdict on `would_be`; with nothing answered, on `current`.
    exceeded: bool | None
    not_shown: Doubt | None


@dataclass(frozen=True)
class Effects:
    outlooks: list[Outlook]
    stakes: list[Stake]
    nets_held_fixed: list[str]
    outcomes: list[OutcomeOutlook] = field(default_factory=list)

    @property
    def worth_debating(self) -> list[Stake]:
        return [stake for stake in self.stakes if stake.share >= 0.01 and not stake.agreed][:3]

    @property
    def most_frequent(self) -> list[Outlook]:
        return sorted(self.outlooks, key=lambda one: -(one.would_be or one.current or 0))

    def gravest(self, study: Study) -> list[OutcomeOutlook]:
        """Those exceeded, then those not shown, each by how near it comes to its criterion."""

        def gravity(one: OutcomeOutlook) -> tuple[bool, bool, float]:
            if not (tolerable := study.outcome[one.outcome].tolerable_frequency):
                return False, False, 0
            return bool(one.exceeded), one.exceeded is None, (one.would_be or one.current or 0) / tolerable

        return sorted(self.outcomes, key=gravity, reverse=True)


_proposals: Memo[list[tuple[NewQuestion, Swing | None]]] = Memo(16)
_effects: Memo[Effects] = Memo(32)


def _is_affordable(model: Model, cases: int) -> bool:
    return work_of(model, cases) <= _MOST_WORK


def _as_numbers(kind: QuestionKind, value: Value) -> Array:
    if kind == "score":
        return np.array(shares_of(value))
    if kind == "limits":
        return np.array([value["low"], value["high"]])
    return np.array(value if kind == "weight" else value["p50"])


_Setting = tuple[QuestionKind, Targets, Array, Chosen]


def _cases(model: Model, count: int, settings: Sequence[_Setting]) -> Cases:
    cases = Cases(count)
    for kind, targets, numbers, chosen in settings:
        factor = targets.factor.id if targets.factor else ""
        for slot in filter(None, targets.slots):
            cases.suppose(slot.within(model.study).holder, numbers, chosen)
        if kind == "score" and not targets.events:
            cases.set_study_wide_score(factor, numbers, chosen)
        for event in filter(None, targets.events):
            if kind == "score":
                cases.set_score(event.id, factor, numbers, chosen)
            elif kind == "weight":
                cases.set_weight(event.id, factor, numbers, chosen)
            elif kind == "limits":
                cases.set_limits(event.id, numbers, chosen)
            else:
                cases.set_generic(event.id, numbers, chosen)
    return cases


@dataclass(frozen=True)
class _Choice:
    kind: QuestionKind
    targets: Targets
    values: list[Value]


def _in_batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[start : start + _QUESTIONS_AT_ONCE] for start in range(0, len(items), _QUESTIONS_AT_ONCE))


def _one_at_a_time(model: Model, choices: Sequence[_Choice], base: Sequence[_Choice] = ()) -> Iterator[Array]:
    """The study's frequency and its risk index, as two rows, at each value of each choice.

    Scenarios that have no figure are left out. One that loses its figure to a value makes that value's NaN.
    """
    is_known = ~np.isnan(evaluate(model, Cases(1)).risks())
    for batch in _in_batches(choices):
        settings: list[_Setting] = [
            (choice.kind, choice.targets, _as_numbers(choice.kind, choice.values[0]), EVERY_CASE)
            for choice in base
        ]
        cases = [(choice, value) for choice in batch for value in choice.values]
        for case, (choice, value) in enumerate(cases):
            settings.append((choice.kind, choice.targets, _as_numbers(choice.kind, value), case))
        figures = evaluate(model, _cases(model, len(cases), settings), is_rough=True)
        parts = np.array([figures.frequencies(), figures.risks()])
        totals = np.where(is_known, parts, np.nan_to_num(parts)).sum(axis=2)
        yield from np.split(totals, np.cumsum([len(choice.values) for choice in batch])[:-1], axis=1)


def _extent(totals: Array) -> dict[str, float]:
    (low, risk_low), (high, risk_high) = totals.min(axis=1).tolist(), totals.max(axis=1).tolist()
    return {"low": low, "high": high, "risk_low": risk_low, "risk_high": risk_high}


def _slot_extremes(model: Model, slot: Slot) -> tuple[float, float]:
    """A factor of ten each way for a parameter; the ends of the usual scale for a judgment."""
    if not isinstance(slot.holder, Parameter):
        return USUAL_SCALE[0], USUAL_SCALE[-1]
    value = float(model.values.take(slot.source, stated_unit(slot.holder.unit)))
    return value / 10, min(value * 10, 1.0 if slot.is_probability(model.study) else np.inf)


def _extremes(model: Model, kind: QuestionKind, targets: Targets) -> list[Value]:
    if slot := next(filter(None, targets.slots), None):
        return [{"p50": value} for value in _slot_extremes(model, slot)]
    if kind in ("score", "weight"):
        return ["A", "F"] if kind == "score" else [2, 10]
    event = next(filter(None, targets.events), None)
    found = event and model.events[event.id]
    generic, low, high = (found.start, found.low, found.high) if found else (None, None, None)
    if generic is None:
        return [{"p50": np.nan, "low": np.nan, "high": np.nan}]
    if kind == "limits":
        return [{"low": generic, "high": generic}, {"low": low, "high": high}]
    return [{"p50": low}, {"p50": high}]


def swings(model: Model, asked: Sequence[tuple[QuestionKind, Targets]]) -> list[Swing | None]:
    """How far each question could move the study's figures; None if that cannot be said."""
    if not _is_affordable(model, 2 * len(asked)) or np.isnan(evaluate(model, Cases(1)).frequencies()).all():
        return [None] * len(asked)
    choices = [_Choice(kind, targets, _extremes(model, kind, targets)) for kind, targets in asked]
    return [
        None if np.isnan(totals).any() else Swing(**_extent(totals))
        for totals in _one_at_a_time(model, choices)
    ]


def widest_first(items: Sequence[T], found: Sequence[Swing | None]) -> list[tuple[T, Swing | None]]:
    return sorted(zip(items, found, strict=True), key=lambda pair: -pair[1].size if pair[1] else 0)


def proposed_agenda(opened: OpenStudy) -> list[tuple[NewQuestion, Swing | None]]:
    """Every influence's score, those that could move the risk index most coming first."""
    study, model = opened.document, model_of(opened)

    def propose() -> list[tuple[NewQuestion, Swing | None]]:
        wanted = questions.every_score(study)
        targets = [Targets([study.event[new.event or ""]], study.factor[new.factor or ""]) for new in wanted]
        return widest_first(wanted, swings(model, [("score", target) for target in targets]))

    return _proposals.get(model.key, propose)


def sort_agenda(opened: OpenStudy, workshop: Workshop) -> None:
    finder = Finder(opened)
    agenda = list(questions.agenda(opened.session, workshop).values())
    found = swings(model_of(opened), [(asked.kind, finder.targets(asked.subject)) for asked in agenda])
    questions.reorder(opened.session, workshop, [asked.number for asked, _ in widest_first(agenda, found)])


def effects_of(opened: OpenStudy, workshop: Workshop, up_to: int | None = None) -> Effects:
    results = results_of(opened.session, workshop, up_to)
    model = model_of(opened)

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
        return _worked_out(model, pooled, is_answered=bool(answered))

    return _effects.get((workshop.stamp, results.round, model.key), work_out)


def _distinct(tally: Tally) -> tuple[list[Value], Array]:
    """The different answers that count, and each one's share."""
    shares: dict[str, tuple[Value, float]] = {}
    for vote in tally.judged:
        if vote.weight > 0:
            key = repr(vote.value)
            shares[key] = vote.value, shares.get(key, (None, 0.0))[1] + vote.weight
    weights = np.array([weight for _value, weight in shares.values()])
    return [value for value, _weight in shares.values()], weights / weights.sum()


def _worked_out(model: Model, pooled: list[tuple[Tally, Targets]], *, is_answered: bool) -> Effects:
    """The study and the pool are exact. The range takes every answer from a random expert, many times."""
    samples = SAMPLES if pooled and _is_affordable(model, SAMPLES) else 0
    pools: list[_Setting] = []
    experts: list[_Setting] = []
    random = np.random.default_rng(_SEED)
    for tally, targets in pooled:
        kind, (values, shares) = tally.asked.kind, _distinct(tally)
        answers = np.array([_as_numbers(kind, value) for value in values])
        pools.append((kind, targets, _as_numbers(kind, tally.pooled), 1))
        experts.append((kind, targets, answers[random.choice(len(values), samples, p=shares)], EVERY_CASE))
    cases = _cases(model, 2, pools)
    figures = evaluate(model, cases)
    spread = evaluate(model, _cases(model, samples, experts), is_rough=True) if samples else None
    assessment = Assessment(figures, cases, 1, enclose(figures) if model.solver.diagram else None)

    def numbers(target: Target) -> tuple[float | None, float | None, float | None, float | None]:
        current, would_be = map(known, figures.of(target))
        low, high = map(known, np.quantile(spread.of(target), (0.05, 0.95))) if spread else (None, None)
        return current, would_be if is_answered else None, low, high

    study = model.study
    outcomes = [key for part, key in model.targets() if part == "outcomes" and study.is_unwanted(key)]
    dependences = assessment.dependences
    held = {dependences.simulated[key].net for key in dependences.outdated(cases)}
    return Effects(
        [Outlook(key, *numbers(("scenarios", key))) for key in study.scenario],
        _stakes(model, pooled),
        [net.id for net in study.nets if net.id in held],
        [
            OutcomeOutlook(key, *numbers(("outcomes", key)), *assessment.verdict(study.outcome[key]))
            for key in outcomes
        ],
    )


def _stakes(model: Model, pooled: list[tuple[Tally, Targets]]) -> list[Stake]:
    disputed = [(tally, targets, *_distinct(tally)) for tally, targets in pooled]
    disputed = [entry for entry in disputed if len(entry[2]) > 1]
    choices = [_Choice(tally.asked.kind, targets, values) for tally, targets, values, _shares in disputed]
    if not _is_affordable(model, sum(len(choice.values) for choice in choices)):
        return []
    base = [_Choice(tally.asked.kind, targets, [tally.pooled]) for tally, targets in pooled]
    found = [
        (tally.asked.number, totals, float(shares @ (totals[1] - shares @ totals[1]) ** 2))
        for (tally, _, _, shares), totals in zip(disputed, _one_at_a_time(model, choices, base), strict=True)
        if np.ptp(totals[1]) > totals[1].max() * 1e-12
    ]
    whole = sum(variance for _number, _totals, variance in found) or 1
    agreed = {tally.asked.number for tally, _targets in pooled if tally.is_agreed}
    stakes = [
        Stake(**_extent(totals), question=number, share=variance / whole, agreed=number in agreed)
        for number, totals, variance in found
    ]
    return sorted(stakes, key=lambda stake: -stake.share)
