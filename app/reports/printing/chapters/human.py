"""Human reliability: MERMOS missions, and operating experience."""

from collections.abc import Iterator, Sequence

from app.calculation.result import MissionResult, Result, StoryResult
from app.calculation.result.experience import Rate
from app.document.human.experience import DataSet
from app.document.human.missions import Judgment, Mission, Story
from app.document.human.story_grid import cells_of
from app.document.study import Study
from app.drawing.human.experience import draw_since_change, draw_split, draw_updating
from app.language.dates import format_date
from app.language.messages import _
from app.language.numbers import format_number, format_whole
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Heading, Paragraph, Row, facts, prose, table
from app.reports.printing.cells import adoption_words, lines, named, source_words, titled
from app.reports.printing.chapters.worksheets import parameters
from app.reports.printing.layout import figure


def _total(found: MissionResult) -> Cell:
    return cells.chief(format_number(found.probability), is_incomplete=found.incomplete)


def mission_table(listed: Sequence[Mission], result: Result) -> Blocks:
    rows = [[named(one), _total(result.missions[one.id])] for one in listed]
    return table(_("Missions"), [_("Mission"), _("Probability of failure")], rows)


def missions(study: Study, result: Result) -> Blocks:
    for mission in study.missions:
        found = result.missions[mission.id]
        yield Heading(titled(mission))
        yield from prose(mission.note)
        yield from facts(
            (_("Success criterion"), mission.success_criterion),
            (_("System"), mission.system),
            (_("Context"), mission.context),
            (_("Incident"), mission.incident),
            (_("Aggravating conditions"), mission.aggravating_conditions),
            (_("Procedures"), mission.procedures),
            (_("Known data"), mission.known_data),
        )
        yield from _shares(mission, found)
        yield from _grid(mission)
        yield from parameters(mission.parameters, {})
        for story in mission.scenarios:
            if story.note or story.situation or story.cicas or story.non_reconfiguration is not None:
                yield Heading(story.label, 3)
                yield from prose(story.note)
                heads = [_("Part"), _("Judgment"), _("Probability")]
                yield from table("", heads, list(_terms(story, found.scenarios[story.id])))


def _quantified(value: float | None, otherwise: str) -> Cell:
    return Cell(otherwise, tone="warn", is_number=True) if value is None else cells.number(value)


def _shares(mission: Mission, found: MissionResult) -> Blocks:
    rows: list[Row] = [
        [story.label, _quantified(one.probability, _("Not quantified")), cells.percent(one.share)]
        for story in mission.scenarios
        for one in [found.scenarios[story.id]]
    ]
    share = (
        mission.residual / found.probability if mission.residual is not None and found.probability else None
    )
    rows += [
        [
            _("Residual: the stories that nobody imagined"),
            cells.number(mission.residual),
            cells.percent(share),
        ],
        [Cell(_("Total so far") if found.incomplete else _("Total"), tone="strong"), _total(found), ""],
    ]
    return table(_("Each story's share"), [_("Story"), _("Probability"), _("Share")], rows)


def _grid(mission: Mission) -> Blocks:
    rows: list[Row] = [
        [
            str(cell.label),
            Cell(lines(*(story.label for story in cell.stories)) or _("No story"), cell.exclusion or "")
            if cell.is_examined
            else Cell(_("Not examined"), tone="warn"),
        ]
        for cell in cells_of(mission)
    ]
    return table(_("Ways to fail"), [_("Function of the crew"), _("Stories")], rows)


def _terms(story: Story, found: StoryResult) -> Iterator[Row]:
    parts = {
        "situation": _("Situation"),
        "cicas": _("CICAs"),
        "non_reconfiguration": _("Non-reconfiguration"),
    }
    for (path, stated), value in zip(story.terms(), found.terms, strict=True):
        term = Judgment.of(stated)
        why = lines(
            term.reason,
            source_words(term.probability),
            term.source and _("Source: {source}", source=term.source),
            adoption_words(term.adopted, term.probability),
        )
        part = parts.pop(str(path[0]), None)
        yield [part, Cell(term.label_at(path), why), _quantified(value, _("Missing"))]
    yield [Cell(_("Product"), tone="strong"), "", cells.chief(format_number(found.probability))]


def _rate(found: Rate) -> list[Cell]:
    counts = (cells.numeral(format_whole(count)) for count in (found.demands, found.errors))
    return [
        *counts,
        cells.chief(format_number(found.rate)),
        cells.number(found.low),
        cells.number(found.high),
    ]


def rate_table(listed: Sequence[DataSet], result: Result) -> Blocks:
    heads = [
        _("Data set"),
        _("Demands"),
        _("Errors"),
        _("Rate"),
        _("Low (5%)"),
        _("High (95%)"),
        _("Trees take"),
    ]
    rows = [
        [named(data), *_rate(result.experience[data.id]), cells.number(result.experience[data.id].value)]
        for data in listed
    ]
    return table(_("Operating experience, errors per demand"), heads, rows)


def experience(study: Study, result: Result) -> Blocks:
    for data in study.experience:
        found = result.experience[data.id]
        yield Heading(titled(data))
        yield from prose(data.note)
        yield from rate_table([data], result)
        if found.by_period and found.by_period.differs:
            yield Paragraph(_("The periods differ too much to be pooled into one rate."), "warn")
        yield from table(
            _("Periods"),
            [_("Period"), _("Start"), _("End (not counted)"), _("Demands"), _("Errors")],
            [
                [
                    Cell(period.title(at), " · ".join(period.labels.values())),
                    *(format_date(day) if day else "" for day in (period.start, period.end)),
                    *(cells.numeral(format_whole(count)) for count in (period.occasions, period.errors)),
                ]
                for at, period in enumerate(data.periods)
            ],
        )
        if found.by_period and sum(group.rate is not None for group in found.by_period.groups) > 1:
            yield from figure(_("The rate in each period"), draw_split(found, found.by_period))
        for label, split in found.by_label.items():
            yield from figure(_("The rate by {label}", label=label), draw_split(found, split))
        if found.since_change:
            yield from figure(_("The rate against days since the change"), draw_since_change(found))
        if found.prior:
            yield from figure(_("Prior and posterior"), draw_updating(found))
