"""Emergency plans and other Petri nets."""

from collections.abc import Mapping

from app.calculation.result import NetFigures, Result
from app.calculation.simulation.result import IndicatorResult
from app.document.nets.structure import Indicator, Net, Transition
from app.document.plans.expansion import as_shown
from app.document.plans.items import Activity, ContextEvent, Group, Item, Plan, PlanIndicator, Resource
from app.document.plans.wording import goals_of, limits_of, uses_of
from app.document.sources import FromEvent
from app.document.study import Study
from app.drawing.nets.curves import draw_indicators
from app.drawing.nets.diagram import draw_net
from app.drawing.nets.sheets import sheets_of
from app.language.messages import _
from app.language.numbers import format_number, format_short, format_typed, format_whole
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Heading, Paragraph, Row, prose, section, table
from app.reports.printing.cells import lines, named, titled
from app.reports.printing.chapters.plan_times import drills, time_line
from app.reports.printing.chapters.worksheets import parameters
from app.reports.printing.layout import figure

_CURVES_IN_A_PLOT = 4
_MOST_SUSPECTS = 3
_MOST_SHEETS = 40


def _duration(hours: float) -> str:
    if 0 < hours < 3:
        return _("{number} min", number=format_short(hours * 60))
    return _("{number} h", number=format_short(hours))


def _mean(value: float) -> str:
    """Near 1, with enough decimals that a small chance of failure still shows."""
    if 0.99 < value < 1:
        return format_typed(round(value, 4 if value < 0.999 else 6 if value < 0.99999 else 9))
    return format_number(value)


def _when(net: Net, indicator: Indicator) -> str:
    time = _duration(net.time_of(indicator))
    if indicator.kind == "average":
        return _("Mean up to {time}", time=time)
    return _("By {time}", time=time) if indicator.kind == "reached" else _("At {time}", time=time)


def _indicators(net: Net, found: NetFigures) -> list[tuple[Indicator, IndicatorResult]]:
    return [(one, found.indicators[one.id]) for one in as_shown(net).indicators if one.id in found.indicators]


def indicator_table(net: Net, result: Result, *, in_full: bool = False) -> Blocks:
    if (found := result.nets.get(net.id)) is None:
        yield Paragraph(_("“{name}” could not be simulated.", name=net.label), "warn")
        return
    yield from _goal_table(net, found, in_full=in_full)
    heads = [_("Indicator"), _("When"), _("Mean"), _("90% interval of the mean")]
    yield from table(
        _("Indicators of {name}", name=net.label),
        [*heads, _("90% range over the parameters")],
        [
            [
                named(one, one.expression if in_full else ""),
                _when(net, one),
                cells.chief(_mean(its.mean), is_incomplete=bool(found.incomplete)),
                cells.numeral(cells.span(_mean(its.low), _mean(its.high))),
                ""
                if its.p5 is None or its.p95 is None
                else cells.numeral(cells.span(_mean(its.p5), _mean(its.p95))),
            ]
            for one, its in _indicators(net, found)
            if one in net.indicators
        ],
    )


def _misses(low: float | None, high: float | None) -> Cell | str:
    if low is None or high is None:
        return ""
    return cells.numeral(cells.span(format_number(max(1 - high, 0)), format_number(1 - low)))


def _goal_table(net: Net, found: NetFigures, *, in_full: bool) -> Blocks:
    heads = [_("Indicator"), _("Chance of success"), _("Chance of missing it"), _("90% interval of a miss")]
    rows: list[Row] = [
        [
            Cell(goal.title, goal.terms if in_full else ""),
            cells.chief(_mean(its.mean), is_incomplete=bool(found.incomplete)),
            cells.numeral(format_number(its.miss.mean)),
            cells.numeral(cells.span(format_number(its.miss.low), format_number(its.miss.high))),
            _misses(its.p5, its.p95),
        ]
        for key, goal in goals_of(net).items()
        if (its := found.indicators.get(key))
    ]
    return table(
        _("Indicators of {name}", name=net.label), [*heads, _("90% range over the parameters")], rows
    )


def plans(study: Study, result: Result) -> Blocks:
    for net in study.nets:
        found = result.nets.get(net.id)
        yield Heading(titled(net))
        yield from prose(net.note)
        yield from indicator_table(net, result, in_full=True)
        if found:
            yield from _findings(net, found)
            yield from section(_("Time line"), time_line(net, found), level=3)
        yield from section(_("The plan"), _plan(net.plan or Plan()), level=3)
        yield from section(_("Drills"), drills(net, found.parameters if found else {}), level=3)
        yield from section(
            _("Parameters"), parameters(net.parameters, found.parameters if found else {}), level=3
        )
        yield from section(_("The net"), _drawings(as_shown(net)), _parts(net), level=3)


def _findings(net: Net, found: NetFigures) -> Blocks:
    words = _("{count} histories, seed {seed}.", count=format_whole(found.histories), seed=found.seed)
    words = " ".join([words, *found.workings()])
    if found.batches:
        words += " " + _("The parameters were drawn {count} times.", count=format_whole(found.batches))
        words += " " + _(
            "Fault trees take the indicators at point values, which may differ from these means."
        )
    yield Paragraph(words, "muted")
    indicators = _indicators(net, found)
    for is_chance in (True, False):
        curves = [(one.label, its) for one, its in indicators if its.is_true_or_false == is_chance]
        for first in range(0, len(curves), _CURVES_IN_A_PLOT):
            caption = _("Indicators over time")
            yield from figure(caption, draw_indicators(curves[first : first + _CURVES_IN_A_PLOT], caption))
    places = {place.id: place.label for place in as_shown(net).places}
    rows: list[Row] = [
        [
            None if at else named(one),
            " + ".join(places.get(key, key) for key in suspect.places),
            cells.percent(suspect.among_misses),
            cells.percent(suspect.among_all),
        ]
        for one, its in indicators
        if its.explanation
        for at, suspect in enumerate(its.explanation.places[:_MOST_SUSPECTS])
    ]
    heads = [_("Indicator"), _("Failed at the deadline"), _("Among misses"), _("Among all histories")]
    yield from table(_("What comes with a miss, estimated from a sample"), heads, rows)


def _time(value: float | str) -> str:
    return value if isinstance(value, str) else _duration(value) if value else ""


def _chance(value: float | str | FromEvent) -> str:
    if isinstance(value, FromEvent):
        return _("as event {id}", id=value.event)
    return value if isinstance(value, str) else format_typed(value)


def _item(item: Item, plan: Plan, labels: Mapping[str, str]) -> list[str]:
    """Its time, its chance of failing, and what it depends on."""
    words = {"after": _("Follows"), "needs": _("Needs"), "called_by": _("Called by"), "unless": _("Unless")}
    time = chance = ""
    facts: list[tuple[str, str]] = []
    match item:
        case ContextEvent():
            time, chance = _time(item.delay), _("Happens: {chance}", chance=_chance(item.chance))
        case Resource():
            time, chance = _time(item.mobilisation), _("Fails: {chance}", chance=_chance(item.failure))
            facts = limits_of(item)
        case Activity():
            time, facts = _time(item.duration), uses_of(item, plan)
            chance = _("Fails: {chance}", chance=_chance(item.failure)) if item.failure else ""
        case Group():
            words["members"] = _("At least {count} of", count=item.needed) if item.needed else _("All of")
        case PlanIndicator():
            time = _time(item.deadline)
    links = (
        _("{label}: {names}", label=words[field], names=", ".join(labels[key] for key in keys))
        for field in item.links
        if (keys := getattr(item, field))
    )
    limits = (_("{label}: {names}", label=label, names=text) for label, text in facts)
    return [time, chance, lines(*links, *limits)]


def _plan(plan: Plan) -> Blocks:
    items = plan.items()
    labels = {item.id: item.label for item in items}
    rows: list[Row] = [[Cell(one.label, one.note), str(one.noun), *_item(one, plan, labels)] for one in items]
    return table("", [_("Item"), _("Kind"), _("Time"), _("Chance"), _("Depends on")], rows)


def _drawings(net: Net) -> Blocks:
    sheets = sheets_of(net)
    for sheet in sheets[:_MOST_SHEETS]:
        caption = f"{net.label} · {sheet.title}" if len(sheets) > 1 else net.label
        yield from figure(caption, draw_net(sheet, sheets, width=900))
    if len(sheets) > _MOST_SHEETS:
        words = _(
            "The first {count} of {total} sheets are drawn here.", count=_MOST_SHEETS, total=len(sheets)
        )
        yield Paragraph(words, "muted")


def _arcs(arcs: Mapping[str, int]) -> str:
    return ", ".join(key if weight == 1 else f"{key} ×{weight}" for key, weight in arcs.items())


def _transition(one: Transition) -> Row:
    branches = (
        f"[{_('otherwise') if branch.probability is None else _chance(branch.probability)}] "
        + "; ".join(filter(None, (_arcs(branch.outputs), *branch.assign)))
        for branch in one.branches
    )
    unless = one.inhibitors and _("{label}: {names}", label=_("Unless"), names=_arcs(one.inhibitors))
    usual = Transition(id=one.id)
    settings = {
        "priority": _("Priority"),
        "weight": _("Weight"),
        "memory": _("Memory"),
        "servers": _("Servers"),
    }
    unusual = (
        _("{label}: {names}", label=label, names=getattr(one, field))
        for field, label in settings.items()
        if getattr(one, field) != getattr(usual, field)
    )
    return [
        named(one, one.note),
        lines(_arcs(one.inputs), one.guard, unless),
        Cell(one.delay, lines(*unusual)),
        lines(_arcs(one.outputs), *one.assign, *branches),
    ]


def _initial(value: bool | float) -> str:
    if isinstance(value, bool):
        return _("true") if value else _("false")
    return format_typed(value)


def _parts(net: Net) -> Blocks:
    """Those written by hand: a plan's own are told in its words."""
    heads = [_("Transition"), _("Needs"), _("Delay, in hours"), _("Gives")]
    yield from table(_("Transitions"), heads, [_transition(one) for one in net.transitions])
    rows: list[Row] = [[named(one, one.note), _initial(one.initial)] for one in net.variables]
    yield from table(_("Variables"), [_("Variable"), _("At the start")], rows)
