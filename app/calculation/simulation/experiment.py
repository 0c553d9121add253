"""All that a simulation depends on."""

import hashlib
import json
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.document.nets.checks import parameters_used, uses_in
from app.document.nets.structure import Net
from app.methods.expressions import walk
from app.methods.nets.limits import MOST_HISTORIES
from app.methods.nets.model import ROUNDING, compares_time

# Raise this whenever the same experiment would give another tally, so that stored ones are not used.
ENGINE_VERSION = 1
SMALLEST_BATCH = 5000

_WORDS = {"__all__": {"name", "note", "module"}}
_SIMULATED = ("horizon", "precision", "variables", "places", "transitions", "indicators")


class Experiment(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")

    net: Net
    parameters: dict[str, float] = {}
    draws: dict[str, list[float]] = Field({}, description="For each uncertain parameter, a value per batch.")
    histories: int = Field(ge=1, le=MOST_HISTORIES)
    seed: int
    joint: tuple[str, ...] = Field((), description="Indicators that are counted in each combination too.")

    @model_validator(mode="after")
    def _has_whole_batches(self) -> Self:
        if any(len(values) != self.batches or not values for values in self.draws.values()):
            raise ValueError("each uncertain parameter needs one draw for each batch")
        return self

    @property
    def batches(self) -> int:
        return len(next(iter(self.draws.values()), ()))

    @property
    def batch_size(self) -> int:
        return max(self.histories // max(self.batches, 1), min(self.histories, SMALLEST_BATCH))

    @property
    def precision(self) -> float | None:
        """With draws every batch is needed, so there is no stopping early."""
        return None if self.draws else self.net.precision

    def parameters_of(self, history: int) -> dict[str, float]:
        batch = history // self.batch_size
        return self.parameters | {name: values[batch] for name, values in self.draws.items()}

    @property
    def key(self) -> str:
        """The same for two experiments that give the same result."""
        net = self.net.model_dump(
            mode="json", include=set(_SIMULATED), exclude=dict.fromkeys(_SIMULATED, _WORDS)
        )
        net["precision"] = self.precision
        used = parameters_used(self.net)
        values = {name: "drawn" if name in self.draws else self.parameters.get(name) for name in used}
        facts = [ENGINE_VERSION, net, values, self.batches, self.batch_size, self.seed]
        facts += self.joint
        if _compares_time(self.net):
            # Version 0.1.0 compared exactly, so its tallies of these nets alone are not to be used.
            facts.append({"rounding": ROUNDING})
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        for name in used:
            digest.update(np.array(self.draws.get(name, ()), "<f8").tobytes())
        return digest.hexdigest()


def _compares_time(net: Net) -> bool:
    uses = (use for owners in (net.transitions, net.indicators) for owner in owners for use in uses_in(owner))
    return any(compares_time(part) for use in uses for part in walk(use.expression))
