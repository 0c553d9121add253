"""Where each event's number comes from, and how the RIFs revise it."""

from collections.abc import Container, Iterator, Mapping, Sequence

from app.calculation.completeness import incomplete_parameters
from app.calculation.result import EventResult, Result
from app.document.bora.catalogue import scale_of
from app.document.bora.factors import Influence, Score
from app.document.bora.trees import Event
from app.document.parameters import Parameter
from app.document.sources import Source
from app.document.study import Study
from app.document.wording.descriptions import describe_source
from app.document.wording.vocabulary import COMMON_CAUSE_MODELS, GROUPS
from app.language.messages import _
from app.language.numbers import format_number, format_percent, format_short
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Paragraph, Row, section, table
from app.reports.printing.cells import adoption_words, lines, named, source_words


def worksheets(study: Study, result: Result) -> Blocks:
    initiating = [event for event in study.events if event.is_initiating]
    basic = [event for event in study.events if not event.is_initiating]
    yield from section(
        _("Events and their sources"),
        _events(_("Initiating events, per year"), initiating, study, result),
        _events(_("Basic events, probability"), basic, study, result),
    )
    yield from section(_("Weights and scores"), _scores(study, result))
    yield from section(_("Risk influencing factors"), _factors(study))
    incomplete = incomplete_parameters(study, result)
    yield from section(_("Parameters"), parameters(study.parameters, result.parameters, incomplete))
    yield from section(_("Common causes"), _common_causes(study))


def _events(caption: str, events: list[Event], study: Study, result: Result) -> Blocks:
    rows = []
    for event in events:
        origin = lines(
            event.site_value is not None and _("A site value replaces the revised value."),
            event.uncertainty and _("Uncertainty: {law}", law=event.uncertainty),
            adoption_words(event.adopted.get("value"), event.source),
            event.note,
        )
        source = Cell(
            describe_source(event.source, study), origin, "warn" if event.source is None else "plain"
        )
        rows.append([named(event), source, *cells.pair(result.events.get(event.id))])
    return table(caption, [_("Event"), _("Source"), *cells.pair_heads()], rows)


def _score_words(score: Score | None) -> str:
    if isinstance(score, dict):
        return ", ".join(f"{letter}\xa0{format_percent(share)}" for letter, share in score.items() if share)
    return score or ""


def _score(study: Study, influence: Influence) -> Cell:
    if influence.score is not None:
        return Cell(_score_words(influence.score), tone="strong")
    if score := study.factor[influence.factor].score:
        return Cell(_score_words(score), _("Study-wide"), "strong")
    return Cell("C", _("Not scored"), "warn")


def _score_rows(study: Study, event: Event, found: EventResult) -> Iterator[Row]:
    limits = _("Limits: {low} to {high}", low=format_number(found.low), high=format_number(found.high))
    if found.from_net is not None:
        limits = lines(f"{_('With revised events')} {format_number(found.from_net)}", limits)
    about = named(event, limits, adoption_words(event.adopted.get("limits"), event.limits))
    modifier = cells.chief(
        format_short(found.modifier), note=_("Site value") * (event.site_value is not None)
    )
    for at, influence in enumerate(event.influences):
        one = found.influences.get(influence.factor)
        adopted = (adoption_words(was, getattr(influence, field)) for field, was in influence.adopted.items())
        yield [
            None if at else about,
            Cell(study.factor[influence.factor].label, lines(*adopted)),
            cells.short(influence.weight),
            cells.percent(one.share if one else None),
            _score(study, influence),
            cells.short(one.q if one else None),
            None if at else modifier,
        ]


def _scores(study: Study, result: Result) -> Blocks:
    rows = [
        row
        for event in study.events
        for row in _score_rows(study, event, result.events.get(event.id, EventResult()))
    ]
    if rows:
        yield Paragraph(
            _(
                "Revised = generic × modifier, and the modifier is the sum of share × Q. "
                "A is the best in the industry, C the average and F the worst."
            )
        )
    heads = [_("Event"), _("RIF"), _("Weight"), _("Share"), _("Score"), "Q", _("Modifier")]
    yield from table(_("BORA worksheet"), heads, rows)


def _factors(study: Study) -> Blocks:
    shown = {factor.id: {*"ACF", *(factor.score or "")} for factor in study.factors}
    for event in study.events:
        for influence in event.influences:
            shown[influence.factor].update(influence.score or "")
    rows: list[Row] = [
        [
            Cell(factor.label, factor.note),
            str(GROUPS.get(factor.group or "", "")),
            Cell(_score_words(factor.score), adoption_words(factor.adopted.get("score"), factor.score)),
            lines(
                *(
                    f"{letter} · {text}"
                    for letter, text in scale_of(factor).items()
                    if letter in shown[factor.id]
                )
            ),
        ]
        for factor in study.factors
    ]
    return table(
        "", [_("RIF"), _("Group"), _("Study-wide score"), _("What A, C, F and the scores given mean")], rows
    )


def parameters(
    listed: Sequence[Parameter], values: Mapping[str, float | None], incomplete: Container[str] = ()
) -> Blocks:
    rows: list[Row] = []
    for one in listed:
        value = values.get(one.id, one.value if isinstance(one.value, float) else None)
        is_derived = one.id not in values and bool(source_words(one.value))
        origin = lines(source_words(one.value), adoption_words(one.adopted, one.value))
        shown = "" if is_derived else cells.number(value)
        if one.id in incomplete:
            shown = cells.chief(format_number(value), is_incomplete=True)
        rows.append([named(one, one.note), shown, one.unit, origin, one.uncertainty or ""])
    return table("", [_("Parameter"), _("Value"), _("Unit"), _("Source"), _("Uncertainty")], rows)


def _common_causes(study: Study) -> Blocks:
    rows: list[Row] = [
        [
            named(group, group.note),
            Cell(str(COMMON_CAUSE_MODELS[group.model]), _("Staggered tests") * group.staggered),
            lines(
                *(format_short(f) if isinstance(f, float) else describe_source(f) for f in group.factors),
                *_detected(group.detected_factor),
            ),
            ", ".join(group.members),
        ]
        for group in study.common_causes
    ]
    return table("", [_("Group"), _("Model"), _("Factors"), _("Members")], rows)


def _detected(factor: Source | float | None) -> list[str]:
    if factor is None:
        return []
    said = describe_source(factor) if isinstance(factor, Source) else format_short(factor)
    return [_("{factor} for detected failures", factor=said)]
