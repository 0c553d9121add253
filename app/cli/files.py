"""The commands that work on files and need no database."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import reading


def read_file(path: Path) -> bytes:
    from app.formats.text import LARGEST_FILE

    with reading(path), path.open("rb") as file:
        return file.read(LARGEST_FILE + 1)


def calc(
    files: Annotated[list[Path], typer.Argument(help="A study, in one file or several.")],
    json: Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")] = False,
) -> None:
    """Calculate a study."""
    from app.formats.study_file import join_studies, read_data

    parts = []
    for path in files:
        with reading(path):
            parts.append(read_data(read_file(path)))
    with reading(*files):
        study = join_studies(parts)

    from app.calculation.calculate import calculate
    from app.cli.tables import print_result

    result = calculate(study)
    if json:
        typer.echo(result.model_dump_json(indent=2, ensure_ascii=True))
    else:
        print_result(study, result)
