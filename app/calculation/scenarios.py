"""Scenario and outcome frequencies, from the probabilities of the paths."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from app.calculation.findings import Figure
from app.calculation.result import CASES, OutcomeResult, Pair, PathResult, ScenarioResult, Verdicts, known
from app.calculation.structure import Structure, shared_events
from app.document.scenarios import Outcome, Scenario
from app.document.study import Study

Array = NDArray[np.float64]


def pair_of(values: Iterable[float]) -> dict[str, float | None]:
    """The generic and the revised value as a result's fields. NaN means unknown."""
    return {case: known(value) for case, value in zip(CASES, values, strict=True)}


def unwanted_weights(study: Study, scenario: Scenario) -> list[tuple[int, float]]:
    """The paths that count towards the scenario: by position, with 1, or NaN where the end is not named."""
    return [
        (position, math.nan if path.outcome is None else 1.0)
        for position, path in enumerate(scenario.paths())
        if path.outcome is None or study.is_unwanted(path.outcome)
    ]


def unwanted_total(study: Study, scenario: Scenario, by_path: Array) -> Array:
    """Sum the columns of the unwanted paths. Paths exclude each other, so the sum is exact."""
    total = np.zeros(len(by_path))
    for position, weight in unwanted_weights(study, scenario):
        total += weight * by_path[:, position]
    return total


def scenario_result(
    study: Study, scenario: Scenario, structure: Structure, roots: Array, initiator: Pair
) -> ScenarioResult:
    """`roots` has a generic and a revised row."""
    frequency = np.array([[initiator.generic], [initiator.revised]], dtype=float)
    paths = scenario.paths()
    exact = frequency * roots[:, structure.paths[scenario.id]]
    products = [roots[:, [structure.barriers[turn] for turn in path.turns]].prod(axis=1) for path in paths]
    independent = frequency * np.column_stack(products)
    shared = shared_events(study, scenario)

    def leading_to(outcome: str) -> Array:
        # A loose branch may yet lead to this outcome too.
        loose = math.nan if any(path.outcome is None for path in paths) else 0.0
        total: Array = exact[:, [path.outcome == outcome for path in paths]].sum(axis=1) + loose
        return total

    total = pair_of(unwanted_total(study, scenario, exact))
    return ScenarioResult(
        generic=total["generic"],
        revised=total["revised"],
        independent=Figure(**pair_of(unwanted_total(study, scenario, independent))),
        shared_events=list(shared),
        shared_by=shared,
        outcomes={
            path.outcome: Figure(**pair_of(leading_to(path.outcome))) for path in paths if path.outcome
        },
        paths=[
            PathResult(**pair_of(values), sides=list(path.sides), outcome=path.outcome)
            for path, values in zip(paths, exact.T, strict=True)
        ],
    )


def outcome_result(outcome: Outcome, scenarios: Mapping[str, ScenarioResult]) -> OutcomeResult:
    reaching = [scenario for scenario in scenarios.values() if outcome.id in scenario.outcomes]
    # A loose branch in any scenario may yet lead here.
    settled = bool(reaching) and all(path.outcome for s in scenarios.values() for path in s.paths)
    tolerable = outcome.tolerable_frequency
    totals: dict[str, float | None] = {}
    exceeded: dict[str, bool | None] = {}
    for case in CASES:
        known = math.fsum(
            path.of(case) or 0.0
            for scenario in reaching
            for path in scenario.paths
            if path.outcome == outcome.id
        )
        complete = settled and all(s.outcomes[outcome.id].of(case) is not None for s in reaching)
        totals[case] = known if complete else None
        if tolerable is None:
            exceeded[case] = None
        elif known > tolerable * (1 + 1e-12):
            # What is still missing can only add to it.
            exceeded[case] = True
        else:
            exceeded[case] = False if complete else None
    return OutcomeResult(
        generic=totals["generic"],
        revised=totals["revised"],
        tolerable_frequency=tolerable,
        exceeded=Verdicts(**exceeded),
    )
