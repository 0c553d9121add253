"""Simulating a table's open strata, and its chances and their intervals from what was counted."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.calculation.cases import Array
from app.calculation.nets.demands import forced
from app.calculation.nets.table import Table
from app.calculation.simulation import Experiment, NetResult
from app.calculation.simulation.estimates import TAIL
from app.calculation.simulation.experiment import SMALLEST_BATCH
from app.document.nets.checks import parameters_used
from app.document.sources import Value
from app.methods.distributions import special
from app.methods.expressions import evaluate
from app.methods.nets.limits import MOST_HISTORIES
from app.methods.nets.strata import weights_of

Simulate = Callable[[Experiment], NetResult | None]

_USUAL_BATCHES, _FEWEST_HISTORIES = 128, 1000
# With uncertain parameters, each stratum is simulated for each sample.
MOST_BATCHES, _FEW_BATCHES = 100_000, 10_000
_SEEN_IN_A_BATCH = 2e-3
_FEWEST_FOR_A_SAMPLE = 200
_CASES_AT_ONCE = 2000


@dataclass(frozen=True)
class Counts:
    table: Table
    # By stratum and question: the share of the histories in which it was asked and not missed, and missed.
    shares: Array
    histories: Array  # by stratum; infinite where it is certain

    @cached_property
    def unseen(self) -> list[str]:
        """The indicators that no history missed, though one could."""
        table, is_seen, may = (
            self.table,
            self.shares[:, :, 1].max(axis=0),
            self.table.ceilings[:, :, 1].max(axis=0),
        )
        keys = np.array([question.indicator for question in table.questions])
        return [key for key in table.missed_when if may[keys == key].any() and not is_seen[keys == key].any()]

    def chances(self, parameters: Mapping[str, Value]) -> Array:
        """As (…, chances)."""
        own = self.table.own_chances(parameters)
        if own.ndim > 1 and len(own) > _CASES_AT_ONCE:
            return np.concatenate(
                [self._chances(part) for part in np.array_split(own, len(own) // _CASES_AT_ONCE + 1)]
            )
        return self._chances(own)

    def _chances(self, own: Array) -> Array:
        return chances_from(self.table, self.table.by_state(self.table.strata.weights(own), self.shares))

    def limits(self, parameters: Mapping[str, Value]) -> tuple[Array, Array]:
        """For one case. The strata's limits are joined as by Zou and Donner, Stat. Med. 27(10), 2008."""
        table = self.table
        weights = table.strata.weights(table.own_chances(parameters).ravel())
        sums = table.by_state(weights, self.shares)
        below, above = (np.sqrt(table.by_state(weights**2, (end - self.shares) ** 2)) for end in self._ends())
        low, high = (_of_chances(table, end.clip(0, 1)) for end in (sums - below, sums + above))
        with np.errstate(invalid="ignore", divide="ignore"):
            least, most = low[:, 1] / (low[:, 1] + high[:, 0]), high[:, 1] / (high[:, 1] + low[:, 0])
        return np.nan_to_num(least, nan=0.0), np.nan_to_num(most, nan=1.0)

    def _ends(self) -> tuple[Array, Array]:
        """Jeffreys's limits, or the exact one where a side was never seen (Brown, Cai and DasGupta, 2001)."""
        low, high, rows = self.shares.copy(), self.shares.copy(), self.table.strata.open
        shares, size = self.shares[rows], self.histories[rows, None, None]
        seen, unseen, inverse = shares * size + 0.5, (1 - shares) * size + 0.5, special().betaincinv
        never = -np.expm1(math.log(TAIL) / size)
        low[rows] = np.select([shares == 0, shares == 1], [0, 1 - never], inverse(seen, unseen, TAIL))
        high[rows] = np.select([shares == 1, shares == 0], [1, never], inverse(seen, unseen, 1 - TAIL))
        # What it cannot be bounds what it is not: the question has another answer, or is not asked.
        ceilings = self.table.ceilings
        others = ceilings.sum(axis=2, keepdims=True) - ceilings + self._unasked()[:, :, None]
        return np.minimum(np.maximum(low, 1 - others), self.shares), np.maximum(
            np.minimum(high, ceilings), self.shares
        )

    def _unasked(self) -> Array:
        table = self.table
        unasked = np.zeros(table.ceilings.shape[:2])
        for column, question in enumerate(table.questions):
            for earlier, is_missed in table.leading_to(question):
                unasked[:, column] += table.ceilings[:, earlier, int(not is_missed)]
        return unasked


def chances_from(table: Table, sums: Array) -> Array:
    """From the sums (…, states, questions, 2). A question that was never asked is taken as missed."""
    found = _of_chances(table, sums)
    asked = found.sum(axis=-1)
    return np.where(asked == 0, 1.0, found[..., 1] / np.where(asked == 0, 1, asked))


def _of_chances(table: Table, sums: Array) -> Array:
    return sums[..., table.chances[:, 0], table.chances[:, 1], :]


def counted(table: Table, plain: Experiment, simulate: Simulate) -> Counts | None:
    """Each open stratum gets its share of the histories, and no fewer than an equal share."""
    shares, histories = table.ceilings.copy(), np.full(len(table.ceilings), math.inf)
    if len(rows := table.strata.open):
        weights = weights_of(table.strata.taken[rows], table.usual)
        size = max(plain.histories // _USUAL_BATCHES, min(plain.histories, _FEWEST_HISTORIES))
        wanted = np.maximum(weights / (weights.sum() or 1), 1 / len(rows)) * plain.histories
        batches = np.ceil(wanted / size - 1e-9).astype(int)
        size = min(size, MOST_HISTORIES // int(batches.sum()))
        found = _shares(
            table, plain, np.repeat(table.strata.taken[rows], batches, axis=0), {}, size, simulate
        )
        if found is None:
            return None
        shares[rows] = np.add.reduceat(found, np.cumsum(batches) - batches) / batches[:, None, None]
        histories[rows] = batches * size
    return Counts(table, shares, histories)


def sampled_chances(
    counts: Counts, plain: Experiment, parameters: Mapping[str, Value], count: int, simulate: Simulate
) -> tuple[Array, bool] | None:
    """For samples of what the simulation depends on: the chances, and whether noise hides their spread.

    None if that would take too many batches.
    """
    table = counts.table
    strata, rows = table.strata, table.strata.open
    misses = weights_of(strata.taken, table.usual) @ counts.shares[:, :, 1]
    needs_strata = any(0 < miss < _SEEN_IN_A_BATCH for miss in misses)
    weights = np.broadcast_to(strata.weights(table.own_chances(parameters)), (count, len(strata.state)))
    taken, state, sure = strata.taken[rows], strata.state[rows], table.ceilings.copy()
    sure[rows] = 0
    sums, weights = table.by_state(weights, sure), weights[:, rows]
    if len(rows) * count > (MOST_BATCHES if needs_strata else _FEW_BATCHES):
        # The states alone, with the plan's own failures left to chance.
        state = np.unique(state)
        taken = np.pad(
            strata.states[state],
            [(0, 0), (0, len(table.demands) - len(table.events))],
            constant_values=np.nan,
        )
        sums[:, state], weights = 0, np.ones((count, len(state)))
    if len(taken) * count > MOST_BATCHES:
        return None
    for_a_sample = max(plain.histories // count, min(plain.histories, SMALLEST_BATCH))
    size = max(2 * for_a_sample // (len(taken) + 1), _FEWEST_FOR_A_SAMPLE)
    size = min(size, MOST_HISTORIES // (len(taken) * count))
    draws = {key: np.repeat(value, len(taken)) for key, value in parameters.items() if np.ndim(value)}
    if (found := _shares(table, plain, np.tile(taken, (count, 1)), draws, size, simulate)) is None:
        return None
    found, noise = found.reshape(count, len(taken), -1, 2), np.zeros(sums.shape[1:])
    for row, own in enumerate(state):
        weight = weights[:, row, None, None]
        sums[:, own] += weight * found[:, row]
        noise[own] += (weight**2 * found[:, row] * (1 - found[:, row])).mean(axis=0) / (size - 1)
    usual = weights_of(strata.states, table.usual[: len(table.events)])
    is_hidden = hides_spread(np.tensordot(sums[..., 1], usual, (1, 0)), usual**2 @ noise[..., 1])
    return chances_from(table, without_noise(sums, noise)), is_hidden


def without_noise(samples: Array, noise: Array | float) -> Array:
    """Drawn towards their mean until their variance has lost the `noise`."""
    mean, variance = samples.mean(axis=0), samples.var(axis=0, ddof=min(len(samples) - 1, 1))
    shrunk: Array = mean + np.sqrt(1 - np.minimum(noise / np.where(variance == 0, 1, variance), 1)) * (
        samples - mean
    )
    return shrunk


def hides_spread(samples: Array, noise: Array | float) -> bool:
    """Whether the noise is most of their variance, and large enough to hide a spread that would matter."""
    return bool(np.any((2 * noise > samples.var(axis=0)) & (np.sqrt(noise) > 0.2 * samples.mean(axis=0))))


def _shares(
    table: Table, plain: Experiment, taken: Array, draws: dict[str, Array], size: int, simulate: Simulate
) -> Array | None:
    """Runs a batch of `size` histories for each row of `taken`, and gives (batches, questions, 2)."""
    net, names = forced(table.net, table.demands)
    indicators = tuple(one for one in net.indicators if one.id in table.missed_when)
    net = net.model_copy(update={"indicators": indicators, "precision": None})
    draws = dict(draws)
    for name, demand, column in zip(names, table.demands, taken.T, strict=True):
        # A shared draw that is not fixed does not matter.
        left = 0.0 if demand.event else evaluate(demand.chance, {**plain.parameters, **draws}, 0.0)
        draws[name] = np.where(np.isnan(column), left, column)
    used = parameters_used(net)
    batches = {key: values.tolist() for key, values in draws.items() if key in used}
    experiment = Experiment(
        net=net,
        parameters=plain.parameters,
        # With no draw to fix, the batches are still wanted.
        draws=batches or {"": [0.0] * len(taken)},
        histories=size if size <= SMALLEST_BATCH else size * len(taken),
        seed=plain.seed,
        joint=table.joint,
    )
    if (result := simulate(experiment)) is None:
        return None
    shares = np.empty((len(taken), len(table.questions), 2))
    counts, patterns = np.array(result.joint), np.arange(2 ** len(table.joint))
    for column, (key, given) in enumerate(table.questions):
        if key not in table.joint:
            true = np.array(result.indicators[key].batch_means)
            shares[:, column] = np.column_stack(
                [1 - true, true] if table.missed_when[key] else [true, 1 - true]
            )
            continue
        for is_missed in (False, True):
            # A pattern has a bit for each indicator that was false.
            fits = [
                (patterns >> table.joint.index(other) & 1) == (was_missed != table.missed_when[other])
                for other, was_missed in (*given, (key, is_missed))
            ]
            shares[:, column, int(is_missed)] = counts[:, np.all(fits, axis=0)].sum(axis=1) / size
    return shares
