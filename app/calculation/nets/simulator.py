"""Nets within a study: what is simulated, and by whom."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from app.calculation.nets.counts import Simulate, counted, hides_spread, sampled_chances, without_noise
from app.calculation.nets.demands import demands_of
from app.calculation.nets.simulated import Simulated
from app.calculation.nets.table import Table, table_of
from app.calculation.nets.uses import Uses
from app.calculation.simulation import Experiment, NetResult
from app.calculation.simulation.modelling import model_of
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
from app.methods.nets.influence import Influence

P = TypeVar("P", bound=Part)


# An indicator is rare if fewer histories than this, or than this share of them, gave one of its values.
_FEW_HISTORIES, _SMALL_SHARE = 100, 1e-3
_NEVER_RARE = 0.05

_TOO_COSTLY = Message("It shares too many events for each sample to be simulated. Ask for fewer samples.")
_BREAKS_DOWN = Message(
    "It breaks down with some of its failures set, so only plain histories are used. {why}"
)
_TOO_NOISY = Message(
    "It is missed too rarely for its spread to stand out from the noise of simulation, "
    "so the spread may be too narrow. Simulate more histories."
)


@dataclass(frozen=True)
class Simulator:
    """`simulate` may calculate, look up or wait. It gives None if it has no result, and refuses a bad net."""

    simulate: Simulate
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
        """A net by itself, outside any study."""
        return self.sample(self.run_within(net, parameters, {}, Uses()), {**parameters, **draws})

    def run_within(
        self, net: Net, parameters: Mapping[str, float], generic: Mapping[str, float], uses: Uses
    ) -> Simulated:
        """`generic` has the parameters with the events' generic values in place of their revised ones."""
        runs: dict[str, NetResult] = {}

        def simulate(experiment: Experiment) -> NetResult | None:
            if (result := self.simulate(experiment)) is not None:
                runs[experiment.key] = result
            return result

        found = Simulated(net, {key: float(value) for key, value in parameters.items()}, uses=uses, runs=runs)
        if why_not := _lacking(found.parameters):
            return replace(found, why_not=why_not)
        try:
            found = self._with_table(self._plain(found, simulate), simulate)
            changed = {key for key, value in generic.items() if value != parameters[key]}
            needed = {key for key, _value in uses.lent}.union(found.table.missed_when if found.table else ())
            if found.result is None or not any(changed & found.fixed_for(key) for key in needed):
                return found
            other = replace(found, parameters={key: float(value) for key, value in generic.items()})
            other = self._counted(self._plain(other, simulate), found.table, simulate)
        except InputError as error:
            return replace(found, result=None, counts=None, why_not=error.flaws[0].as_message())
        return replace(found, generic=other) if other.result else replace(found, result=None, counts=None)

    def _plain(self, found: Simulated, simulate: Simulate) -> Simulated:
        experiment = self.experiment(found.net, found.parameters, {})
        return replace(found, key=experiment.key, result=simulate(experiment))

    def _as_run(self, found: Simulated) -> Experiment:
        """With as many histories as its precision took."""
        assert found.result is not None
        plain = self.experiment(found.net, found.parameters, {})
        return plain.model_copy(update={"histories": found.result.histories})

    def _with_table(self, found: Simulated, simulate: Simulate) -> Simulated:
        if found.result is None:
            return found
        plain, uses = self._as_run(found), found.uses
        rare = [key for key, one in found.result.indicators.items() if _is_rare(one.mean, plain.histories)]
        if not (rare or uses.borrowed or uses.together):
            return found
        model = model_of(plain)
        influence = Influence(model)
        missed_when = {
            one.id: _missed_when(found, one.id) for one in model.indicators if influence.is_true_or_false(one)
        }
        table, found = None, replace(found, demands=tuple(demands_of(found.net, model, dict(uses.events))))
        if missed_when and any(one.event for one in found.demands):
            table = table_of(plain, uses, missed_when, is_sharing=True)
            # Each indicator has states of its own, and those that events take matter most.
            lent = {key: value for key, value in missed_when.items() if key in dict(uses.lent)}
            if table is None and lent:
                table = table_of(plain, uses, lent, is_sharing=True)
            found = replace(found, is_too_shared=table is None)
        wanted = {key: value for key, value in missed_when.items() if key in rare or key in uses.together}
        if table is None and wanted:
            table = table_of(plain, uses, wanted, is_sharing=False)
        try:
            return self._counted(found, table if table and table.adds_something else None, simulate)
        except InputError as error:
            return replace(found, doubt=Message(_BREAKS_DOWN.template, why=error.flaws[0].as_message()))

    def _counted(self, found: Simulated, table: Table | None, simulate: Simulate) -> Simulated:
        if table is None or found.result is None:
            return found
        counts = counted(table, self._as_run(found), simulate)
        return replace(found, counts=counts, result=found.result if counts else None)

    def sample(self, point: Simulated, parameters: Mapping[str, Value]) -> Simulated:
        """For samples of some parameters. What only weighs a table's strata needs no new simulation."""
        draws = {key: value for key, value in parameters.items() if np.ndim(value)}
        point = replace(point, doubt=None) if point.doubt else point
        if not draws or point.result is None:
            return point
        failed = replace(point, result=None, counts=None)
        if why_not := _lacking(draws):
            return replace(failed, why_not=why_not)
        found, samples, is_noisy = point, point.estimates(parameters), False
        try:
            if plain := [key for key in point.result.indicators if not point.is_tabled(key)]:
                if (result := self.simulate(self.experiment(point.net, point.parameters, draws))) is None:
                    return failed
                found = replace(point, result=result)
                for key in plain:
                    means, sd = np.array(result.indicators[key].batch_means), result.indicators[key].sd
                    noise = max(means.var(ddof=min(len(means) - 1, 1)) - sd**2, 0)
                    sides = [means if value else 1 - means for one, value in point.uses.lent if one == key]
                    is_noisy |= any(hides_spread(side, noise) for side in sides)
                    if all(side.any() for side in sides) or key not in point.unseen:
                        samples[key] = without_noise(means, noise)
            if (
                point.counts
                and len((table := point.counts.table).strata.open)
                and table.simulated & draws.keys()
            ):
                count = len(next(iter(draws.values())))
                drawn = sampled_chances(point.counts, self._as_run(point), parameters, count, self.simulate)
                if drawn is None:
                    return replace(failed, why_not=_TOO_COSTLY)
                for number, column in enumerate(drawn[0].T):
                    samples[number] = column if column.any() else samples[number]
                is_noisy |= drawn[1]
        except InputError as error:
            return replace(failed, why_not=error.flaws[0].as_message())
        return replace(found, samples=samples, doubt=_TOO_NOISY if is_noisy else None)


def _lacking(parameters: Mapping[str, Value]) -> Message | None:
    unknown = [key for key, value in parameters.items() if not np.isfinite(value).all()]
    return Message("These parameters have no value: {ids}.", ids=", ".join(unknown)) if unknown else None


def _is_rare(mean: float, histories: int) -> bool:
    return min(mean, 1 - mean) < min(max(_FEW_HISTORIES / histories, _SMALL_SHARE), _NEVER_RARE)


def _missed_when(found: Simulated, indicator: str) -> bool:
    """The value that makes an event occur, or else the rarer one."""
    assert found.result is not None
    values = [value for key, value in found.uses.lent if key == indicator]
    return values[0] if len(values) == 1 else found.result.indicators[indicator].mean < 0.5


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

        if (key := experiment.key) not in done:
            done[key] = simulate(experiment, progress)
        return done[key]

    return simulate_once
