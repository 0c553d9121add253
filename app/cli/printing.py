"""Tables for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.language.numbers import MISSING


def figure(value: float | None) -> str:
    return MISSING if value is None else f"{value:.2e}"


def plain(text: str) -> Text:
    # A study's text is neither Rich markup nor a terminal's escape sequence.
    return Text("".join(character if character.isprintable() else " " for character in text))


def print_table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], caption: str = ""
) -> None:
    table = Table(title=plain(title), title_justify="left", title_style="bold", box=box.SIMPLE_HEAD)
    table.caption, table.caption_justify, table.min_width = caption or None, "left", len(title)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    if table.rows:
        console = Console()
        console.width = console.width if console.is_terminal else 200
        console.print(table)
