"""How far an outcome's frequency is established in one case, and so its verdict. Those of parts add up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from app.calculation.result import Doubts, OutcomeResult, Verdicts, is_above, known
from app.calculation.result.findings import Bounds, Case, Doubt, Pair

Ends = tuple[float, float]


class Verdict(NamedTuple):
    exceeded: bool | None
    doubt: Doubt | None = None


class Standing(BaseModel):
    """NaN is unknown."""

    model_config = ConfigDict(ser_json_inf_nan="strings")

    value: float = math.nan
    bounds: Ends | None = None
    interval: Ends | None = None
    is_assumed: bool = False
    # The least that it could be; and the most, allowing for one more doubt each time.
    floor: float = 0.0
    ceilings: list[tuple[Doubt, float]] = [("missing", math.nan)]

    @property
    def is_doubtful(self) -> bool:
        """It could be more than its value."""
        return self.is_assumed or not all(
            ceiling <= self.value * (1 + 1e-3) for _doubt, ceiling in self.ceilings
        )

    def verdict(self, tolerable: float | None) -> Verdict:
        if tolerable is None:
            return Verdict(None)
        if self.is_assumed:
            return Verdict(None, "assumed")
        if is_above(self.floor, tolerable):
            return Verdict(True)
        for doubt, ceiling in self.ceilings:
            if math.isnan(ceiling) or is_above(ceiling, tolerable):
                return Verdict(None, doubt)
        return Verdict(False)


def figure_of(value: float, bounds: Ends | None) -> float:
    """Bounds that agree to the digits shown are a figure."""
    if bounds is None:
        return value
    return sum(bounds) / 2 if f"{bounds[0]:.2e}" == f"{bounds[1]:.2e}" else math.nan


def added(parts: Sequence[Standing]) -> Standing:
    if len(parts) < 2:
        return parts[0] if parts else Standing()

    def ends(own: list[Ends | None]) -> Ends | None:
        if not any(own):
            return None
        filled = [one or (part.value, part.value) for one, part in zip(own, parts, strict=True)]
        low, high = map(math.fsum, zip(*filled, strict=True))
        return None if math.isnan(low + high) else (low, high)

    firsts = [part.ceilings[0] for part in parts]
    doubt = min(firsts, key=lambda first: (not math.isnan(first[1]), first[0] == "missing"))[0]
    ceilings = [(doubt, total := math.fsum(ceiling for _doubt, ceiling in firsts))]
    for part in parts:
        for (_earlier, before), (doubt, ceiling) in zip(part.ceilings, part.ceilings[1:], strict=False):
            ceilings.append((doubt, total := total + max(ceiling - before, 0.0)))
    return Standing(
        value=math.fsum(part.value for part in parts),
        bounds=ends([part.bounds for part in parts]),
        interval=ends([part.interval for part in parts]),
        is_assumed=any(part.is_assumed for part in parts),
        floor=math.fsum(part.floor for part in parts),
        ceilings=ceilings,
    )


def both(ends: dict[Case, Ends | None]) -> Bounds | None:
    return Bounds(**ends) if any(ends.values()) else None


def outcome_of(standings: dict[Case, Standing], tolerable: float | None) -> OutcomeResult:
    figures = {case: known(figure_of(one.value, one.bounds)) for case, one in standings.items()}
    verdicts = {case: one.verdict(tolerable) for case, one in standings.items()}
    factors = {
        case: None if one is None or not tolerable else known(one / tolerable)
        for case, one in figures.items()
    }
    return OutcomeResult(
        generic=figures["generic"],
        revised=figures["revised"],
        bounds=both({case: one.bounds for case, one in standings.items()}),
        interval=both({case: one.interval for case, one in standings.items()}),
        assumed=standings["revised"].is_assumed,
        tolerable_frequency=tolerable,
        exceeded=Verdicts(**{case: one.exceeded for case, one in verdicts.items()}),
        not_shown=Doubts(**{case: one.doubt for case, one in verdicts.items()}),
        required_reduction=Pair(**factors),
    )
