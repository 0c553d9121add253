"""Importance, cut sets and uncertainty."""

from typing import NamedTuple

from app.calculation.result import Result
from app.calculation.result.findings import Analysed, Importance
from app.document.bora.scenarios import SAFE
from app.document.element import Element
from app.document.study import Study
from app.drawing.bora.analyses import histogram_of, timeline_of, tornado_of
from app.language.messages import _
from app.language.numbers import format_number, format_ratio, format_whole
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Paragraph, Row, section, table
from app.reports.printing.cells import named, no_link, titled
from app.reports.printing.layout import figure

MOST_DETAILED = 30
_MOST_ROWS = 10


class Target(NamedTuple):
    element: Element
    found: Analysed
    unit: str


def targets_of(study: Study, result: Result) -> list[Target]:
    """The scenarios from the most frequent, then the trees that are part of none."""
    starts = {scenario.initiator for scenario in study.scenarios}
    tops = [gate for gate in study.free_gates() if gate.id not in starts]
    groups = (
        (study.scenarios, result.scenarios, _("per year")),
        (study.free_barriers(), result.barriers, _("probability")),
        ([one for one in tops if one.id not in study.frequency_gates], result.gates, _("probability")),
        ([one for one in tops if one.id in study.frequency_gates], result.gates, _("per year")),
    )
    targets: list[Target] = []
    for elements, found, unit in groups:
        some = [Target(one, found[one.id], unit) for one in elements if one.id in found]
        targets += sorted(some, key=lambda target: -(target.found.revised or 0))
    return targets


def _outcomes(study: Study, result: Result) -> list[Target]:
    return [
        Target(one, result.outcomes[one.id], _("per year"))
        for one in study.outcomes
        if one.id in result.outcomes and study.is_unwanted(one.id)
    ]


def _is_a_whole_scenario(study: Study, outcome: str) -> bool:
    ends = [{path.outcome for path in study.paths_of(scenario)} - {SAFE} for scenario in study.scenarios]
    return [one for one in ends if outcome in one] == [{outcome}]


def ranked(found: Analysed) -> list[tuple[str, Importance]]:
    return sorted((found.importance or {}).items(), key=lambda item: -(item[1].fussell_vesely or 0))


def _only_some(targets: list[Target]) -> Blocks:
    if len(targets) > MOST_DETAILED:
        words = _(
            "The {count} largest of {total} are detailed here.", count=MOST_DETAILED, total=len(targets)
        )
        yield Paragraph(words, "muted")


def importance(study: Study, result: Result) -> Blocks:
    # An outcome that is all of one scenario would only repeat it.
    own = [one for one in _outcomes(study, result) if not _is_a_whole_scenario(study, one.element.id)]
    targets = [one for one in own + targets_of(study, result) if one.found.importance or one.found.cut_sets]
    if targets:
        yield Paragraph(
            _(
                "Fussell-Vesely is the share of the figure that goes if the event never occurs. "
                "RAW multiplies the figure if the event is certain; RRW divides it if the event never occurs."
            )
        )
    yield from _only_some(targets)
    for target in targets[:MOST_DETAILED]:
        element, found, unit = target
        yield from section(
            titled(element),
            _warnings(found),
            _events(study, found),
            _cut_sets(target),
            figure(
                _("What each RIF could do to {id}", id=element.id),
                tornado_of(study, found, unit, link=no_link),
            ),
            figure(_("{id} over time", id=element.id), timeline_of(found, unit)),
        )


def _warnings(found: Analysed) -> Blocks:
    yield from cells.reservation(found)
    if found.cut_sets and (single := found.cut_sets.single_points):
        yield Paragraph(_("Single points of failure: {ids}", ids=cells.listed(single)), "warn")


def _events(study: Study, found: Analysed) -> Blocks:
    events = ranked(found)
    rows: list[Row] = [
        [
            named(study.event[key]) if key in study.event else key,
            cells.number(one.probability),
            cells.percent(one.fussell_vesely),
            cells.number(one.birnbaum),
            cells.numeral(format_ratio(one.raw)),
            cells.numeral(format_ratio(one.rrw)),
        ]
        for key, one in events[:_MOST_ROWS]
    ]
    caption = _("The most important events, revised: {count} of {total}", count=len(rows), total=len(events))
    return table(caption, [_("Event"), _("Probability"), "Fussell-Vesely", "Birnbaum", "RAW", "RRW"], rows)


def _in(scenario: str | None) -> str:
    return _("Scenario {id}", id=scenario) if scenario else ""


def _cut_sets(target: Target) -> Blocks:
    if sets := target.found.cut_sets:
        rows: list[Row] = [
            [
                Cell(" · ".join(one.events) or _("It occurs with nothing failed."), _in(one.scenario)),
                *cells.pair(one),
            ]
            for one in sets.most_probable[:_MOST_ROWS]
        ]
        caption = _(
            "The most probable minimal cut sets, {unit}: {count} of {total}",
            unit=target.unit,
            count=len(rows),
            total=format_whole(sets.count),
        )
        yield from table(caption, [_("Cut set"), *cells.pair_heads()], rows)


def uncertainty(study: Study, result: Result) -> Blocks:
    outcomes = _outcomes(study, result)
    targets = [
        (target, spread)
        for target in outcomes + targets_of(study, result)
        if (spread := target.found.uncertainty) and spread.histogram
    ]
    if not targets:
        if any(target.found.uncertainty for target in targets_of(study, result)):
            yield Paragraph(
                _("No uncertainty is stated for what these figures rest on: they are point values.")
            )
        return
    yield Paragraph(
        _("{count} samples, seed {seed}.", count=format_whole(result.options.samples), seed=result.seed)
    )
    heads = [_("Figure"), _("Point value"), _("Mean"), _("Low (5%)"), _("Median (50%)"), _("High (95%)")]
    yield from table(
        _("The spread of the revised figures"),
        [*heads, _("Chance of exceeding the tolerable frequency"), _("Rests on inputs with no law")],
        [
            [
                named(element, unit),
                cells.chief(format_number(found.revised), of=found),
                *map(cells.number, (spread.mean, spread.p5, spread.p50, spread.p95)),
                "" if spread.exceedance is None else cells.percent(spread.exceedance),
                cells.percent(spread.without_law),
            ]
            for (element, found, unit), spread in targets
        ],
    )
    drawn = [target for target, _spread in targets if target in outcomes] or [one for one, _spread in targets]
    for element, found, unit in drawn[:MOST_DETAILED]:
        yield from figure(
            _("Uncertainty of {name}", name=element.label), histogram_of(found, "revised", unit)
        )
