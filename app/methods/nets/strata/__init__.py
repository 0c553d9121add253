"""Dividing a net's histories into strata, by the results of the draws that are made once in a history.

A stratum fixes some draws and leaves the others to chance, so its weight is known exactly and the strata
leave nothing out. Simulating each of them about as often biases the failures, and the weights undo the bias.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.methods.nets.strata.foresight import Foresight
from app.methods.nets.strata.windows import NOBODY
from app.methods.nets.tables import Floats

MOST_STATES = 256
_MOST_OPEN, _MOST_STRATA = 256, 4096
# Transitions looked at: a second or two.
_MOST_WORK = 15_000
# A stratum waits to be divided while another is this many times as likely.
_LEAD = 300
# A delay is taken never to lie further out in its law.
NEGLECTED_TAIL = 1e-15
_TAILS = (1e-13, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6)
_NOTHING = 1e-250


@dataclass(frozen=True)
class Strata:
    """The first draws are shared with the rest of the study. Their results are a stratum's state."""

    taken: Floats  # by stratum and draw: 1, 0, or NaN where it is left to chance. In order of state
    matters: NDArray[np.bool_]  # by draw: some stratum that is simulated leaves it to chance, and may make it
    state: NDArray[np.int64]  # by stratum
    states: Floats  # by state and shared draw
    ceilings: Floats  # by stratum, indicator and value (false, true): the most that its chance can be

    @property
    def open(self) -> NDArray[np.intp]:
        """Those that need simulating."""
        return np.flatnonzero(self.ceilings.min(axis=2).max(axis=1) > 0)

    def weights(self, own: Floats) -> Floats:
        """Of each stratum within its state, from the chances (…, draws) of the draws that are not shared."""
        return weights_of(self.taken[:, self.states.shape[1] :], own)


def weights_of(taken: Floats, chances: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        logs = [np.log(np.where(side == 0, 1e-300, side)) for side in (chances, 1 - chances)]
    weights = np.exp(logs[0] @ (taken == 1).T + logs[1] @ (taken == 0).T)
    return np.where(weights < _NOTHING, 0.0, weights)


def stratify(foresight: Foresight, chances: Floats, shared: int, fixed: Floats) -> Strata | None:
    """`chances` say which strata deserve dividing, and `fixed` has the results that are certain, or NaN.

    None if the shared draws have too many states.
    """
    if (states := _states(foresight, fixed[None], shared)) is None:
        return None
    taken, state = states, np.arange(len(states))
    choices, is_open = _choices(foresight, taken)
    for _round in range(_MOST_WORK // foresight.work):
        weights = np.where(choices < NOBODY, weights_of(taken, chances), 0)
        room = min(_MOST_OPEN - int(is_open.sum()), _MOST_STRATA - len(taken), int((weights > 0).sum()))
        chosen = np.argsort(-weights, kind="stable")[: max(room, 0)]
        if not len(chosen := chosen[weights[chosen] * _LEAD >= weights.max()]):
            break
        halves = _halves(taken[chosen], choices[chosen])
        added = (halves, np.tile(state[chosen], 2), *_choices(foresight, halves))
        taken, state, choices, is_open = (
            np.concatenate([np.delete(old, chosen, axis=0), new])
            for old, new in zip((taken, state, choices, is_open), added, strict=True)
        )
    taken = taken[order := np.argsort(state, kind="stable")]
    matters = foresight.outlook(taken, NEGLECTED_TAIL).matters.max(axis=0)
    return Strata(taken, matters, state[order], states[:, :shared], _ceilings(foresight, taken))


def _states(foresight: Foresight, pending: Floats, shared: int) -> Floats | None:
    """Each fixes all the shared draws that could matter in it."""
    done: list[Floats] = []
    while len(pending):
        if len(pending) + sum(map(len, done)) > MOST_STATES:
            return None
        outlook = foresight.outlook(pending, NEGLECTED_TAIL)
        matters, wanted = outlook.matters[:, :shared], outlook.waits_for.min(axis=1)
        is_divided = matters.any(axis=1)
        done.append(pending[~is_divided])
        if not is_divided.any():
            break
        choices = np.where(wanted < shared, wanted, matters.argmax(axis=1))
        pending = _halves(pending[is_divided], choices[is_divided])
    states = np.concatenate(done)
    return states[np.argsort((states[:, :shared] == 1).sum(axis=1), kind="stable")]


def _choices(foresight: Foresight, taken: Floats) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """For each stratum, the draw to divide it by, and whether it is open."""
    outlook = foresight.outlook(taken, NEGLECTED_TAIL)
    draws = np.where(outlook.matters, np.arange(taken.shape[1]), NOBODY)
    wanted = outlook.waits_for.min(axis=1)
    is_useful = (draws == wanted[:, None]).any(axis=1) & (wanted < NOBODY)
    return np.where(is_useful, wanted, draws.min(axis=1, initial=NOBODY)), np.isnan(outlook.values).max(
        axis=1
    )


def _halves(taken: Floats, choices: NDArray[np.int64]) -> Floats:
    is_chosen = np.arange(taken.shape[1]) == choices[:, None]
    return np.concatenate([np.where(is_chosen, 0.0, taken), np.where(is_chosen, 1.0, taken)])


def _ceilings(foresight: Foresight, taken: Floats) -> Floats:
    tails = (NEGLECTED_TAIL, *(_TAILS if foresight.laws else ()))
    beyond = np.array([0, *(2 * tail * foresight.laws for tail in tails[1:])])
    # An outlook costs about the same for one row as for a thousand.
    at_once = max(1, _MOST_STRATA // len(taken))
    shares = [tails[start : start + at_once] for start in range(0, len(tails), at_once)]
    values = np.concatenate(
        [foresight.outlook(np.tile(taken, (len(some), 1)), some).values for some in shares]
    )
    is_certain = values.reshape(len(tails), len(taken), -1, 1) == np.array([1, 0])
    ceilings: Floats = np.where(is_certain, beyond[:, None, None, None], 1.0).min(axis=0)
    return ceilings
