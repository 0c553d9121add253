"""The sums over a span of histories, in a size that does not grow with their number."""

import io
import zlib
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from app.methods.nets.batch import Batch
from app.methods.nets.tables import Floats, Words


@dataclass(frozen=True)
class Tally:
    # A row for each batch, or with no draws for each chunk: its histories, and for each indicator their
    # total and their squared distances from their mean.
    sizes: Floats
    totals: Floats
    scatter: Floats
    # By indicator: histories that gave neither 0 nor 1, and values seen outside 0 to 1.
    fractions: Floats
    beyond_unit: Floats
    first_miss: Floats
    # By indicator and time: sums of values, of their squares, and of the squares of the rows' means.
    curves: Floats
    firings: Floats
    arrivals: Floats
    # Each row is 2 × indicator + (1 for a success), then a bit for each failed place. `weights` has how
    # many histories it stands for, and how many of them were seen.
    failures: Words
    weights: Floats
    # In the rows of `sizes`: the histories with each combination of the experiment's joint indicators.
    joint: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not self.joint.size:
            # Version 0.1.0 had no joint indicators, so each row has one combination.
            object.__setattr__(self, "joint", self.sizes[:, None])

    @classmethod
    def of(cls, batch: Batch) -> Self:
        sums, gauges = batch.sums, batch.sums.gauges
        size = batch.histories
        curves = batch.curves()
        strata = np.stack([size - gauges["total"], gauges["total"]], axis=1) / np.maximum(sums.kept, 1)
        is_kept = np.arange(sums.failures.shape[2]) < sums.kept[:, :, None]
        is_kept[gauges["fractions"] > 0] = False
        indicator, side, _ = np.nonzero(is_kept)
        return cls(
            sizes=np.array([size], float),
            totals=gauges["total"][None],
            scatter=np.maximum(gauges["squares"] - gauges["shifted"] ** 2 / size, 0)[None],
            fractions=gauges["fractions"],
            beyond_unit=gauges["beyond_unit"],
            first_miss=np.where(gauges["first_miss"] < 0, np.inf, gauges["first_miss"]),
            curves=np.dstack([curves, (curves[:, :, 0] / size) ** 2]),
            firings=np.column_stack([sums.firings["count"], sums.firings["left"]]),
            arrivals=sums.arrivals,
            failures=np.column_stack([(2 * indicator + side).astype(np.uint64), sums.failures[is_kept]]),
            weights=np.column_stack([strata[indicator, side], np.ones(len(side))]),
            joint=sums.joint[None],
        )

    def __add__(self, later: "Tally") -> "Tally":
        return Tally(
            sizes=np.concatenate([self.sizes, later.sizes]),
            totals=np.concatenate([self.totals, later.totals]),
            scatter=np.concatenate([self.scatter, later.scatter]),
            fractions=self.fractions + later.fractions,
            beyond_unit=self.beyond_unit + later.beyond_unit,
            first_miss=np.minimum(self.first_miss, later.first_miss),
            curves=self.curves + later.curves,
            firings=self.firings + later.firings,
            arrivals=self.arrivals + later.arrivals,
            failures=np.concatenate([self.failures, later.failures]),
            weights=np.concatenate([self.weights, later.weights]),
            joint=np.concatenate([self.joint, later.joint]),
        )

    def grouped(self) -> Self:
        """With each row of `failures` once, and the sum of its weights."""
        if not len(self.failures):
            return self
        keys = _keys_of(self.failures)
        # A stable sort merges in one pass what is already in order.
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        weights = np.add.reduceat(self.weights.take(order, axis=0), starts)
        return replace(self, failures=self.failures.take(order[starts], axis=0), weights=weights)

    def written(self) -> bytes:
        file = io.BytesIO()
        for one in fields(self):
            np.save(file, np.ascontiguousarray(getattr(self, one.name)))
        return zlib.compress(file.getvalue(), 1)

    @classmethod
    def read(cls, data: bytes) -> Self:
        file = io.BytesIO(plain := zlib.decompress(data))
        arrays = [np.load(file) for _ in fields(cls) if file.tell() < len(plain)]
        return cls(*arrays)


def _keys_of(failures: Words) -> NDArray[Any]:
    """One for each row, that sorts by the last word first: a number if the row fits in one, or else text."""
    shift = int(failures[:, 0].max()).bit_length()
    if failures.shape[1] == 2 and int(failures[:, 1].max()).bit_length() + shift <= 64:
        return failures[:, 1] << np.uint64(shift) | failures[:, 0]
    words = np.ascontiguousarray(failures[:, ::-1], ">u8")
    return words.view(f"S{words[0].nbytes}").ravel()


def merge(merged: bytes | None, tally: bytes) -> bytes:
    """Add the next chunk's tally to the merge of all those before it."""
    return tally if merged is None else (Tally.read(merged) + Tally.read(tally)).grouped().written()
