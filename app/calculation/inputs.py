"""The model's variables in each of a batch of cases."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from app.calculation.bora.common_causes import divided
from app.calculation.bora.revision import quantity_in
from app.calculation.cases import Array, Cases
from app.calculation.model.model import Model
from app.calculation.model.quantities import Values
from app.document.sources import Quantity
from app.methods.bora.courses import Course, from_new, mean_of, value_at


@dataclass(frozen=True)
class Inputs:
    given: Values
    # (cases, variables). NaN is unknown; so is the mean of a group's variable that follows tests.
    means: Array
    # By variable, for those that follow tests.
    courses: dict[int, Course]
    # By event, for those that the cases have moved: its whole quantity, before a group divides it.
    moved: dict[str, Quantity]

    def quantity(self, column: int) -> Quantity:
        return self.courses.get(column) or self.means[:, column]

    def mean(self, event: str, column: int) -> Array:
        """Of the whole event, before a group divides it."""
        return np.ravel(mean_of(self.moved.get(event, self.means[:, column])))


def inputs_of(
    model: Model, cases: Cases, only: Collection[str] | None = None, given: Values | None = None
) -> Inputs:
    """With `only`, the sources of the other events are not followed."""
    study, given = model.study, given or model.values.under(cases)
    named = cases.events.union(*(model.influenced.get(factor, ()) for factor in cases.factors))
    followed = set(model.tested if given is model.values else model.sourced)
    moved = {}
    for key in named | (followed if only is None else followed.intersection(only)):
        event, stated = study.event[key], mean_of(model.quantities[key])
        own = model.quantities[key] if given is model.values else given.of_event(event)
        if key in model.columns and (key in named or isinstance(own, Course) or np.ndim(own)):
            moved[key] = quantity_in(cases, study, event, own, stated)

    means = model.points[np.where(np.broadcast_to(cases.is_generic, cases.count), 0, 1)]
    variables = {model.columns[key]: quantity for key, quantity in moved.items()}
    if given is not model.values:
        variables |= {
            column: given.estimates[net].get(number, np.nan)
            for (net, number), column in model.chance_columns.items()
        }
    shared: set[int] = set()
    for group in study.common_causes:
        totals = {one: moved.get(one, means[:, model.columns[one]].copy()) for one in group.members}
        columns = model.group_columns[group.id]
        factors = given.shares(group, group.factors)
        detected = None if group.detected_factor is None else given.share(group.detected_factor)
        variables |= zip(columns, divided(group, factors, totals, detected), strict=True)
        shared.update(columns)
    for column in cases.fixed:
        variables[column] = cases.over(variables.get(column, means[:, column]), "fixed", column)

    courses, ages = {}, from_new(given.time)
    for column, quantity in variables.items():
        if isinstance(quantity, Course) and quantity.moving and not cases.from_new:
            courses[column] = quantity
            # No figure takes the mean of a group's variable, so it is not worked out unasked.
            means[:, column] = np.nan if column in shared else quantity.mean
        else:
            means[:, column] = value_at(quantity, ages)
    return Inputs(given, means, courses, moved)
