"""How good a barrier must be, taken as an independent layer, for the outcomes that it guards."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from pydantic import BaseModel, ConfigDict

from app.calculation.result import CASES, OutcomeResult, is_above
from app.calculation.result.findings import Case, Pair


class Layer(BaseModel):
    """Per year, what the paths through a barrier add to an outcome. Each has the generic and revised case."""

    model_config = ConfigDict(ser_json_inf_nan="strings")

    barrier: str
    outcome: str
    as_it_is: tuple[float, float]
    if_failed: tuple[float, float]
    if_working: tuple[float, float]


def required_pfds(
    layers: Iterable[Layer], outcomes: Mapping[str, OutcomeResult], doubtful: set[tuple[str, Case]]
) -> dict[str, Pair]:
    """By barrier. There is none where an outcome is `doubtful`: it could be above its figure."""
    sums: defaultdict[str, defaultdict[str, list[Layer]]] = defaultdict(lambda: defaultdict(list))
    for layer in layers:
        sums[layer.barrier][layer.outcome].append(layer)

    def largest(key: str, own: list[Layer], case: Case) -> float | None:
        """None if the barrier does not guard this outcome."""
        now, failed, working = (
            math.fsum(getattr(one, field)[CASES.index(case)] for one in own)
            for field in ("as_it_is", "if_failed", "if_working")
        )
        if failed <= working:
            return None
        total, tolerable = outcomes[key].of(case), outcomes[key].tolerable_frequency
        if (
            total is None
            or tolerable is None
            or (key, case) in doubtful
            or math.isnan(now + failed + working)
        ):
            return math.nan
        # Below this, what the other paths add is only the rounding of the total.
        least = working + (total - now if total - now > 1e-12 * total else 0.0)
        return (
            0.0
            if is_above(least, tolerable)
            else min(max((tolerable - least) / (failed - working), 0.0), 1.0)
        )

    def strictest(guarded: Mapping[str, list[Layer]], case: Case) -> float | None:
        found = [one for key, own in guarded.items() if (one := largest(key, own, case)) is not None]
        return None if not found or any(map(math.isnan, found)) else min(found)

    return {
        barrier: Pair(generic=strictest(guarded, "generic"), revised=strictest(guarded, "revised"))
        for barrier, guarded in sums.items()
    }
