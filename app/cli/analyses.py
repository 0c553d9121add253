"""A result's analyses as tables for a terminal."""

from collections.abc import Iterator, Mapping

from app.calculation.findings import Analysed
from app.calculation.result import Result
from app.cli.printing import figure, print_table
from app.document.study import Study
from app.language.numbers import MISSING, format_percent, format_ratio, format_whole

_MOST_ROWS = 20


def _mark(incomplete: list[str]) -> str:
    return " (incomplete)" if incomplete else ""


def _analysed(study: Study, result: Result) -> Iterator[tuple[str, Analysed]]:
    parts: dict[str, Mapping[str, Analysed]] = {
        "scenario": result.scenarios,
        "outcome": result.outcomes,
        "barrier": result.barriers,
    }
    # A barrier's top gate would only repeat the barrier.
    shown = {gate.id for gate in study.free_gates()} | set(result.options.gates)
    tops = {key: found for key, found in result.gates.items() if key in shown}
    for noun, found in (parts | {"gate": tops}).items():
        yield from ((f"{noun} {key}{_mark(one.incomplete)}", one) for key, one in found.items())


def print_analyses(study: Study, result: Result) -> None:
    analysed = list(_analysed(study, result))
    print_table(
        "Too large to solve exactly: bounds on the revised figure",
        ("Of", "At least", "At most"),
        (
            (name, *map(figure, found.bounds.revised))
            for name, found in analysed
            if found.bounds and found.bounds.revised
        ),
    )
    print_table(
        "Averaged over time (PFDavg)",
        ("Of", "Hours", "Generic", "Revised", "Peak", "SIL band"),
        (
            (
                name,
                f"{line.horizon:g}",
                *map(figure, (line.average.generic, line.average.revised, line.peak.revised)),
                str((line.sil and line.sil.revised) or MISSING),
            )
            for name, found in analysed
            if (line := found.time)
        ),
    )
    print_table(
        f"Uncertainty of the revised figure: {result.options.samples} samples, seed {result.seed}",
        ("Of", "Mean", "5%", "50%", "95%", "Above tolerable"),
        (
            (
                name,
                *map(figure, (spread.mean, spread.p5, spread.p50, spread.p95)),
                format_percent(spread.exceedance),
            )
            for name, found in analysed
            if (spread := found.uncertainty)
        ),
    )
    for name, found in analysed:
        _print_dissection(name, found)
    compared = [*filter(None, [result.baseline]), *result.measures.values(), *result.combinations]
    print_table(
        "Measures",
        ("Rank", "Measure", "Cost", "Total", "Removed", "Removed per cost"),
        (
            (
                str(one.rank or ""),
                " + ".join(one.measures) or "As it is",
                format_whole(one.cost),
                figure(one.total) + _mark(one.incomplete),
                figure(one.removed),
                format_ratio(one.removed_per_cost),
            )
            for one in compared
        ),
    )


def _print_dissection(name: str, found: Analysed) -> None:
    if sets := found.cut_sets:
        orders = ", ".join(f"{count} of order {order}" for order, count in sets.by_order.items())
        rows = [
            (
                ", ".join(one.events),
                figure(one.generic),
                figure(one.revised),
                "single point of failure" * (len(one.events) == 1),
            )
            for one in sets.most_probable[:_MOST_ROWS]
        ]
        print_table(
            f"Cut sets of {name}: {sets.count}",
            ("Events", "Generic", "Revised", ""),
            rows or [(MISSING,)],
            orders,
        )
    print_table(
        f"Importance in {name}, revised",
        ("Event", "Birnbaum", "Criticality", "Fussell-Vesely", "RAW", "RRW"),
        (
            (
                key,
                *map(figure, (one.birnbaum, one.criticality, one.fussell_vesely)),
                format_ratio(one.raw),
                format_ratio(one.rrw),
            )
            for key, one in list((found.importance or {}).items())[:_MOST_ROWS]
        ),
    )
    swings = ((key, figure(swing.best), figure(swing.worst)) for key, swing in (found.factors or {}).items())
    print_table(f"RIFs in {name}", ("RIF", "At A everywhere", "At F everywhere"), swings)
