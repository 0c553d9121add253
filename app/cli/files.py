"""The commands that work on files and need no database."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.common import fail, reading
from app.language.errors import InputError

if TYPE_CHECKING:
    from app.document.study import Study

Settings = Annotated[
    list[str] | None, typer.Option("--set", help="The value of a GreatSPN template, such as K=5.")
]


def read_file(path: Path) -> bytes:
    from app.formats.text import LARGEST_FILE

    with reading(path), path.open("rb") as file:
        return file.read(LARGEST_FILE + 1)


def read_files(paths: list[Path], settings: list[str] | None = None) -> "Study":
    from app.formats.models import read_model
    from app.formats.petri.reading import TemplateError, parse_settings
    from app.formats.xml import is_xml

    files = [(str(path), read_file(path)) for path in paths]
    try:
        study = read_model(files, parse_settings(settings or ()))
    except TemplateError as error:
        fail(f"{error} Give " + " ".join(f"--set {flaw.path[1]}=NUMBER" for flaw in error.flaws[:10]) + ".")
    except InputError as error:
        fail(error)
    # An imported net's note says what was assumed, and no page is here to show it.
    if any(is_xml(content) for _name, content in files):
        for net in study.nets:
            for line in net.note.splitlines():
                typer.echo(f"Net {net.id}: {''.join(filter(str.isprintable, line))}", err=True)
    return study


def _flag(name: str, description: str) -> Any:
    return typer.Option(name, help=description)


def calc(
    files: Annotated[
        list[Path], typer.Argument(help="A study, or Open-PSA, PNML or PNPRO files that make one model.")
    ],
    json: Annotated[bool, _flag("--json", "Print the whole result as JSON.")] = False,
    cut_sets: Annotated[
        bool, _flag("--cut-sets", "Count the minimal cut sets, and list the likeliest.")
    ] = False,
    importance: Annotated[bool, _flag("--importance", "Rank the events and the RIFs.")] = False,
    samples: Annotated[int, typer.Option(help="Analyse the uncertainty with this many samples.")] = 0,
    monte_carlo: Annotated[bool, _flag("--monte-carlo", "Sample at random, not by Latin hypercube.")] = False,
    histories: Annotated[int | None, typer.Option(help="Simulate each net this many times.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same result.")] = None,
    time: Annotated[bool, _flag("--time", "Give the mission's averages, and curves in the JSON.")] = False,
    time_step: Annotated[float | None, typer.Option(help="Average by the trapezoid rule, in hours.")] = None,
    gate: Annotated[list[str] | None, typer.Option(help="Analyse this inner gate too.")] = None,
    measures: Annotated[bool, _flag("--measures", "Compare and rank the measures.")] = False,
    combine: Annotated[list[str] | None, typer.Option(help="A measure to combine; give two or more.")] = None,
    settings: Settings = None,
) -> None:
    """Calculate a study."""
    study = read_files(files, settings)

    from app.calculation.calculate import calculate
    from app.calculation.options import Options
    from app.document.parsing import parse

    asked: dict[str, Any] = {
        "cut_sets": cut_sets,
        "importance": importance,
        "samples": samples,
        "seed": seed,
        "gates": gate,
    }
    asked |= {"histories": histories, "time": time, "time_step": time_step, "measures": measures}
    more = {
        "combinations": [combine] if combine else None,
        "sampling": "monte_carlo" if monte_carlo else None,
    }
    with reading(*files):
        result = calculate(study, options=parse(Options, asked | more))
    if json:
        typer.echo(result.model_dump_json(indent=2, ensure_ascii=True))
    else:
        from app.cli.tables import print_result

        print_result(study, result)
