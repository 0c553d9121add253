"""The result of a study that was calculated in parts, from theirs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from pydantic import BaseModel

from app import __version__
from app.calculation.result import CASES, RULES, BarrierResult, Case, Problem, Result
from app.calculation.result.findings import SilBands
from app.calculation.result.layers import Layer, required_pfds
from app.calculation.result.standing import Standing, added, outcome_of
from app.document.bora.scenarios import Barrier, Outcome, Scenario
from app.document.fields import HOURS_IN_A_YEAR
from app.language.messages import Message
from app.language.numbers import format_short

_LISTS = ("parameters", "missions", "experience", "nets", "events", "gates", "barriers", "scenarios")
# A scenario's id and name, what it adds to an outcome, and whether it is incomplete and assumed.
Added = tuple[str, str, float | None, bool, bool]


class Demands(BaseModel):
    """On a barrier with tested parts."""

    barrier: str
    longest_interval: float
    # Per year, by scenario.
    rates: dict[str, float]


class Share(BaseModel):
    """What a part adds to an outcome."""

    standings: dict[Case, Standing]
    incomplete: list[str] = []
    scenarios: list[Added] = []


class Summary(BaseModel):
    """What of a part's result means nothing without the other parts."""

    outcomes: dict[str, Share]
    # A branch leads nowhere yet, and so could add to any outcome.
    is_loose: bool
    demands: list[Demands]
    layers: list[Layer]
    # Those that another part may have found too.
    problems: list[Problem]


def totals_of(outcomes: Iterable[Outcome], summaries: Sequence[Summary], document_hash: str) -> Result:
    """The outcomes, what they require of the barriers, and the problems that no one part has."""
    shares = defaultdict(list)
    for summary in summaries:
        for key, share in summary.outcomes.items():
            shares[key].append(share)
    result = Result(document_hash=document_hash, version=__version__, rules=RULES)
    loose = [summary for summary in summaries if summary.is_loose]
    doubtful: set[tuple[str, Case]] = set()
    for outcome in outcomes:
        unknown = [Standing() for summary in loose if outcome.id not in summary.outcomes]
        own = shares[outcome.id]
        standings = {case: added([*(share.standings[case] for share in own), *unknown]) for case in CASES}
        found = result.outcomes[outcome.id] = outcome_of(standings, outcome.tolerable_frequency)
        doubtful.update((outcome.id, case) for case, one in standings.items() if one.is_doubtful)
        found.incomplete = list(dict.fromkeys(mission for share in own for mission in share.incomplete))
    problems = (problem for summary in summaries for problem in summary.problems)
    result.problems = list({(one.kind, one.element, one.message): one for one in problems}.values())
    result.problems += high_demand_problems(one for summary in summaries for one in summary.demands)
    layers = (layer for summary in summaries for layer in summary.layers)
    no_bands = SilBands(generic=None, revised=None)
    for key, required in required_pfds(layers, result.outcomes, doubtful).items():
        result.barriers[key] = BarrierResult(sil=no_bands, required_pfd=required)
    return result


def joined(totals: Result, parts: Sequence[Result]) -> Result:
    """It shares its entries with them."""
    lists: dict[str, dict[str, Any]] = {key: {} for key in _LISTS}
    for key, entries in lists.items():
        for part in parts:
            entries.update(getattr(part, key))
    for key, found in totals.barriers.items():
        lists["barriers"][key] = lists["barriers"][key].model_copy(
            update={"required_pfd": found.required_pfd}
        )
    problems = [problem for one in (*parts, totals) for problem in one.problems]
    return totals.model_copy(update={**lists, "problems": sorted(problems, key=attrgetter("severity"))})


def high_demand_problems(demands: Iterable[Demands]) -> Iterator[Problem]:
    """As IEC 61508 draws the line: more than one demand a year, or more than two between tests."""
    by_barrier = defaultdict(list)
    for one in demands:
        by_barrier[one.barrier].append(one)
    for key, own in by_barrier.items():
        rates = {scenario: rate for one in own for scenario, rate in one.rates.items()}
        total = sum(rates.values())
        if max(total, total * own[0].longest_interval / HOURS_IN_A_YEAR / 2) > 1 + 1e-9:
            cause = Message(
                "Barrier “{id}” is in high demand, at {rate} a year. Demands then reveal failures before "
                "tests do, so the figure is too high, and the low-demand SIL band does not apply.",
                id=key,
                rate=format_short(total),
            )
            scenarios = (Scenario(id=one) for one, rate in rates.items() if rate >= total / 10)
            yield from (Problem.of("warning", one, cause) for one in (Barrier(id=key), *scenarios))
