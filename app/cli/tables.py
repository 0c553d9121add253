"""A result as tables for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.calculation.result import Pair, Result
from app.document.study import Study
from app.language.numbers import MISSING, format_change

_MOST_EVENTS = 100


def figure(value: float | None) -> str:
    return MISSING if value is None else f"{value:.2e}"


def _pair(pair: Pair) -> list[str]:
    return [figure(pair.generic), figure(pair.revised), format_change(pair.generic, pair.revised)]


def _plain(text: str) -> Text:
    # A study's text is neither Rich markup nor a terminal's escape sequence.
    return Text("".join(character if character.isprintable() else " " for character in text))


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(title=_plain(title), title_justify="left", title_style="bold", box=box.SIMPLE_HEAD)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(_plain, row))
    if table.rows:
        console = Console()
        console.width = console.width if console.is_terminal else 200
        console.print(table)


def print_result(study: Study, result: Result) -> None:
    Console().print(_plain(study.title), style="bold", end="\n\n")
    pair = ("Generic", "Revised", "Change")
    print_table(
        "Scenarios, per year",
        ("Scenario", *pair, "Textbook, generic", "Textbook, revised", "Shared events"),
        (
            (key, *_pair(found), *_pair(found.independent)[:2], ", ".join(found.shared_events))
            for key, found in result.scenarios.items()
        ),
    )
    verdicts = {True: "EXCEEDED", False: "met", None: MISSING}
    print_table(
        "Outcomes, per year",
        ("Outcome", *pair, "Tolerable", "Verdict, revised"),
        (
            (key, *_pair(found), figure(found.tolerable_frequency), verdicts[found.exceeded.revised])
            for key, found in result.outcomes.items()
        ),
    )
    print_table(
        "Barriers, probability of failure",
        ("Barrier", *pair, "Name"),
        ((key, *_pair(found), study.barrier[key].name) for key, found in result.barriers.items()),
    )
    tops = (
        (key, *_pair(found)) for key, found in result.gates.items() if not study.users_of(study.gate[key])
    )
    print_table("Top gates, probability", ("Gate", *pair), tops)
    if len(result.events) <= _MOST_EVENTS:
        events = ((key, *_pair(found), study.event[key].name) for key, found in result.events.items())
        print_table("Events", ("Event", *pair, "Name"), events)
    else:
        Console().print(f"The {len(result.events)} events are listed by --json.", end="\n\n")
    problems = ((problem.severity, problem.element or "", problem.message) for problem in result.problems)
    print_table("Problems", ("Severity", "Element", "Problem"), problems)
