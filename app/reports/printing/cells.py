"""The cells that many tables share."""

from collections.abc import Iterable

from app.calculation.result import findings
from app.calculation.result.findings import Figure, Pair
from app.document.adoption import Adoption
from app.document.element import Element
from app.document.sources import Source
from app.document.wording.descriptions import describe_source
from app.document.wording.vocabulary import DOUBTS
from app.language.messages import _
from app.language.numbers import MISSING, format_change, format_number, format_percent, format_short
from app.reports.printing.blocks import Blocks, Cell, Paragraph


def no_link(_element: Element) -> None:
    return None


def titled(element: Element) -> str:
    return f"{element.id} · {element.name}" if element.name else element.id


def named(element: Element, *notes: str) -> Cell:
    return Cell(titled(element), lines(*notes))


def lines(*texts: object) -> str:
    return "\n".join(str(text) for text in texts if text)


def listed(names: Iterable[str], most: int = 40) -> str:
    every = list(names)
    more = f". {_('And {count} more.', count=len(every) - most)}" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def numeral(text: str, note: str = "") -> Cell:
    return Cell(text, note, is_number=True)


def number(value: float | None, note: str = "") -> Cell:
    return numeral(format_number(value), note)


def short(value: float | None) -> Cell:
    return numeral(format_short(value))


def percent(share: float | None) -> Cell:
    return numeral(format_percent(share))


def chief(text: str, *, is_incomplete: bool = False, note: str = "", of: object = None) -> Cell:
    """The figure that its row is about, with the caveats `of` what it comes from."""
    if caveats := [_("Incomplete")] if is_incomplete else findings.caveats(of):
        return Cell(text, lines(note, *caveats), "warn", is_number=True)
    return Cell(text, note, "strong", is_number=True)


def span(low: str, high: str) -> str:
    return _("{low} to {high}", low=low, high=high)


def pair_heads() -> list[str]:
    return [_("Generic"), _("Revised"), _("Change")]


def pair(found: Pair | None, unit: str = "") -> list[Cell]:
    found = found or Pair()
    if isinstance(found, Figure) and found.bounds and found.is_only_bounded:
        both = (found.bounds.generic, found.bounds.revised)
        texts = [span(*map(format_number, ends)) if ends else MISSING for ends in both]
        note = lines(_("Bounds"), *findings.caveats(found))
        return [*(Cell(text, note, "warn", is_number=True) for text in texts), numeral(MISSING)]
    ends = found.interval.revised if isinstance(found, Figure) and found.interval else None
    ends = ends if ends and format_number(ends[0]) != format_number(ends[1]) else None
    note = lines(unit, ends and span(*map(format_number, ends)))
    return [
        number(found.generic, unit),
        chief(format_number(found.revised), note=note, of=found),
        numeral(format_change(found.generic, found.revised)),
    ]


def reservation(found: Figure | None) -> Blocks:
    if found and found.incomplete:
        yield Paragraph(_("It rests on incomplete missions: {ids}.", ids=", ".join(found.incomplete)), "warn")
    if found and found.assumed:
        yield Paragraph(str(DOUBTS["assumed"]), "warn")


def source_words(source: Source | float | None) -> str:
    """Nothing for a number that was simply typed."""
    return describe_source(source) if isinstance(source, Source) else ""


def adoption_words(adopted: Adoption | None, value: object) -> str:
    if adopted is None:
        return ""
    origin = _("{title}, round {round}", title=adopted.title, round=adopted.round)
    stands = adopted.stands_for(value)  # type: ignore[arg-type]
    return " · ".join(filter(None, (origin, adopted.reason if stands else _("Changed since"))))
