"""The spread of the figures over the events' laws and the panels' disagreement."""

from collections.abc import Callable, Sequence

import numpy as np

from app.calculation.findings import Histogram, Uncertainty
from app.calculation.options import Options
from app.calculation.result import CASES, Case
from app.calculation.revision import Array, Changes
from app.calculation.trial import Target, Trial
from app.calculation.values import Values
from app.document.study import Study
from app.methods.sampling import Draws

DEFAULT_SEED = 1
_NUMBERS_AT_ONCE = 10_000_000
_BINS = 30


def sample(
    trial: Trial, targets: Sequence[Target], options: Options, progress: Callable[[float], None]
) -> tuple[dict[Case, dict[Target, Uncertainty | None]], Values]:
    """Also gives the last batch's values, which with nets is the only one."""
    study = trial.study
    seed = DEFAULT_SEED if options.seed is None else options.seed
    width = trial.solver.structure.logic.events + sum(1 + 6 * len(event.influences) for event in study.events)
    batch = max(200, _NUMBERS_AT_ONCE // (width + len(trial.solver.structure.logic.roots) + 1))
    batch = options.samples if study.nets else batch
    is_revised = any(event.influences or event.site_value is not None for event in study.events)
    cases = CASES if is_revised else CASES[1:]
    drawn = {case: np.empty((len(targets), options.samples)) for case in cases}
    for start in range(0, options.samples, batch):
        count = min(batch, options.samples - start)
        given = trial.values.sampled(Draws(seed, start, count, options.sampling))
        changes = given.changes()
        if not changes.events and not study.common_causes:
            changes = Changes(1)  # nothing is uncertain
        for case in cases:
            found = trial.evaluate(changes, case, given)
            for row, target in zip(drawn[case], targets, strict=True):
                row[start : start + count] = found.of(target)
        progress((start + count) / options.samples)
    summaries = {
        case: {
            target: _summary(row, _tolerable(study, target))
            for row, target in zip(rows, targets, strict=True)
        }
        for case, rows in drawn.items()
    }
    return {case: summaries.get(case, summaries["revised"]) for case in CASES}, given


def _tolerable(study: Study, target: Target) -> float | None:
    """A scenario has one if its unwanted paths all end in the same outcome."""
    part, key = target
    ends = {key} if part == "outcomes" else set()
    if part == "scenarios":
        ends = {
            path.outcome
            for path in study.scenario[key].paths()
            if path.outcome and study.is_unwanted(path.outcome)
        }
    outcome = study.outcome.get(ends.pop()) if len(ends) == 1 else None
    return outcome.tolerable_frequency if outcome else None


def _summary(values: Array, tolerable: float | None) -> Uncertainty | None:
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
        exceedance=None if tolerable is None else float(np.mean(values > tolerable * (1 + 1e-12))),
    )
