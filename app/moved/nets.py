"""A simulation's records with the fields that they had in version 0.1.0."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.calculation.simulation import NetResult
from app.document.sources import Value
from app.language.messages import Message
from app.methods.nets import tables


@dataclass(frozen=True)
class Simulated:
    parameters: dict[str, float]
    key: str = ""
    result: NetResult | None = None
    why_not: Message | None = None

    def lent(self) -> dict[str, Value]:
        indicators = self.result.indicators if self.result else {}
        return {
            key: np.array(one.batch_means) if one.batch_means else one.mean for key, one in indicators.items()
        }


# These two give today's tuples, for which the kernel is compiled.


class Scratch(tables.Scratch):
    def __new__(
        cls,
        counts: Any,
        cells: Any,
        status: Any,
        due: Any,
        agenda: Any,
        ready: Any,
        pending: Any,
        streams: Any,
        clocks: Any,
        foreseen: Any,
    ) -> Any:
        # With no credit, no history is remembered.
        book = np.zeros(1, tables.BOOK)
        book["nodes"] = 1
        memory = np.zeros(1, tables.NODE), np.zeros(4, tables.FIRED), np.zeros(2, tables.SEEN), book
        return tables.Scratch(
            counts, cells, status, due, agenda, ready, pending, streams, clocks, foreseen, *memory
        )


class Sums(tables.Sums):
    def __new__(
        cls, gauges: Any, firings: Any, steps: Any, arrivals: Any, kept: Any, failures: Any, trace: Any
    ) -> Any:
        return tables.Sums(gauges, firings, steps, arrivals, kept, failures, trace, np.zeros(1))
