"""The spread of the figures over the events' laws and the panels' disagreement."""

from collections.abc import Callable, Sequence

import numpy as np

from app.calculation.cases import Array, Cases
from app.calculation.evaluator import Figures, evaluate
from app.calculation.model.draws import laws_behind
from app.calculation.model.model import Model, Target, bits_of
from app.calculation.options import Options
from app.calculation.result import CASES, Case, is_above, known
from app.calculation.result.findings import Histogram, Uncertainty
from app.document.study import Study
from app.methods.sampling import Draws

DEFAULT_SEED = 1
_NUMBERS_AT_ONCE = 10_000_000
_MOST_WITH_TESTS = 20_000
_BINS = 30


def sample(
    model: Model, targets: Sequence[Target], options: Options, progress: Callable[[float], None]
) -> tuple[dict[Case, dict[Target, Uncertainty | None]], Figures]:
    """Also gives the revised figures of the last batch, which with nets is the only one."""
    study = model.study
    seed = DEFAULT_SEED if options.seed is None else options.seed
    width = model.structure.logic.events + sum(1 + 6 * len(event.influences) for event in study.events)
    batch = max(200, _NUMBERS_AT_ONCE // (width + len(model.structure.logic.roots) + 1))
    batch = options.samples if study.nets else min(batch, _MOST_WITH_TESTS) if model.tested else batch
    is_revised = any(event.influences or event.site_value is not None for event in study.events)
    certain = [event.id for event in study.events if not laws_behind(study, event)]
    is_certain = (
        not study.nets and len(certain) == len(study.events) and not (is_revised or study.common_causes)
    )
    drawn = {case: np.empty((len(targets), options.samples)) for case in (CASES if is_revised else CASES[1:])}
    for start in range(0, options.samples, batch):
        count = min(batch, options.samples - start)
        cases = Cases(1 if is_certain else count)
        cases.draws = Draws(seed, start, cases.count, options.sampling)
        model.values.streams.draw_letters(cases)
        given = None if model.values.follows_cases else model.values.under(cases)
        for case, rows in drawn.items():
            cases.is_generic = case == "generic"
            figures = evaluate(model, cases, is_rough=True, given=given)
            rows[:, start : start + count] = [figures.of(target) for target in targets] or 0
        progress((start + count) / options.samples)
    lawless = _shares_resting_on(model, targets, certain)
    summaries = {
        case: {
            target: _summary(row, _tolerable(study, target), lawless[target][CASES.index(case)])
            for row, target in zip(rows, targets, strict=True)
        }
        for case, rows in drawn.items()
    }
    return {case: summaries.get(case, summaries["revised"]) for case in CASES}, figures


def _shares_resting_on(model: Model, targets: Sequence[Target], events: Sequence[str]) -> dict[Target, Array]:
    """Of each generic and revised figure, the share that goes if none of these events occurs."""
    if not events:
        return dict.fromkeys(targets, np.zeros(2))
    cases, named = Cases(4, is_generic=np.array([True, False] * 2)), set(events)
    columns = [model.columns[event] for event in events if event in model.columns]
    columns += bits_of(model.variables_of(named & model.structure.joined.keys()))
    failures = enumerate(model.structure.common, start=len(model.structure.events))
    for column in [*columns, *(column for column, one in failures if named.issuperset(one.members))]:
        cases.fix(column, 0, slice(2, 4))
    figures = evaluate(model, cases)
    with np.errstate(all="ignore"):
        return {
            target: np.clip(1 - (found := figures.of(target))[2:] / found[:2], 0, 1) for target in targets
        }


def _tolerable(study: Study, target: Target) -> float | None:
    """A scenario has one if its unwanted paths all end in the same outcome."""
    part, key = target
    ends = {key} if part == "outcomes" else set()
    if part == "scenarios":
        ends = {
            path.outcome
            for path in study.paths_of(study.scenario[key])
            if path.outcome and study.is_unwanted(path.outcome)
        }
    outcome = study.outcome.get(ends.pop()) if len(ends) == 1 else None
    return outcome.tolerable_frequency if outcome else None


def _summary(values: Array, tolerable: float | None, without_law: float) -> Uncertainty | None:
    if not np.isfinite(values).all():
        return None
    p5, p50, p95 = np.quantile(values, (0.05, 0.5, 0.95)).tolist()
    low, high = float(values.min()), float(values.max())
    histogram = None
    if high - low > 1e-9 * high:
        edges = (np.geomspace if low > 0 and high > 4 * low else np.linspace)(low, high, _BINS + 1)
        histogram = Histogram(edges=edges.tolist(), counts=np.histogram(values, edges)[0].tolist())
    return Uncertainty(
        mean=float(values.mean()),
        sd=float(values.std()) if histogram else 0.0,
        p5=p5,
        p50=p50,
        p95=p95,
        histogram=histogram,
        tolerable_frequency=tolerable,
        exceedance=None if tolerable is None else float(np.mean(is_above(values, tolerable))),
        without_law=known(without_law),
    )
