"""Running a span of histories that share their parameters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.methods.nets.compiler import Program
from app.methods.nets.model import CURVE_STEPS, Breakdown, Cause, curve_times
from app.methods.nets.streams import key_of
from app.methods.nets.tables import ARRIVAL_BINS, FIRINGS, GAUGE, Floats, Scratch, Sums

# The kernel comes back to Python after this much work, so that it can be interrupted.
_SLICE = 30_000_000
_PILE = 1000


@dataclass(frozen=True)
class Batch:
    program: Program
    histories: int
    sums: Sums

    def curves(self) -> Floats:
        """By indicator and time: the sum over the histories of its value, and of its square."""
        model = self.program.model
        lines = self.sums.steps.reshape(-1, CURVE_STEPS + 1, 5).cumsum(axis=1)
        curves = lines[:, :, [0, 2]]
        for row, indicator in enumerate(model.indicators):
            if indicator.kind == "average":
                times = np.array(curve_times(model.horizon)[1:])
                a, b, aa, ab, bb = lines[row].T
                curves[row, :, 0] = b + np.append(0, a[1:] / times)
                curves[row, :, 1] = bb + np.append(0, (aa[1:] / times + 2 * ab[1:]) / times)
        return curves


def run_batch(
    program: Program,
    parameters: Mapping[str, float],
    seed: int,
    histories: range,
    *,
    kept: int = 0,
    traced: int = 0,
    joint: Sequence[str] = (),
    pause: Callable[[], None] = lambda: None,
) -> Batch:
    """`kept` histories of each indicator's misses, and of its successes, have their failed places noted.

    The first `traced` firings are listed, and the `joint` indicators are counted in each combination.
    `pause` is called several times a second, and may raise.
    """
    from app.methods.nets.kernel import run_histories

    model, tables, scratch = program.model, program.given(parameters), program.scratch()
    count = len(model.indicators)
    has_arrivals = any(indicator.kind == "reached" for indicator in model.indicators)
    sums = Sums(
        gauges=np.zeros(count, GAUGE),
        firings=np.zeros(len(tables.outcomes) - 1, FIRINGS),
        steps=np.zeros(count * (CURVE_STEPS + 1) * 5),
        arrivals=np.zeros((count, ARRIVAL_BINS if has_arrivals else 0, 2)),
        kept=np.zeros((count, 2), np.int64),
        failures=np.zeros((count, 2, kept if model.failed else 0, len(model.failed) // 64 + 1), np.uint64),
        trace=np.full((traced, 2), -1.0),
        joint=np.zeros(2 ** len(joint)),
    )
    sums.gauges["bit"] = [2 ** joint.index(one.id) if one.id in joint else 0 for one in model.indicators]
    sums.gauges["first_miss"] = -1
    history, key = histories.start, np.uint64(key_of(seed))
    while history < histories.stop:
        pause()
        history, cause, agent, time, value = run_histories(
            tables, scratch, sums, key, history, histories.stop, _SLICE
        )
        if cause != Cause.NONE:
            subject = [one.id for one in model.transitions] + [one.id for one in model.indicators]
            raise Breakdown(cause, subject[agent], time, value, history, _swollen(program, scratch))
    return Batch(program, len(histories), sums)


def _swollen(program: Program, scratch: Scratch) -> str | None:
    gains = {
        place: int(scratch.counts[count]) - program.model.marking[place]
        for place, count in program.places.items()
    }
    place = max(gains, key=gains.__getitem__, default=None)
    return place if place is not None and gains[place] > _PILE else None
