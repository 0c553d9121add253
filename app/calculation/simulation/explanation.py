"""Which failed resources come with a missed indicator."""

import math
from functools import reduce
from itertools import combinations, compress, islice

import numpy as np
from numpy.typing import NDArray

from app.calculation.simulation.result import Explanation, Suspect
from app.calculation.simulation.tally import Tally

Places = tuple[int, ...]

_SHOWN = 12
_CANDIDATES = 200
_SMALLEST_SHARE = 0.002
# A place belongs in a set if it is there this many standard errors more often than by chance.
_CERTAINTY = 3


class _Sample:
    """Of the misses or of the successes: a row for each combination of failed places that was seen."""

    def __init__(self, tally: Tally, stratum: int, places: int) -> None:
        rows = np.flatnonzero(tally.failures[:, 0] == stratum)
        words = np.ascontiguousarray(tally.failures.take(rows, axis=0)[:, 1:], "<u8")
        self.failed = np.unpackbits(words.view(np.uint8), axis=1, count=places, bitorder="little").view(bool)
        self.weights, self._seen = tally.weights.take(rows, axis=0).T
        columns = np.ascontiguousarray(self.failed.T)
        # For each place, a bit for each row that has it.
        self._rows_with = np.packbits(columns, axis=1)
        self._counts: dict[Places, tuple[float, float]] = {}
        self._add_up([()], np.ones((1, len(rows)), bool))
        self._add_up([(place,) for place in range(places)], columns)

    def having(self, places: Places) -> tuple[float, float]:
        """The histories in which all these had failed: how many there were, and how many were seen."""
        if places not in self._counts:
            self.count([places])
        return self._counts[places]

    def count(self, sets: list[Places]) -> None:
        """Many sets at once take little longer than one."""
        if not (sets := [places for places in dict.fromkeys(sets) if places not in self._counts]):
            return
        # A short set is filled out with its first place.
        longest = max(map(len, sets))
        members = np.array([places + places[:1] * (longest - len(places)) for places in sets]).T
        having = reduce(np.bitwise_and, (self._rows_with.take(one, axis=0) for one in members))
        self._add_up(sets, np.unpackbits(having, axis=1, count=len(self.failed)).view(bool))

    def _add_up(self, sets: list[Places], having: NDArray[np.bool_]) -> None:
        numbers, rows = np.divmod(np.flatnonzero(having), max(len(self.failed), 1))
        sums = (np.bincount(numbers, each[rows], len(sets)).tolist() for each in (self.weights, self._seen))
        self._counts.update(zip(sets, zip(*sums, strict=True), strict=True))


def explain(tally: Tally, indicator: int, failed: list[str]) -> Explanation:
    histories = float(tally.sizes.sum())
    missed = histories - float(tally.totals[:, indicator].sum())
    if not failed:
        return Explanation(misses=round(missed), places=[], sets=[], with_no_failure=1)
    misses, successes = (_Sample(tally, 2 * indicator + side, len(failed)) for side in (0, 1))

    def shares(places: Places) -> tuple[float, float]:
        """Of the misses, and of all histories."""
        with_miss = misses.having(places)[0]
        return min(with_miss / missed, 1), min((with_miss + successes.having(places)[0]) / histories, 1)

    def suspect(places: Places) -> Suspect:
        among_misses, among_all = shares(places)
        names = [failed[place] for place in places]
        return Suspect(places=names, among_misses=among_misses, among_all=among_all)

    singles = {place: shares((place,)) for place in range(len(failed)) if misses.having((place,))[1]}
    ranked = sorted(singles, key=lambda place: -singles[place][0])
    if missed < histories:
        ranked.sort(key=lambda place: singles[place][1] - singles[place][0])

    def matters(place: int, places: Places, margin: float = 0.5) -> bool:
        """Whether it is found in the misses that have the others more often than in histories at large."""
        others, seen = misses.having(tuple(other for other in places if other != place))
        usual = singles[place][1]
        excess = misses.having(places)[0] / others - usual
        return excess > max(
            _CERTAINTY * math.sqrt(usual * (1 - usual) / seen), margin * min(usual, 1 - usual)
        )

    commonest = misses.failed[np.argsort(-misses.weights, kind="stable")[:_CANDIDATES]]
    candidates = {tuple(compress(range(len(failed)), row)) for row in commonest.tolist()}
    candidates.update(combinations(sorted(ranked[:_SHOWN]), 2))
    tried = sorted(places for places in candidates if len(places) > 1)
    misses.count(tried)
    found = [
        places
        for places in tried
        if (counts := misses.having(places))[0] >= _SMALLEST_SHARE * missed and counts[1] >= _CERTAINTY
    ]
    # Each set's first place, then its second: most sets fall early, and the rest are counted together.
    for n in range(max(map(len, found), default=0)):
        misses.count([places[:n] + places[n + 1 :] for places in found if n < len(places)])
        found = [places for places in found if n >= len(places) or matters(places[n], places)]
    causes = {places: set(places) for places in found}
    # Part of a set explains nothing that the whole does not.
    whole = [places for places, one in causes.items() if not any(one < other for other in causes.values())]
    successes.count(whole)
    sets = [suspect(places) for places in whole]
    # With no success to compare with, every failure is listed.
    telling = (place for place in ranked if missed == histories or matters(place, (place,), margin=0))
    return Explanation(
        misses=round(missed),
        places=[suspect((place,)) for place in islice(telling, _SHOWN)],
        sets=sorted(sets, key=lambda one: -one.among_misses)[:_SHOWN],
        with_no_failure=min(float(misses.weights[~misses.failed.any(axis=1)].sum()) / missed, 1),
    )
