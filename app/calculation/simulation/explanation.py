"""Which failed resources come with a missed indicator."""

import math
from itertools import combinations

import numpy as np

from app.calculation.simulation.result import Explanation, Suspect
from app.calculation.simulation.tally import Tally

_SHOWN = 12
_CANDIDATES = 200
_SMALLEST_SHARE = 0.002
# A place belongs in a set if it is there this many standard errors more often than by chance.
_CERTAINTY = 3


class _Sample:
    """Of the misses or of the successes: a row for each combination of failed places that was seen."""

    def __init__(self, tally: Tally, stratum: int, places: int) -> None:
        rows = tally.failures[:, 0] == stratum
        words = np.ascontiguousarray(tally.failures[rows, 1:], "<u8")
        self.failed = np.unpackbits(words.view(np.uint8), axis=1, count=places, bitorder="little") > 0
        self.weights, self.seen = tally.weights[rows].T
        self._rows_with = [np.flatnonzero(column) for column in np.ascontiguousarray(self.failed.T)]

    def having(self, places: tuple[int, ...]) -> tuple[float, float]:
        """The histories in which all these had failed: how many there were, and how many were seen."""
        rows = self._rows_with[places[0]] if places else np.arange(len(self.failed))
        for place in places[1:]:
            rows = rows[self.failed[rows, place]]
        return float(self.weights[rows].sum()), float(self.seen[rows].sum())


def explain(tally: Tally, indicator: int, failed: list[str]) -> Explanation:
    histories = float(tally.sizes.sum())
    missed = histories - float(tally.totals[:, indicator].sum())
    if not failed:
        return Explanation(misses=round(missed), places=[], sets=[], with_no_failure=1)
    misses, successes = (_Sample(tally, 2 * indicator + side, len(failed)) for side in (0, 1))

    def suspect(places: tuple[int, ...]) -> Suspect:
        with_miss = misses.having(places)[0]
        return Suspect(
            places=[failed[place] for place in places],
            among_misses=min(with_miss / missed, 1),
            among_all=min((with_miss + successes.having(places)[0]) / histories, 1),
        )

    singles = {place: suspect((place,)) for place in np.flatnonzero(misses.failed.any(axis=0)).tolist()}
    ranked = sorted(singles, key=lambda place: -singles[place].among_misses)
    if missed < histories:
        ranked.sort(key=lambda place: singles[place].among_all - singles[place].among_misses)

    def matters(place: int, places: tuple[int, ...], margin: float = 0.5) -> bool:
        """Whether it is found in the misses that have the others more often than in histories at large."""
        others, seen = misses.having(tuple(other for other in places if other != place))
        usual = singles[place].among_all
        excess = misses.having(places)[0] / others - usual
        return excess > max(
            _CERTAINTY * math.sqrt(usual * (1 - usual) / seen), margin * min(usual, 1 - usual)
        )

    commonest = misses.failed[np.argsort(-misses.weights, kind="stable")[:_CANDIDATES]]
    candidates = {tuple(np.flatnonzero(row).tolist()) for row in commonest}
    candidates.update(combinations(sorted(ranked[:_SHOWN]), 2))
    sets = [
        suspect(places)
        for places in sorted(candidates)
        if len(places) > 1
        and (found := misses.having(places))[0] >= _SMALLEST_SHARE * missed
        and found[1] >= _CERTAINTY
        and all(matters(place, places) for place in places)
    ]
    # Part of a set explains nothing that the whole does not.
    sets = [one for one in sets if not any(set(one.places) < set(other.places) for other in sets)]
    # With no success to compare with, every failure is listed.
    telling = [place for place in ranked if missed == histories or matters(place, (place,), margin=0)]
    return Explanation(
        misses=round(missed),
        places=[singles[place] for place in telling[:_SHOWN]],
        sets=sorted(sets, key=lambda one: -one.among_misses)[:_SHOWN],
        with_no_failure=min(float(misses.weights[~misses.failed.any(axis=1)].sum()) / missed, 1),
    )
