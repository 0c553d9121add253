"""What a bow-tie shows of the event trees: the lines into an outcome, and those out of a top event."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.calculation.bora.events import score_in_force
from app.calculation.result import PathResult, Result
from app.calculation.result.findings import Figure
from app.document.bora.factors import Factor, shares_of
from app.document.bora.scenarios import Barrier, Outcome, Path, Scenario, Side
from app.document.study import Study
from app.methods.bora.revision import LETTERS

_MOST_LINES = 12
_MOST_LINES_IN_A_BUNDLE = 5


@dataclass(frozen=True)
class Line:
    turns: tuple[tuple[str, Side], ...]
    frequency: Figure


@dataclass(frozen=True)
class Bundle:
    """The lines between the knot and one far end: a scenario, an earlier top event, or an outcome's id."""

    end: Scenario | Outcome | str | None
    lines: list[Line]
    frequency: Figure


def threats_of(study: Study, result: Result, knot: Outcome) -> list[Bundle]:
    """The most frequent first. Together they make the knot's frequency."""
    bundles = []
    for start in study.users_of(knot):
        if isinstance(start, Scenario | Outcome):
            lines = [line for path, line in _lines_from(study, result, start) if path.outcome == knot.id]
            bundles += [_bundle(start, lines)] if lines else []
    return sorted(bundles, key=lambda one: -(one.frequency.revised or 0))


def consequences_of(study: Study, result: Result, knot: Outcome) -> list[Bundle]:
    """Those that do harm or go on, and the loose ends. Each has only what comes through this knot."""
    ends: defaultdict[str | None, list[Line]] = defaultdict(list)
    for path, line in _lines_from(study, result, knot) if knot.then else ():
        if path.outcome is None or study.is_unwanted(path.outcome) or study.is_top_event(path.outcome):
            ends[path.outcome].append(line)
    return [_bundle(end, lines) for end, lines in ends.items()]


def _lines_from(study: Study, result: Result, start: Scenario | Outcome) -> list[tuple[Path, Line]]:
    def own(scenario: Scenario) -> list[PathResult]:
        if (found := result.scenarios.get(scenario.id)) is None:
            return []
        return found.paths if scenario is start else found.paths_after.get(start.id, [])

    scenarios = [start] if isinstance(start, Scenario) else study.scenarios_through(start)
    ways = [{(tuple(way.sides), way.outcome): way for way in own(one)} for one in scenarios]
    return [
        (path, Line(path.turns, _sum([one.get((path.sides, path.outcome), Figure()) for one in ways])))
        for path in start.paths()
    ]


def _bundle(end: Scenario | Outcome | str | None, lines: list[Line]) -> Bundle:
    return Bundle(end, lines, _sum([line.frequency for line in lines]))


def _sum(figures: Sequence[Figure]) -> Figure:
    def total(values: list[float | None]) -> float | None:
        return None if not values or None in values else math.fsum(filter(None, values))

    return Figure(
        generic=total([one.generic for one in figures]),
        revised=total([one.revised for one in figures]),
        incomplete=sorted({mission for one in figures for mission in one.incomplete}),
        assumed=any(one.assumed for one in figures),
    )


def bounded(bundles: list[Bundle]) -> tuple[list[Bundle], int]:
    """With the number of lines left out. Every bundle gets its first line before any gets a second."""
    ranked = [
        at
        for rank in range(_MOST_LINES_IN_A_BUNDLE)
        for at, bundle in enumerate(bundles)
        if rank < len(bundle.lines)
    ][:_MOST_LINES]
    kept = [
        replace(bundle, lines=_most_frequent(bundle.lines, ranked.count(at)))
        for at, bundle in enumerate(bundles[:_MOST_LINES])
    ]
    return kept, sum(len(bundle.lines) for bundle in bundles) - len(ranked)


def _most_frequent(lines: list[Line], count: int) -> list[Line]:
    """Still in the diagram's order."""
    kept = sorted(range(len(lines)), key=lambda at: -(lines[at].frequency.revised or 0))[:count]
    return [lines[at] for at in sorted(kept)]


def degradation_factors(study: Study, barrier: Barrier) -> list[tuple[Factor, str]]:
    """The RIFs of its tree that are scored D or worse, the worst first. A panel counts by its mean letter."""
    worst: dict[str, int] = {}
    for event in (study.event[key] for key in study.nodes_under(barrier.fails_when) if key in study.event):
        # A site value takes the place of what the RIFs give.
        for influence in event.influences if event.site_value is None else ():
            shares = shares_of(score_in_force(study, influence) or "C")
            place = int(sum(at * share for at, share in enumerate(shares)) / sum(shares) + 0.5)
            if place > LETTERS.index("C"):
                worst[influence.factor] = max(place, worst.get(influence.factor, 0))
    return [(study.factor[key], LETTERS[worst[key]]) for key in sorted(worst, key=lambda key: -worst[key])]
