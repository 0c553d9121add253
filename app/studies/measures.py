"""Applying a measure, with the same figures as its comparison showed."""

import math
from collections.abc import Sequence

from sqlalchemy.orm import Session

from app.calculation.model.quantities import generic_values
from app.calculation.nets.simulator import Simulator
from app.calculation.simulation import Experiment, NetResult
from app.document.bora.trees import Event
from app.document.changes.measures import apply_measure
from app.document.measures import Measure
from app.document.study import Study
from app.language.messages import Message
from app.platform.errors import ConflictError
from app.runs.simulations import stored_outcome
from app.studies.editing import Edit


def apply(session: Session, edit: Edit, measure: Measure) -> None:
    def from_stored_simulations(study: Study, events: Sequence[Event]) -> list[float]:
        missing = []

        def look_up(experiment: Experiment) -> NetResult | None:
            if (outcome := stored_outcome(session, experiment.key)) is None:
                missing.append(experiment.key)
            return NetResult.model_validate(outcome["result"]) if outcome and "result" in outcome else None

        values = generic_values(Simulator(look_up), study, events)
        for event, value in zip(events, values, strict=True):
            if missing and math.isnan(value):
                cause = Message(
                    "The limits of “{id}” must follow a net that is not simulated yet. "
                    "Compare the measures first.",
                    id=event.id,
                )
                raise ConflictError(cause)
        return values

    edit.summary = Message("Applied measure {id}", id=measure.id)
    apply_measure(edit, measure, from_stored_simulations)
