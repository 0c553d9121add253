"""A result's analyses as tables for a terminal."""

from collections.abc import Iterator, Mapping

from app.calculation.result import Result
from app.calculation.result.findings import Analysed, caveats
from app.cli.printing import figure, print_table
from app.document.study import Study
from app.language.numbers import MISSING, format_percent, format_ratio, format_whole

_MOST_ROWS = 20


def marks(found: object) -> str:
    return "".join(f" ({words.lower()})" for words in caveats(found))


def verdict(exceeded: bool | None) -> str:
    return {True: "EXCEEDED", False: "met", None: "not shown"}[exceeded]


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
        yield from ((f"{noun} {key}{marks(one)}", one) for key, one in found.items())


def print_analyses(study: Study, result: Result) -> None:
    analysed = list(_analysed(study, result))
    print_table(
        "Too costly to calculate exactly: bounds on the revised figure",
        ("Of", "At least", "At most"),
        (
            (name, *map(figure, found.bounds.revised))
            for name, found in analysed
            if found.bounds and found.bounds.revised
        ),
    )
    print_table(
        "Resting on a simulation: 90% interval of the revised figure",
        ("Of", "Low", "High"),
        (
            (name, *map(figure, found.interval.revised))
            for name, found in analysed
            if found.interval and found.interval.revised
        ),
    )
    print_table(
        "Over the mission, or the cycle of the tests",
        ("Of", "Hours", "Generic", "Revised", "Peak", "SIL band"),
        (
            (
                name,
                f"{line.horizon:g}",
                *map(figure, (line.average.generic, line.average.revised, line.peak.revised)),
                str((line.sil and line.sil.revised) or MISSING),
            )
            for name, found in analysed
            if (line := found.time) and (result.options.time or result.options.time_step)
        ),
    )
    print_table(
        f"Uncertainty of the revised figure: {result.options.samples} samples, seed {result.seed}",
        ("Of", "Mean", "5%", "50%", "95%", "Above tolerable", "With no law"),
        (
            (
                name,
                *map(figure, (spread.mean, spread.p5, spread.p50, spread.p95)),
                format_percent(spread.exceedance),
                format_percent(spread.without_law),
            )
            for name, found in analysed
            if (spread := found.uncertainty)
        ),
    )
    for name, found in analysed:
        _print_dissection(name, found)
    compared = [*filter(None, [result.baseline]), *result.measures.values(), *result.combinations]
    print_table(
        "Measures, ranked by the risk index removed per cost",
        ("Rank", "Measure", "Cost", "Risk index", "Removed per cost", "Total", "Still not tolerable"),
        (
            (
                str(one.rank or ""),
                " + ".join(one.measures) or "As it is",
                format_whole(one.cost),
                figure(one.risk) + marks(one),
                format_ratio(one.risk_removed_per_cost),
                figure(one.total),
                ", ".join(
                    f"{key} ({verdict(exceeded)})"
                    for key, exceeded in one.exceeded.items()
                    if exceeded is not False and study.outcome[key].tolerable_frequency
                ),
            )
            for one in compared
        ),
    )


def _print_dissection(name: str, found: Analysed) -> None:
    if sets := found.cut_sets:
        orders = ", ".join(f"{count} of order {order}" for order, count in sets.by_order.items())
        rows = [
            (
                f"{one.scenario}: " * bool(one.scenario) + ", ".join(one.events),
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
