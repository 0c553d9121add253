"""The system, its HAZOP, its scenarios and its fault trees."""

from collections.abc import Iterator

from app.calculation.result import PathResult, Result
from app.document.bora.scenarios import Barrier, Path, Scenario
from app.document.bora.system import intents_of
from app.document.study import Study
from app.document.wording.descriptions import describe_given, describe_turn
from app.document.wording.vocabulary import BUILT_IN_OUTCOMES, FUNCTIONS, MODES, NATURES, TOP_EVENT
from app.drawing.bora.barrier_diagram import draw_barrier_diagram
from app.drawing.bora.bow_tie import draw_bow_tie, title_of
from app.language.messages import _
from app.language.numbers import MISSING, format_typed
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Heading, Paragraph, Row, facts, prose, section, table
from app.reports.printing.cells import named, no_link, titled
from app.reports.printing.layout import figure
from app.reports.printing.tree_sheets import TreeSheets


def system(study: Study, _result: Result) -> Blocks:
    yield from prose(study.description)
    if study.mission_time:
        yield from facts((_("Mission time"), _("{number} h", number=format_typed(study.mission_time))))
    yield from table(
        _("Tasks"),
        [_("Task"), _("Inputs"), _("Outputs"), _("Controls"), _("Means")],
        [[named(one, one.note), one.inputs, one.outputs, one.controls, one.means] for one in study.tasks],
    )


def hazop(study: Study, _result: Result) -> Blocks:
    heads = [_("Node"), _("Deviation"), _("Causes"), _("Consequences"), _("Safeguards")]
    yield from table(
        _("Nodes"), [_("Node"), _("Design intent")], [[*pair] for pair in intents_of(study.hazop).items()]
    )
    yield from table(
        _("HAZOP worksheet"),
        [*heads, _("Recommendation"), _("Scenario"), _("Note")],
        [
            [
                Cell(row.node, row.id),
                Cell(row.deviation or row.name, " · ".join(filter(None, (row.parameter, row.guide_word)))),
                *(row.causes, row.consequences, Cell(row.safeguards, ", ".join(row.barriers))),
                row.recommendation,
                *(row.scenario or "", row.note),
            ]
            for row in study.hazop
        ],
    )


def scenarios(study: Study, result: Result) -> Blocks:
    for scenario in study.scenarios:
        yield Heading(titled(scenario))
        yield from prose(scenario.note)
        yield from prose(describe_given(scenario))
        yield from cells.reservation(result.scenarios.get(scenario.id))
        yield from figure(
            _("Barrier block diagram of {name}", name=scenario.id),
            draw_barrier_diagram(study, result, scenario, link=no_link),
        )
        yield from _paths(study, result, scenario)
    tops = [outcome for outcome in study.outcomes if outcome.then]
    joint = [one for one in study.outcomes if not one.then and len(study.users_of(one)) > 1]
    for heading, outcomes in ((_("Bow-ties"), tops), (_("Outcomes that several scenarios lead to"), joint)):
        yield from section(
            heading,
            *(figure(title_of(one), draw_bow_tie(study, result, one, link=no_link)) for one in outcomes),
        )


def _paths(study: Study, result: Result, scenario: Scenario) -> Blocks:
    found = result.scenarios.get(scenario.id)
    rows = list(_path_rows(study, scenario.paths(), found.paths if found else []))
    tops = dict.fromkeys(top for path in study.paths_of(scenario) for top, _turns in path.passed)
    for top in map(study.outcome.__getitem__, tops):
        after = found.paths_after.get(top.id, []) if found else []
        rows += _path_rows(study, top.paths(), after, _("After “{id}”", id=top.label))
    note = _("A top event is not counted: what follows it is.") if tops else ""
    rows.append([Cell(_("All unwanted outcomes"), note, "strong"), "", *cells.pair(found)])
    caption = _("The paths of scenario {id}, per year", id=scenario.id)
    yield from table(caption, [_("Path"), _("Outcome"), *cells.pair_heads()], rows)


def _path_rows(study: Study, paths: list[Path], found: list[PathResult], note: str = "") -> Iterator[Row]:
    ways = {tuple(way.sides): way for way in found}
    for way in paths:
        turns = ", ".join(describe_turn(study.barrier[key], side) for key, side in way.turns)
        end = way.outcome or ""
        outcome = study.outcome[end].label if end in study.outcome else BUILT_IN_OUTCOMES.get(end, MISSING)
        yield [
            Cell(turns or MISSING, note),
            Cell(str(outcome), str(TOP_EVENT) if study.is_top_event(end) else ""),
            *cells.pair(ways.get(way.sides)),
        ]


def _barrier_facts(barrier: Barrier) -> Blocks:
    nature = (
        _("Condition or modifier") if barrier.condition else None,
        FUNCTIONS.get(barrier.function or ""),
        MODES.get(barrier.mode or ""),
        NATURES.get(barrier.nature or ""),
    )
    return facts(
        (_("Function"), barrier.action),
        (_("Kind"), " · ".join(str(word) for word in nature if word)),
        (_("Trigger"), barrier.trigger),
        (_("Effectiveness"), barrier.effectiveness),
        (_("Response time"), barrier.response_time),
        (_("Robustness"), barrier.robustness),
        (_("Note"), barrier.note),
    )


def trees(study: Study, result: Result) -> Blocks:
    tops: list[tuple[Barrier | None, str | None]] = [(one, one.fails_when) for one in study.barriers]
    tops += [(None, gate.id) for gate in study.free_gates()]
    cut = TreeSheets(study, result, [top for _barrier, top in tops if top])
    if any(sheet.comes_from for sheet in cut.sheets):
        yield Paragraph(_("A triangle transfers to the sheet on which that gate is developed."), "muted")
    printed = 0
    for barrier, top in tops:
        yield Heading(titled(barrier or study.gate[top or ""]))
        yield from cells.reservation(
            result.barriers.get(barrier.id) if barrier else result.gates.get(top or "")
        )
        if barrier:
            yield from _barrier_facts(barrier)
        if top is None:
            yield Paragraph(_("No fault tree yet"), "warn")
        elif cut.sheet_of[top] <= printed:
            yield Paragraph(_("Its fault tree is on sheet {number}.", number=cut.sheet_of[top]))
        else:
            first = printed
            while printed < len(cut.sheets) and (printed == first or cut.sheets[printed].comes_from):
                sheet = cut.sheets[printed]
                caption = _("Sheet {number}: {name}", number=sheet.number, name=titled(sheet.root.element))
                yield from figure(caption, cut.draw(sheet))
                printed += 1
    notes: list[Row] = [[named(gate), gate.note] for gate in study.gates if gate.note]
    yield from section(_("Notes on the gates"), table("", [_("Gate"), _("Note")], notes))
