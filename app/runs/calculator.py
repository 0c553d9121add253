"""What a worker's child process runs."""

import json
from functools import lru_cache, partial
from typing import Any

from app.calculation import simulation
from app.calculation.calculate import calculate, calculate_part
from app.calculation.model.solver import Progress
from app.calculation.nets.simulator import Simulator
from app.calculation.options import Options
from app.document.parts import StudyPart
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.language.errors import InputError, refusal
from app.language.messages import Message


class _SimulationNeededError(Exception):
    pass


def warm_up() -> None:
    """Load the compiled kernels before anyone is waiting for them."""
    calculate(read_study(EXAMPLES["heater"].read_bytes()))


def calculate_document(
    document: dict[str, Any], options: str, outcomes: dict[str, dict[str, Any]], *, progress: Progress
) -> dict[str, Any] | str:
    """The result; or, as JSON text, the first experiment whose outcome is needed and not given."""

    asked = Options.model_validate_json(options)
    try:
        result = calculate(
            parse_study(document),
            asked,
            progress=progress,
            inner_gates=True,
            simulate=partial(_look_up, outcomes),
        )
    except _SimulationNeededError as needed:
        return str(needed)
    return result.model_dump(mode="json")


def calculate_parts(
    documents: dict[str, str], outcomes: dict[str, dict[str, Any]], *, progress: Progress
) -> dict[str, tuple[str, str]] | str:
    """Each one's result and summary as JSON text; or an experiment, as `calculate_document` gives it."""
    found, simulator = {}, Simulator(partial(_look_up, outcomes))
    try:
        for key, text in documents.items():
            part = StudyPart.model_validate(json.loads(text))
            result, summary = calculate_part(part, simulator, progress, inner_gates=True)
            found[key] = result.model_dump_json(exclude_defaults=True), summary.model_dump_json()
    except _SimulationNeededError as needed:
        return str(needed)
    return found


def _look_up(outcomes: dict[str, dict[str, Any]], experiment: simulation.Experiment) -> simulation.NetResult:
    if (outcome := outcomes.get(experiment.key)) is None:
        raise _SimulationNeededError(experiment.model_dump_json())
    if "fault" in outcome:
        raise refusal(Message.from_data(outcome["fault"]))
    return simulation.NetResult.model_validate(outcome["result"])


@lru_cache(maxsize=4)
def _experiment(text: str) -> simulation.Experiment:
    return simulation.Experiment.model_validate_json(text)


def simulate_chunk(experiment: str, number: int, *, progress: Progress) -> bytes | dict[str, Any]:
    """Its tally, or the message of a bad net."""
    try:
        return simulation.run_chunk(_experiment(experiment), number)
    except InputError as error:
        return error.flaws[0].as_message().data()
