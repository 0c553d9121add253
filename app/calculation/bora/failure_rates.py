"""The rates of the undetected failures, from which a barrier's PFH follows."""

import numpy as np

from app.calculation.cases import Array
from app.calculation.model.model import Model
from app.calculation.result import Case
from app.document.sources import ExponentialComponent, TestedComponent
from app.document.units import PER_HOUR
from app.methods.bora.common_causes import divide, failing_sets, fractions


def undetected_rates(model: Model, case: Case) -> Array:
    """Per hour, for each of the logic's events; 0 where it has none. RIFs move it as they move the mean."""
    study, rates = model.study, np.zeros(model.structure.logic.events)
    for key in model.sourced:
        source, found = study.event[key].source, model.events[key]
        if isinstance(source, TestedComponent | ExponentialComponent) and key in model.columns:
            stated = source.failure_rate if isinstance(source, TestedComponent) else source.exponential_rate
            scale = 1.0 if case == "generic" or found.modifier is None else found.modifier
            rates[model.columns[key]] = model.values.take(stated, PER_HOUR) * scale
    for group in study.common_causes:
        totals = {member: rates[model.columns[member]] for member in group.members}
        factors = model.values.shares(group, group.factors)
        shares = fractions(group.model, len(group.members), factors, staggered=group.staggered)
        alone, common = divide(totals, failing_sets(group.model, group.members), shares)
        rates[model.group_columns[group.id]] = [*alone, *common]
    return rates
