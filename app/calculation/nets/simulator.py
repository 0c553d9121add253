"""Nets within a study: what is simulated, and by whom."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from app.calculation.simulation import Experiment, NetResult
from app.document.conversion import Converter
from app.document.expressions import parse_delay, parse_expression, written
from app.document.fields import Part
from app.document.nets.structure import Net
from app.document.plans.expansion import expanded
from app.document.sources import Value
from app.document.units import CHANCE, HOURS, Unit
from app.language.errors import InputError
from app.language.messages import Message
from app.methods.expressions.syntax import TIME, walk

P = TypeVar("P", bound=Part)


@dataclass(frozen=True)
class Simulated:
    """`net` is as it was simulated: its plan spelt out, and its times in hours."""

    net: Net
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
                net, point, why_not=Message("These parameters have no value: {ids}.", ids=", ".join(unknown))
            )
        experiment = self.experiment(net, point, draws)
        try:
            return Simulated(net, point, experiment.key, self.simulate(experiment))
        except InputError as error:
            return Simulated(net, point, why_not=error.flaws[0].as_message())


def in_hours(net: Net, converter: Converter) -> Net:
    """With whatever converts its parameters written into its delays, chances and deadlines."""

    def changed(part: P, field: str, unit: Unit | None) -> P:
        if not isinstance(text := getattr(part, field), str) or not text.strip():
            return part
        expression = parse_delay(text) if field == "delay" else parse_expression(text)
        if not converter.has_units(expression) or not (unit or TIME in walk(expression)):
            return part
        new = converter.into(expression, unit) if unit else converter.measured(expression)[0]
        return part if new == expression else part.model_copy(update={field: written(new)})

    transitions = tuple(
        changed(changed(one, "delay", HOURS), "guard", None).model_copy(
            update={"branches": tuple(changed(branch, "probability", CHANCE) for branch in one.branches)}
        )
        for one in net.transitions
    )
    indicators = tuple(changed(one, "expression", None) for one in net.indicators)
    return net.model_copy(update={"transitions": transitions, "indicators": indicators})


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
