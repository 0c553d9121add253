"""The wings of 0.1.0's bow-tie: the paths to one outcome, and those that turn away from it."""

from collections import defaultdict
from dataclasses import dataclass, replace

from app.calculation.result import Pair, Result
from app.document.bora.scenarios import Path, Scenario, Side
from app.document.study import Study

MOST_WAYS = 12
MOST_WAYS_IN_A_BRANCH = 5

Turn = tuple[str, Side]


@dataclass(frozen=True)
class Way:
    turns: tuple[Turn, ...]
    frequency: Pair


@dataclass(frozen=True)
class Branch:
    """The ways by which one scenario comes to one end, and their frequency together."""

    scenario: Scenario
    end: str | None
    ways: list[Way]
    frequency: Pair


@dataclass(frozen=True)
class Wing:
    branches: list[Branch]
    left_out: int


def wings_of(study: Study, result: Result, knot: str) -> tuple[Wing, Wing]:
    """A way on the right starts at the barrier where it parts from the last path to the knot."""
    left: list[Branch] = []
    right: list[Branch] = []
    for scenario in study.scenarios:
        by_end: dict[str | None, list[Path]] = defaultdict(list)
        for path in scenario.paths():
            by_end[path.outcome].append(path)
        if knot not in by_end:
            continue
        found = result.scenarios.get(scenario.id)
        frequencies = {(tuple(way.sides), way.outcome): way for way in found.paths} if found else {}
        towards = {path.turns[:count] for path in by_end[knot] for count in range(1, len(path.turns) + 1)}
        for end, paths in by_end.items():
            ways = [
                Way(
                    path.turns if end == knot else _parting(path, towards),
                    frequencies.get((path.sides, end), Pair()),
                )
                for path in paths
            ]
            total = found.outcomes.get(end or "", Pair()) if found else Pair()
            (left if end == knot else right).append(Branch(scenario, end, ways, total))
    left.sort(key=lambda branch: -(branch.frequency.revised or 0))
    right.sort(key=lambda branch: (not study.is_unwanted(branch.end or ""), -(branch.frequency.revised or 0)))
    return _bounded(left), _bounded(right)


def _parting(path: Path, towards: set[tuple[Turn, ...]]) -> tuple[Turn, ...]:
    shared = sum(path.turns[:count] in towards for count in range(1, len(path.turns) + 1))
    return path.turns[shared:]


def _bounded(branches: list[Branch]) -> Wing:
    """Every branch gets its first way before any gets a second."""
    ranked = [
        at
        for rank in range(MOST_WAYS_IN_A_BRANCH)
        for at, branch in enumerate(branches)
        if rank < len(branch.ways)
    ][:MOST_WAYS]
    kept = [
        replace(branch, ways=_most_frequent(branch.ways, ranked.count(at)))
        for at, branch in enumerate(branches[:MOST_WAYS])
    ]
    return Wing(kept, sum(len(branch.ways) for branch in branches) - len(ranked))


def _most_frequent(ways: list[Way], count: int) -> list[Way]:
    """Still in the diagram's order."""
    kept = sorted(range(len(ways)), key=lambda at: -(ways[at].frequency.revised or 0))[:count]
    return [ways[at] for at in sorted(kept)]
