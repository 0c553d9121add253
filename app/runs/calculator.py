"""What a worker's child process runs."""

from typing import Any

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.calculation.solver import Progress
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.study_file import read_study


def warm_up() -> None:
    """Load the compiled kernels before anyone is waiting for them."""
    calculate(read_study(EXAMPLES["heater"].read_bytes()))


def calculate_document(document: dict[str, Any], options: str, *, progress: Progress) -> dict[str, Any]:
    asked = Options.model_validate_json(options)
    return calculate(parse_study(document), progress, asked, inner_gates=True).model_dump(mode="json")
