"""A result as tables for a terminal."""

from rich.console import Console

from app.calculation.analyses.priorities import concerns_of
from app.calculation.plans.figures import Moment, TimeLine
from app.calculation.result import BarrierResult, Pair, Result
from app.cli.analyses import marks, print_analyses, verdict
from app.cli.printing import figure, plain, print_table
from app.document.nets.structure import Net
from app.document.plans.wording import format_hours, goals_of
from app.document.study import Study
from app.document.wording.vocabulary import idle_words
from app.language.numbers import MISSING, format_change, format_percent, format_whole

_MOST_EVENTS = 100


def _pair(pair: Pair) -> list[str]:
    return [
        figure(pair.generic),
        figure(pair.revised) + marks(pair),
        format_change(pair.generic, pair.revised),
    ]


def _band(found: BarrierResult) -> str:
    band = {None: "not shown", 0: "none"}.get(found.sil.revised) or str(found.sil.revised)
    if found.sil_from_mission and found.time:
        return f"{band} (mission's average {figure(found.time.average.revised)})"
    return band


def _print_time_line(net: Net, line: TimeLine | None) -> None:
    def said(at: Moment | None) -> str:
        return MISSING if at is None else " / ".join(map(format_hours, (at.p5, at.p50, at.p95)))

    if net.plan and line:
        print_table(
            f"Plan {net.id}: time line",
            ("Activity", "Starts (5% / 50% / 95%)", "Is done (5% / 50% / 95%)", "Done at all"),
            (
                (one.label, said(at.start), said(at.end), format_percent(at.end.share if at.end else 0))
                for one in net.plan.activities
                if (at := line.activities.get(one.id))
            ),
        )


def print_result(study: Study, result: Result) -> None:
    Console().print(plain(study.title), style="bold", end="\n\n")
    pair = ("Generic", "Revised", "Change")
    print_table(
        "Scenarios, per year",
        ("Scenario", *pair, "Textbook, generic", "Textbook, revised", "Shared events"),
        (
            (key, *_pair(found), *_pair(found.independent)[:2], ", ".join(found.shared_events))
            for key, found in result.scenarios.items()
        ),
    )
    for key, scenario in result.scenarios.items():
        for barrier in scenario.idle_barriers:
            Console().print(plain(idle_words(barrier, key)), end="\n\n")
    print_table(
        "Outcomes, per year",
        ("Outcome", *pair, "Tolerable", "Verdict, revised"),
        (
            (key, *_pair(found), figure(found.tolerable_frequency), verdict(found.exceeded.revised))
            if found.tolerable_frequency
            else (key, *_pair(found), MISSING, MISSING)
            for key, found in result.outcomes.items()
        ),
    )
    for concern in concerns_of(study, result):
        advice = concern.advice() if result.measures and concern.found.revised else ""
        words = filter(None, (f"{concern.outcome.id}:", concern.standing(), concern.causes(study), advice))
        Console().print(plain(" ".join(words)), end="\n\n")
    print_table(
        "Barriers, probability of failure",
        ("Barrier", *pair, "SIL band", "Name"),
        (
            (
                key,
                *_pair(found),
                "no band applies" if study.barrier[key].condition else _band(found),
                study.barrier[key].name,
            )
            for key, found in result.barriers.items()
        ),
    )
    for title, is_frequency in (("Top gates, probability", False), ("Top gates, per year", True)):
        tops = (gate.id for gate in study.free_gates() if (gate.id in study.frequency_gates) == is_frequency)
        print_table(title, ("Gate", *pair), ((key, *_pair(result.gates[key])) for key in tops))
    if len(result.events) <= _MOST_EVENTS:
        events = ((key, *_pair(found), study.event[key].name) for key, found in result.events.items())
        print_table("Events", ("Event", *pair, "Name"), events)
    else:
        Console().print(f"The {len(result.events)} events are listed by --json.", end="\n\n")
    print_table(
        "Missions, probability of failure",
        ("Mission", "Story", "Probability", "Share"),
        (
            row
            for key, mission in result.missions.items()
            for row in (
                (key, "incomplete" * mission.incomplete, figure(mission.probability), ""),
                *(
                    ("", name, figure(s.probability), format_percent(s.share))
                    for name, s in mission.scenarios.items()
                ),
            )
        ),
    )
    print_table(
        "Operating experience, errors per demand",
        ("Data set", "Demands", "Errors", "Rate", "Low (5%)", "High (95%)", "Trees take"),
        (
            (
                key,
                format_whole(data.demands),
                format_whole(data.errors),
                *map(figure, (data.rate, data.low, data.high, data.value)),
            )
            for key, data in result.experience.items()
        ),
    )
    for key, net in result.nets.items():
        goals, run = goals_of(study.net[key]), f"{format_whole(net.histories)} histories, seed {net.seed}"
        print_table(
            f"Plan {key}: {run}",
            ("Indicator", "", "Chance of success", "Chance of missing it", "Low (5%)", "High (95%)"),
            (
                (name, goal.title, f"{i.mean:.6g}", *map(figure, (i.miss.mean, i.miss.low, i.miss.high)))
                for name, goal in goals.items()
                if (i := net.indicators.get(name))
            ),
        )
        _print_time_line(study.net[key], net.time_line)
        print_table(
            f"Net {key}: {run}",
            ("Indicator", "Mean", "Standard deviation", "Low (5%)", "High (95%)"),
            (
                (name, *(f"{x:.6g}" for x in (i.mean, i.sd, i.low, i.high)))
                for name, i in net.indicators.items()
                if name not in goals
            ),
        )
        places = (
            (name, f"{p.mean:.6g}", f"{p.final:.6g}") for name, p in net.places.items() if not net.indicators
        )
        print_table(f"Net {key}: mean tokens", ("Place", "Over time", "At the horizon"), places)
    print_analyses(study, result)
    problems = ((problem.severity, problem.element or "", problem.message) for problem in result.problems)
    print_table("Problems", ("Severity", "Element", "Problem"), problems)
