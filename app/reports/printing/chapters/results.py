"""The frequencies against their criteria, and the measures that would lower them."""

from collections.abc import Container, Sequence

from app.calculation.result import BarrierResult, Result
from app.calculation.result.findings import Comparison
from app.calculation.result.targets import target_of
from app.document.bora.scenarios import Barrier, Outcome, Scenario
from app.document.bora.trees import Gate
from app.document.study import Study
from app.document.wording.descriptions import describe_change
from app.document.wording.vocabulary import (
    DOUBTS,
    NO_CERTIFICATE,
    REQUIRED_PFD,
    RISK_INDEX,
    SEVERITIES,
    STATUSES,
    TEXTBOOK,
    TOP_EVENT,
    band_words,
    idle_words,
)
from app.drawing.bora.risk_matrix import draw_risk_matrix
from app.drawing.plots import comparison
from app.language.messages import _
from app.language.numbers import (
    MISSING,
    format_change,
    format_number,
    format_ratio,
    format_short,
    format_whole,
)
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Paragraph, Row, Tone, section, table
from app.reports.printing.cells import lines, named, no_link, titled
from app.reports.printing.layout import figure

_ROWS_IN_A_CHART = 16
_TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "warn"}


def is_exceeded(result: Result, outcome: Outcome) -> bool | None:
    return result.outcomes[outcome.id].exceeded.revised if outcome.id in result.outcomes else None


def _verdict(result: Result, outcome: Outcome) -> Cell:
    if outcome.tolerable_frequency is None:
        return Cell(_("No criterion"), tone="muted")
    if (exceeded := is_exceeded(result, outcome)) is None:
        doubt = result.outcomes[outcome.id].not_shown.revised if outcome.id in result.outcomes else None
        return Cell(_("Not shown"), str(DOUBTS[doubt]) if doubt else "", "warn")
    return (
        Cell(f"▲\xa0{_('Exceeded')}", tone="bad") if exceeded else Cell(f"✓\xa0{_('Tolerable')}", tone="good")
    )


def outcome_table(outcomes: Sequence[Outcome], result: Result) -> Blocks:
    return table(
        _("Outcomes against their criteria, per year"),
        [_("Outcome"), _("Severity"), *cells.pair_heads(), _("Tolerable"), _("Verdict")],
        [
            [
                Cell(
                    outcome.label,
                    ". ".join(filter(None, (str(TOP_EVENT) if outcome.then else "", outcome.note))),
                ),
                str(SEVERITIES.get(outcome.severity or "", MISSING)),
                *cells.pair(result.outcomes.get(outcome.id)),
                cells.number(outcome.tolerable_frequency),
                _verdict(result, outcome),
            ]
            for outcome in outcomes
        ],
    )


def gate_table(gates: Sequence[Gate], result: Result, per_year: Container[str] = ()) -> Blocks:
    for caption, is_frequency in ((_("Top events, probability"), False), (_("Top events, per year"), True)):
        some = (gate for gate in gates if (gate.id in per_year) == is_frequency)
        rows = [[named(gate), *cells.pair(result.gates.get(gate.id))] for gate in some]
        yield from table(caption, [_("Gate"), *cells.pair_heads()], rows)


def _charts(caption: str, rows: list[comparison.Row], unit: str) -> Blocks:
    rows = [row for row in rows if row.values.revised is not None]
    for first in range(0, len(rows), _ROWS_IN_A_CHART):
        yield from figure(
            caption, comparison.draw_comparison(rows[first : first + _ROWS_IN_A_CHART], unit=unit)
        )


def outcome_chart(outcomes: Sequence[Outcome], result: Result) -> Blocks:
    rows = [
        comparison.Row(one.label, found, tolerable=one.tolerable_frequency)
        for one in outcomes
        if (found := result.outcomes.get(one.id))
    ]
    return _charts(_("Outcomes against their criteria"), rows, _("per year"))


def results(study: Study, result: Result) -> Blocks:
    matrix = draw_risk_matrix(study, result, link=no_link) if study.outcomes else None
    yield from section(_("Outcomes"), outcome_table(study.outcomes, result), figure(_("Risk matrix"), matrix))
    yield from section(_("Scenarios"), _scenarios(study, result))
    yield from section(_("Barriers"), _barriers(study, result))
    yield from section(_("Top events"), gate_table(study.free_gates(), result, study.frequency_gates))


def _scenarios(study: Study, result: Result) -> Blocks:
    found = [(one, result.scenarios[one.id]) for one in study.scenarios if one.id in result.scenarios]
    yield from table(
        _("Scenario frequencies, per year"),
        [_("Scenario"), *cells.pair_heads(), _("Textbook, generic"), _("Textbook, revised")],
        [
            [
                named(one),
                *cells.pair(its),
                *map(cells.number, (its.independent.generic, its.independent.revised)),
            ]
            for one, its in found
        ],
    )
    rows = [comparison.Row(titled(one), its, textbook=its.independent.revised) for one, its in found]
    yield from _charts(_("Scenario frequencies"), rows, _("per year"))
    yield from (Paragraph(idle_words(key, one.id), "warn") for one, its in found for key in its.idle_barriers)
    if sharing := [one for one, its in found if its.shared_events or its.tested_together]:
        yield Paragraph(str(TEXTBOOK))
        heads = [
            _("Scenario"),
            _("Shared events, and the barriers that rest on them"),
            _("Barriers that are tested in step"),
            _("Textbook to exact"),
        ]
        yield from table(
            _("What the barriers have in common"), heads, [_shared(one, result) for one in sharing]
        )


def _shared(scenario: Scenario, result: Result) -> Row:
    found = result.scenarios[scenario.id]
    events = cells.listed(f"{key} ({', '.join(found.shared_by[key])})" for key in found.shared_events)
    return [
        named(scenario),
        events or MISSING,
        ", ".join(found.tested_together) or MISSING,
        cells.numeral(format_change(found.independent.revised, found.revised)),
    ]


def _barriers(study: Study, result: Result) -> Blocks:
    found = [(one, result.barriers[one.id]) for one in study.barriers if one.id in result.barriers]

    def bands(barrier: Barrier, its: BarrierResult) -> Cell:
        if barrier.condition:
            return Cell(band_words(None, True), _("Condition or modifier"), "muted")
        # Under the first rules, the band came from the average over time wherever there was one.
        average = (
            its.time.average.revised if its.time and (its.sil_from_mission or result.rules == 1) else None
        )
        note = (
            "" if average is None else _("From the mission's average, {value}", value=format_number(average))
        )
        return Cell(f"{band_words(its.sil.generic)} → {band_words(its.sil.revised)}", note)

    yield from table(
        _("Barriers, probability of failure on demand"),
        [_("Barrier"), *cells.pair_heads(), _("SIL band, generic → revised")],
        [[named(one), *cells.pair(its), bands(one, its)] for one, its in found],
    )
    yield from _targets(study, result, found)
    rows = [comparison.Row(titled(one), its) for one, its in found]
    yield from _charts(_("Barriers"), rows, _("probability of failure on demand"))


def _targets(study: Study, result: Result, found: list[tuple[Barrier, BarrierResult]]) -> Blocks:
    rows: list[Row] = []
    for barrier, its in found:
        target = target_of(study, result, barrier)
        if target or (its.pfh.revised is not None and not barrier.condition):
            rows.append(
                [
                    named(barrier),
                    cells.number(its.pfh.revised),
                    cells.number(its.revised),
                    cells.number(target.required if target else None),
                    (target.band if target else "") or MISSING,
                    Cell(target.words, tone=_TONES[target.is_met]) if target else MISSING,
                ]
            )
    heads = [_("PFH, per hour"), _("Achieved PFD"), _("Required PFD"), _("Target SIL band"), _("Verdict")]
    yield from table(_("Barriers against their targets, revised"), [_("Barrier"), *heads], rows)
    if rows:
        yield Paragraph(f"{REQUIRED_PFD} {NO_CERTIFICATE}", "muted")


def _effect(study: Study, result: Result, one: Comparison) -> list[Cell | str]:
    before, after, removed, worth = one.ranked_by(result.baseline)
    exceeded = [study.outcome[key].label for key, verdict in one.exceeded.items() if verdict]
    unknown = [
        _("{name}: not shown", name=study.outcome[key].label)
        for key, verdict in one.exceeded.items()
        if verdict is None and study.outcome[key].tolerable_frequency
    ]
    return [
        cells.numeral(format_whole(one.cost)) if one.measures else "",
        cells.chief(format_short(after), of=one),
        cells.percent(removed / before) if one.measures and removed is not None and before else "",
        cells.numeral(format_ratio(worth)) if one.measures else "",
        Cell(lines(*exceeded, *unknown) or MISSING, tone="bad" if exceeded else "plain"),
    ]


def measures(study: Study, result: Result) -> Blocks:
    if result.baseline and result.measures:
        rows: list[Row] = [["", _("The study as it is"), *_effect(study, result, result.baseline)]]
        rows += [
            [str(one.rank or MISSING), named(study.measure[key]), *_effect(study, result, one)]
            for key, one in result.measures.items()
        ]
        is_indexed = bool(study.scenarios) and result.rules > 1
        heads = [_("Rank"), _("Measure"), _("Cost"), _("Risk index") if is_indexed else _("Total")]
        heads += [_("Removed"), _("Removed per cost")]
        yield Paragraph(
            " ".join((_("Ranked by the risk index removed for each unit of cost."), str(RISK_INDEX)))
            if is_indexed
            else _("Ranked by the total removed for each unit of cost.")
        )
        yield from table(_("The effect of each measure"), [*heads, _("Still not tolerable")], rows)
    yield from table(
        _("What each measure changes"),
        [_("Measure"), _("Changes"), _("Status"), _("Person in charge")],
        [
            [
                named(one, one.note),
                lines(*(describe_change(study, change) for change in one.changes)),
                Cell(str(STATUSES[one.status]), _("Applied to the study") * one.applied),
                one.owner,
            ]
            for one in study.measures
        ],
    )
