"""Sources and changes in words, for pages and reports."""

from collections.abc import Iterator

from app.document import measures, sources
from app.document.bora.scenarios import MOST_GIVEN, Barrier, Scenario, Side
from app.document.measures import Alteration
from app.document.plans.wording import Goal, goals_of
from app.document.study import Study
from app.document.wording.vocabulary import GATE_TYPES
from app.language.messages import _
from app.language.numbers import format_number, format_percent, format_short, format_typed


def _number(value: sources.Source | float) -> str:
    return describe_source(value) if isinstance(value, sources.Source) else format_number(value)


def _goal(source: sources.FromNet, study: Study | None) -> Goal | None:
    return (
        goals_of(study.net[source.net]).get(source.indicator) if study and source.net in study.net else None
    )


def describe_given(scenario: Scenario, most: int = MOST_GIVEN) -> str:
    """Nothing if it gives no event."""
    said = [
        _("{id} is certain", id=key) if occurs else _("{id} is impossible", id=key)
        for key, occurs in scenario.given.items()
    ]
    return _("Given: {events}.", events=", ".join(said[:most] + ["…"] * (len(said) > most))) if said else ""


def describe_turn(barrier: Barrier, side: Side) -> str:
    if barrier.condition:
        return _("{id} does not hold", id=barrier.id) if side == "works" else _("{id} holds", id=barrier.id)
    return _("{id} works", id=barrier.id) if side == "works" else _("{id} fails", id=barrier.id)


def unit_of_gate(study: Study, gate: str) -> str:
    return _("per year") if gate in study.frequency_gates else _("probability")


def _further_figures(source: sources.TestedComponent) -> Iterator[str]:
    if source.test_coverage < 1:
        yield _("a test reveals {share}", share=_exact_percent(source.test_coverage))
    if source.lifetime is not None:
        yield _("overhauled every {hours} h", hours=format_typed(source.lifetime))
    if partial := source.partial_test:
        yield _(
            "a partial test reveals {share} every {hours} h",
            share=_exact_percent(partial.coverage),
            hours=format_typed(partial.interval),
        )
    if source.detected_rate:
        yield _("detected failures per hour: {rate}", rate=_number(source.detected_rate))
    if source.repair_time:
        yield _("repaired in {hours} h", hours=format_typed(source.repair_time))


def _exact_percent(share: float) -> str:
    # What a coverage leaves out matters most, so 99.95% must not be rounded.
    return _("{number}%", number=format_typed(round(100 * share, 10)))


def describe_source(source: sources.Source | float | None, study: Study | None = None) -> str:
    """With the study, a plan's indicator is told in the plan's words."""
    match source:
        case sources.TestedComponent():
            text = _(
                "{rate} failures per hour, tested every {interval} h",
                rate=_number(source.failure_rate),
                interval=format_typed(source.test_interval),
            )
            if source.first_test is not None:
                text = _("{text}, first at {hours} h", text=text, hours=format_typed(source.first_test))
            text = "; ".join([text, *_further_figures(source)])
            return _("{text}, at the mission time", text=text) if source.at_mission_time else text
        case sources.ExponentialComponent():
            return _("{rate} failures per hour over the mission time", rate=_number(source.exponential_rate))
        case sources.RepairableComponent():
            return _(
                "{rate} failures and {repairs} repairs per hour, at the mission time",
                rate=_number(source.failure_rate),
                repairs=format_number(source.repair_rate),
            )
        case sources.WeibullComponent():
            return _(
                "Weibull law of scale {scale} h and shape {shape}, at the mission time",
                scale=format_typed(source.weibull_scale),
                shape=format_typed(source.weibull_shape),
            )
        case sources.ShareOfTotal():
            total = format_number(source.total_frequency)
            return _(
                "{share} of a total of {total} per year", share=format_percent(source.share), total=total
            )
        case sources.ErrorsInOperations():
            return _(
                "{count} operations per year × {probability} errors per operation",
                count=format_typed(source.operations_per_year),
                probability=_number(source.error_probability),
            )
        case sources.Assumed():
            return _("{value} per year is assumed, since none was given", value=format_typed(source.assumed))
        case sources.Range():
            return _(
                "Geometric mean of {low} and {high}",
                low=format_number(source.low),
                high=format_number(source.high),
            )
        case sources.Estimate():
            low, high = format_number(source.p5), format_number(source.p95)
            return _(
                "An estimate of {median}, with 90% between {low} and {high}",
                median=format_number(source.p50),
                low=low,
                high=high,
            )
        case sources.FromParameter():
            return _("Parameter “{id}”", id=source.parameter)
        case sources.FromMission():
            return _("Mission “{id}”", id=source.mission)
        case sources.FromExperience():
            return _("Operating experience “{id}”", id=source.experience)
        case sources.FromNet() if goal := _goal(source, study):
            if source.complement:
                return _("Chance of missing “{goal}”, in plan “{id}”", goal=goal.title, id=source.net)
            return _("Chance of “{goal}”, in plan “{id}”", goal=goal.title, id=source.net)
        case sources.FromNet() if source.complement:
            return _(
                "One minus indicator {indicator} of net “{id}”", indicator=source.indicator, id=source.net
            )
        case sources.FromNet():
            return _("Indicator {indicator} of net “{id}”", indicator=source.indicator, id=source.net)
        case sources.FromEvent():
            return _("The revised value of event “{id}”", id=source.event)
        case sources.Calculated():
            text = source.expression
            return _("{text}, at the mission time", text=text) if source.at_mission_time else text
    return _("Missing") if source is None else _("Given directly")


def describe_change(study: Study, change: Alteration) -> str:
    match change:
        case measures.ScoreChange():
            factor = study.factor[change.factor].label if change.factor in study.factor else change.factor
            words = {
                "factor": factor,
                "score": change.score,
                "events": ", ".join(change.events) or _("every event"),
            }
            if change.keep_better:
                return _("“{factor}” scores {score} or better on {events}", **words)
            return _("“{factor}” scores {score} on {events}", **words)
        case measures.ValueChange() if change.test_interval is not None:
            return _(
                "{id} is tested every {hours} h", id=change.event, hours=format_typed(change.test_interval)
            )
        case measures.ValueChange():
            return _("{id} takes the value {value}", id=change.event, value=format_number(change.value))
        case measures.ParameterChange():
            return _("{id} takes the value {value}", id=change.parameter, value=format_number(change.value))
        case measures.NetChange() if change.like:
            return _("Net {id} becomes like net {other}", id=change.net, other=change.like)
        case measures.NetChange():
            return _(
                "In net {net}, {id} takes the value {value}",
                net=change.net,
                id=change.parameter,
                value=format_short(change.value),
            )
        case measures.GateChange():
            parts = [
                change.type and str(GATE_TYPES[change.type]),
                change.min and f"k = {change.min}",
                change.add and _("with {ids}", ids=", ".join(change.add)),
                change.remove and _("without {ids}", ids=", ".join(change.remove)),
            ]
            return _(
                "Gate {id} becomes: {what}",
                id=change.gate,
                what="; ".join(str(part) for part in parts if part),
            )
        case measures.Redundancy():
            twins = list(dict.fromkeys([change.like, *change.twins]))
            text = _(
                "{id} joins {twins}, and {needed} of the {count} must work",
                id=change.id,
                twins=", ".join(twins),
                needed=change.needed,
                count=len(twins) + 1,
            )
            if change.beta is not None:
                text = _("{text}, with a beta factor of {beta}", text=text, beta=format_short(change.beta))
            return _("{text}, in {gates}", text=text, gates=", ".join(change.gates)) if change.gates else text
        case measures.TreeChange():
            return _("Barrier {id} fails when {node} occurs", id=change.barrier, node=change.fails_when)
        case measures.NewBarrier():
            return _("Scenario {id} gains barrier {barrier}", id=change.scenario, barrier=change.barrier)
    raise TypeError(change)
