"""The command that turns a model into another format."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import fail, reading
from app.cli.files import Settings, read_files


def convert(
    files: Annotated[
        list[Path], typer.Argument(help="Study, Open-PSA, PNML or PNPRO files that make one model.")
    ],
    to: Annotated[Path, typer.Option(help="The file to write: .yaml, .json, .pnml, or .xml for Open-PSA.")],
    generic: Annotated[
        bool, typer.Option("--generic", help="Give Open-PSA the generic values, not the revised ones.")
    ] = False,
    net: Annotated[str | None, typer.Option(help="The one net to write as PNML; all by default.")] = None,
    settings: Settings = None,
) -> None:
    """Convert a model to the format that the new file's extension names."""
    from app.formats.models import write_model

    study = read_files(files, settings)
    with reading(to):
        if to.exists() and any(to.samefile(path) for path in files):
            fail(f"{to}: This is one of the files to convert. Choose another name.")
        to.write_bytes(write_model(study, to.suffix, case="generic" if generic else "revised", net=net))
