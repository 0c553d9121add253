"""Rare misses of emergency plans: error and CPU beside plain simulation, and how often the intervals cover.

python -m benchmarks.rare_misses [SEEDS]
"""

import math
import sys
import time
from typing import Any, NamedTuple

from app.calculation.calculate import calculate
from app.calculation.model.quantities import Values
from app.calculation.nets.simulator import NO_SIMULATION
from app.calculation.options import Options
from app.calculation.result import EventResult
from app.calculation.simulation import simulate
from app.calculation.simulation.estimates import NORMAL_95
from app.document.study import Study
from app.document.validation import parse_study


class Case(NamedTuple):
    study: Study
    exact: float


def study_of(
    net: dict[str, Any], events: dict[str, float] | None = None, *, complement: bool = True
) -> Study:
    source = {"net": "net", "indicator": "asked", "complement": complement}
    listed = [
        {"id": key, "probability": value} for key, value in {"missed": source, **(events or {})}.items()
    ]
    return parse_study(
        {"format": 1, "title": "Rare misses", "nets": [{"id": "net", **net}], "events": listed}
    )


def plan_of(
    failures: list[Any], groups: list[dict[str, Any]], activities: list[dict[str, Any]], last: str
) -> dict[str, Any]:
    resources = [{"id": f"pump{number}", "failure": failure} for number, failure in enumerate(failures)]
    indicators = [{"id": "asked", "needs": [last], "deadline": "1 h"}]
    return {
        "plan": {"resources": resources, "groups": groups, "activities": activities, "indicators": indicators}
    }


def one_of(key: str, *members: str | int) -> dict[str, Any]:
    return {
        "id": key,
        "members": [one if isinstance(one, str) else f"pump{one}" for one in members],
        "needed": 1,
    }


def three_pumps(duration: str) -> dict[str, Any]:
    activities = [{"id": "cool", "needs": ["water"], "duration": duration}]
    return plan_of([0.002] * 3, [one_of("water", 0, 1, 2)], activities, "cool")


def slow_spare(failures: list[Any]) -> dict[str, Any]:
    """Two pumps that are always in time, and a spare that is late with probability 1/e."""
    activities = [
        {"id": "cool", "needs": ["water"], "duration": "5 to 20 min"},
        {"id": "by_spare", "needs": ["pump2"], "duration": "exp(1)"},
    ]
    return plan_of(
        failures, [one_of("water", 0, 1), one_of("cooled", "cool", "by_spare")], activities, "cooled"
    )


def five_stages() -> dict[str, Any]:
    """Each has a quick pump, and a slow one that is late three times in four."""
    activities = [{"id": f"slow{n}", "needs": [f"pump{5 + n}"], "duration": "unif(0, 4)"} for n in range(5)]
    groups = [one_of(f"stage{n}", n, f"slow{n}") for n in range(5)]
    groups.append({"id": "all", "members": [group["id"] for group in groups]})
    return plan_of([1e-5] * 5 + [0.1] * 5, groups, activities, "all")


def repairable() -> dict[str, Any]:
    """Six units and one crew. Its rarity lies in rates, so all that we can give is an upper limit."""
    return {
        "horizon": 1000,
        "places": [{"id": "up", "tokens": 6}, {"id": "down"}],
        "transitions": [
            {"id": "fail", "inputs": ["up"], "outputs": ["down"], "delay": "exp(1e-3)", "servers": 6},
            {"id": "repair", "inputs": ["down"], "outputs": ["up"], "delay": "exp(0.1)"},
        ],
        "indicators": [{"id": "asked", "expression": "#down == 6", "kind": "reached"}],
    }


def cases() -> dict[str, Case]:
    spare = 0.002**2 * (0.05 + 0.95 / math.e)
    shared = slow_spare([{"event": "A"}, {"event": "B"}, 0.05])
    return {
        "Three pumps, then 5 to 20 min": Case(study_of(three_pumps("5 to 20 min")), 8e-9),
        "Three pumps, then 2 min on average": Case(study_of(three_pumps("exp(30)")), 8e-9 + math.exp(-30)),
        "Two pumps and a slow spare": Case(study_of(slow_spare([0.002, 0.002, 0.05])), spare),
        "The same, its pumps shared": Case(study_of(shared, {"A": 0.002, "B": 0.002}), spare),
        "Five stages with slow spares": Case(study_of(five_stages()), 1 - (1 - 1e-5 * 0.775) ** 5),
        "Six repairable units": Case(study_of(repairable(), complement=False), 6.364329e-8),
    }


def estimate(study: Study, seed: int, histories: int | None = None) -> EventResult:
    return calculate(study, Options(seed=seed, histories=histories)).events["missed"]


def limits_of(found: EventResult) -> tuple[float, float]:
    assert found.interval is not None
    assert found.interval.revised is not None
    return found.interval.revised


def covered(case: Case, seeds: int, histories: int) -> int:
    intervals = (limits_of(estimate(case.study, seed, histories)) for seed in range(seeds))
    return sum(low <= case.exact <= high for low, high in intervals)


def plain_seconds(case: Case, half_width: float) -> float:
    """What plain simulation would take for this relative half-width, from the cost of a million histories."""
    net = Values(case.study).nets["net"]
    experiment = NO_SIMULATION.experiment(net.net, net.parameters, {}).model_copy(update={"histories": 10**6})
    start = time.process_time()
    simulate(experiment, threads=1)
    return (time.process_time() - start) / 10**6 * (NORMAL_95 / half_width) ** 2 / case.exact


def main() -> None:
    seeds = int(sys.argv[1]) if sys.argv[1:] else 100
    estimate(study_of(repairable()), 0, 10)
    print("| Plan | Exact | Figure | 90% interval | CPU, s | Plain ÷ this | Covered |\n" + "|---" * 7 + "|")
    for name, case in cases().items():
        start = time.process_time()
        found = estimate(case.study, 1)
        seconds, (low, high) = time.process_time() - start, limits_of(found)
        # An exact figure is set against plain simulation to 1%.
        ratio = plain_seconds(case, max((high - low) / 2 / case.exact, 0.01)) / seconds if low else 1
        print(
            f"| {name} | {case.exact:.3e} | {found.revised:.3e} | {low:.3e} to {high:.3e} | {seconds:.2f} "
            f"| {ratio:.0e} | {covered(case, seeds, 10_000)} of {seeds} |"
        )


if __name__ == "__main__":
    main()
