"""Nets within a study: what is simulated, and by whom."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from app.calculation.simulation import Experiment, NetResult
from app.document.nets import Net
from app.document.plans import expanded
from app.document.sources import Value
from app.language.errors import InputError
from app.language.messages import Message


@dataclass(frozen=True)
class Simulated:
    parameters: dict[str, float]
    key: str = ""
    result: NetResult | None = None
    why_not: Message | None = None

    def lent(self) -> dict[str, Value]:
        """Each indicator's mean; under parameter uncertainty, its mean in each batch."""
        indicators = self.result.indicators if self.result else {}
        return {
            key: np.array(found.batch_means) if found.batch_means else found.mean
            for key, found in indicators.items()
        }


@dataclass(frozen=True)
class Simulator:
    """`simulate` may calculate, look up or wait. It gives None if it has no result, and refuses a bad net."""

    simulate: Callable[[Experiment], NetResult | None]
    histories: int | None = None
    seed: int | None = None

    def experiment(self, net: Net, parameters: Mapping[str, float], draws: Mapping[str, Value]) -> Experiment:
        return Experiment(
            net=expanded(net),
            parameters=dict(parameters),
            draws={key: values.tolist() for key, values in draws.items()},
            histories=self.histories or net.histories,
            seed=net.seed if self.seed is None else self.seed,
        )

    def run(self, net: Net, parameters: Mapping[str, float], draws: Mapping[str, Value]) -> Simulated:
        point = {key: float(value) for key, value in parameters.items()}
        unknown = [key for key, value in point.items() if not math.isfinite(value)]
        unknown += [key for key, values in draws.items() if not np.isfinite(values).all()]
        if unknown:
            return Simulated(
                point, why_not=Message("These parameters have no value: {ids}.", ids=", ".join(unknown))
            )
        experiment = self.experiment(net, point, draws)
        try:
            return Simulated(point, experiment.key, self.simulate(experiment))
        except InputError as error:
            return Simulated(point, why_not=error.faults[0].as_message())


NO_SIMULATION = Simulator(lambda _experiment: None)


def simulating_here(progress: Callable[[float], None] | None = None) -> Callable[[Experiment], NetResult]:
    """On this machine's cores, each experiment once."""
    done: dict[str, NetResult] = {}

    def simulate_once(experiment: Experiment) -> NetResult:
        from app.calculation.simulation import simulate

        if experiment.key not in done:
            done[experiment.key] = simulate(experiment, progress)
        return done[experiment.key]

    return simulate_once
