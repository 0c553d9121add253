"""The command that turns a model into another format."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import fail, reading
from app.cli.files import read_file
from app.language.errors import InputError


def convert(
    files: Annotated[list[Path], typer.Argument(help="Study files or Open-PSA files that make one model.")],
    to: Annotated[Path, typer.Option(help="The file to write: .yaml, .json, or .xml for Open-PSA.")],
    generic: Annotated[
        bool, typer.Option("--generic", help="Give Open-PSA the generic values, not the revised ones.")
    ] = False,
) -> None:
    """Convert a model to the format that the new file's extension names."""
    from app.formats.models import read_model, write_model

    try:
        study = read_model([(str(path), read_file(path)) for path in files])
    except InputError as error:
        fail(error)
    with reading(to):
        if to.exists() and any(to.samefile(path) for path in files):
            fail(f"{to}: This is one of the files to convert. Choose another name.")
        to.write_bytes(write_model(study, to.suffix, case="generic" if generic else "revised"))
