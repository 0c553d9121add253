"""`parapet pool`: Cooke's classical model on EXCALIBUR's files."""

import math
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.common import reading
from app.cli.files import read_file
from app.language.numbers import MISSING

if TYPE_CHECKING:
    from app.formats.panels.excalibur import Elicitation
    from app.methods.elicitation.classical import Method

_POOLS: "dict[Method, str]" = {
    "equal": "Equal weights",
    "global": "Global weights",
    "global_optimised": "Global weights, optimised",
    "item": "Item weights",
    "item_optimised": "Item weights, optimised",
}


def pool(
    file: Annotated[Path, typer.Argument(help="An EXCALIBUR .dtt file, with its .rls file beside it.")],
    json: Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")] = False,
    robustness: Annotated[
        bool,
        typer.Option("--robustness", help="Also leave out each expert and calibration question in turn."),
    ] = False,
    encoding: Annotated[
        str | None, typer.Option(help="The files' encoding, such as cp850, where they leave it in doubt.")
    ] = None,
) -> None:
    """Score and pool experts by Cooke's classical model."""
    from app.formats.panels.excalibur import read_excalibur

    dtt = read_file(file)
    with reading(file):
        beside = (path for path in sorted(file.parent.iterdir()) if path.stem.lower() == file.stem.lower())
        rls = next((path for path in beside if path.suffix.lower() == ".rls"), None)
        elicitation = read_excalibur(dtt, read_file(rls) if rls else None, encoding)
    for warning in elicitation.warnings:
        typer.echo(f"{file}: {warning}", err=True)
    result = _result(elicitation, robustness)
    if len(result["pools"]) == 1:
        cause = "No calibration question was answered" if rls else f"{file.stem}.rls is not beside it"
        typer.echo(f"{file}: {cause}, so only equal weights are possible.", err=True)
    if json:
        typer.echo(dumps(result, indent=2))
    else:
        _print(result)


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _scores(calibration: float, information: float) -> dict[str, float | None]:
    return {"calibration": _number(calibration), "information": _number(information)}


def _result(elicitation: "Elicitation", robustness: bool) -> dict[str, Any]:
    from app.methods.elicitation import classical

    panel, experts, items = elicitation.panel, elicitation.experts, elicitation.items
    pools: dict[str, dict[str, Any]] = {}
    for method in _POOLS:
        try:
            found = classical.pool(panel, method)
        except classical.NoCalibrationError:
            continue
        pools[method] = {
            **_scores(found.calibration, found.information),
            "cut_off": found.cut_off,
            "weights": dict(zip(experts, found.global_weights.tolist(), strict=True)),
            "quantiles": {
                key: list(map(_number, row)) for key, row in zip(items, found.quantiles, strict=True)
            },
        }
        if robustness:
            without: dict[str, dict[str, object]] = {"experts": {}, "items": {}}
            for out in classical.robustness(panel, method):
                name = (experts if out.what == "expert" else items)[out.index]
                without[f"{out.what}s"][name] = _scores(out.calibration, out.information)
            pools[method]["without"] = without
    scores = classical.score_experts(panel)
    scored = zip(experts, scores.calibration, scores.information, strict=True)
    return {
        "levels": panel.levels,
        "truths": dict(zip(items, map(_number, panel.truths), strict=True)),
        "experts": {name: _scores(*pair) for name, *pair in scored},
        "pools": pools,
        "warnings": list(map(str, elicitation.warnings)),
    }


def _shown(*values: float | None) -> list[str]:
    return [MISSING if value is None else f"{value:.4g}" for value in values]


def _pair(scores: dict[str, Any]) -> list[str]:
    return _shown(scores["calibration"], scores["information"])


def _print(result: dict[str, Any]) -> None:
    from app.cli.printing import print_table

    pools = {_POOLS[method]: found for method, found in result["pools"].items()}
    overall = {title: found for title, found in pools.items() if not title.startswith("Item")}
    pair = ("Calibration", "Information")
    experts = (
        (name, *_pair(scores), *_shown(*(found["weights"][name] for found in overall.values())))
        for name, scores in result["experts"].items()
    )
    print_table("Experts", ("Expert", *pair, *overall), experts)
    scored = ((title, *_pair(found), *_shown(found["cut_off"])) for title, found in pools.items())
    print_table("Pools", ("Pool", *pair, "Cut-off"), scored)
    levels = [f"{100 * level:g}%" for level in result["levels"]]
    for title, found in pools.items():
        rows = ((item, *_shown(*row, result["truths"][item])) for item, row in found["quantiles"].items())
        print_table(f"{title}: quantiles", ("Item", *levels, "True value"), rows)
        left_out = (
            (f"{kind.removesuffix('s')} {name}", *_pair(scores))
            for kind, named in found.get("without", {}).items()
            for name, scores in named.items()
        )
        print_table(f"{title}: robustness", ("Without", *pair), left_out)
