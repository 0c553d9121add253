"""How an experiment's histories are cut into chunks, and the chunks into rounds."""

import math

from app.calculation.simulation.estimates import is_precise
from app.calculation.simulation.experiment import Experiment
from app.calculation.simulation.tally import Tally

_FEWEST_CHUNKS, _MOST_CHUNKS = 4, 256
# On the way to a precision, chunks start at this size and each round adds half as many histories again.
_FIRST_SIZE = 2500
_GROWTH = 1.5


def chunk_bounds(experiment: Experiment) -> list[int]:
    """The first history of each chunk, then the number of histories. A batch is never split."""
    unit = experiment.batch_size if experiment.draws else 1
    units = experiment.batches or experiment.histories
    # Both the number and the size of chunks grow with the run, so that neither gets out of hand.
    count = min(max(math.isqrt(units * unit) // 64, _FEWEST_CHUNKS), _MOST_CHUNKS, units)
    if experiment.precision is None:
        return [unit * (units * number // count) for number in range(count + 1)]
    bounds, largest = [0], math.ceil(units / count)
    while (done := bounds[-1]) < units:
        bounds.append(min(done + min(max(done // 8, _FIRST_SIZE), largest), units))
    return bounds


def next_chunks(experiment: Experiment, done: int, merged: bytes | None) -> range:
    """The chunks of the next round, given the merge of those before `done`. Empty once it is finished."""
    is_needed = experiment.precision is not None
    return next_round(experiment, done, Tally.read(merged) if is_needed and merged is not None else None)


def next_round(experiment: Experiment, done: int, merged: Tally | None) -> range:
    bounds = chunk_bounds(experiment)
    count = len(bounds) - 1
    if experiment.precision is None or done >= count:
        return range(done, count)
    end = min(_FEWEST_CHUNKS, count)
    while end <= done:
        if end == done and merged is not None and is_precise(experiment, merged):
            return range(done, done)
        wanted = bounds[end] * _GROWTH
        end = next((later for later in range(end, count) if bounds[later] >= wanted), count)
    return range(done, end)


def share_done(experiment: Experiment, done: int) -> float:
    """Of the most histories that it may take. A run to a precision can finish at any share."""
    bounds = chunk_bounds(experiment)
    return bounds[min(done, len(bounds) - 1)] / bounds[-1]
