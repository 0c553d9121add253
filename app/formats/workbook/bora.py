"""The workbook's BORA worksheet, whose formulas repeat the revision step by step."""

from collections import Counter

from app.calculation.bora.events import ladder_of, revise_event, score_in_force
from app.calculation.model.quantities import Values
from app.calculation.result import EventResult, Result, known
from app.document.bora.factors import Influence, Score, shares_of
from app.document.bora.trees import Event
from app.document.study import Study
from app.document.wording.vocabulary import GROUPS
from app.formats.workbook.sheet import (
    DECIMAL,
    NOTHING,
    PERCENT,
    PLAIN,
    SCIENTIFIC,
    Book,
    Column,
    Content,
    Entry,
    Formula,
    Sheet,
)
from app.formats.workbook.sources import FailureData
from app.formats.worksheets.vocabulary import EVENT_HEADINGS, HOUSE, PANEL, ROLES, SHARE_HEADINGS
from app.language.folding import folded
from app.language.messages import _
from app.methods.bora.revision import DEFAULT_LIMIT_FACTOR, LETTERS, Ladder


def _share_columns() -> dict[str, Column]:
    return {letter: Column(heading, 8, PERCENT) for letter, heading in SHARE_HEADINGS.items()}


def _columns() -> dict[str, Column]:
    ours = EVENT_HEADINGS
    return {
        "event": Column(ours["event"], 18, bold=True),
        "name": Column(ours["name"], 28),
        "role": Column(ours["role"], 11),
        "generic": Column(ours["value"], 11, SCIENTIFIC),
        "limit_factor": Column(ours["limit_factor"], 8, PLAIN),
        "low": Column(ours["low_limit"], 10, SCIENTIFIC),
        "high": Column(ours["high_limit"], 10, SCIENTIFIC),
        "factor": Column(ours["factor"], 30),
        "weight": Column(ours["weight"], 8, PLAIN),
        "score": Column(ours["score"], 9, PLAIN),
        "in_force": Column(_("Counts as"), 8, PLAIN),
        "share": Column(_("Scaled weight"), 9, DECIMAL),
        "q": Column("Q", 8, DECIMAL),
        "modifier": Column(_("Modifier"), 12, DECIMAL),
        "site": Column(ours["site_value"], 10, SCIENTIFIC),
        "revised": Column(_("Revised value"), 11, SCIENTIFIC, bold=True),
        "incomplete": Column(_("Rests on incomplete missions"), 13),
        "check": Column(_("Same as in Parapet?"), 11, PLAIN),
        "ours": Column(_("Revised by Parapet"), 11, SCIENTIFIC),
        **{
            f"at_{letter}": Column(_("All RIFs at {letter}", letter=letter), 10, SCIENTIFIC)
            for letter in LETTERS
        },
        "at_score": Column(_("At this score"), 10, SCIENTIFIC),
        **_share_columns(),
    }


def _letter(score: Score | None) -> str | None:
    return str(PANEL) if isinstance(score, dict) else score


def _shares(score: Score | None) -> dict[str, Content]:
    shares = dict(zip(LETTERS, shares_of(score), strict=True)) if isinstance(score, dict) else {}
    return {letter: Entry(share or None) for letter, share in shares.items()}


def _names(study: Study) -> dict[str, str]:
    """What to call each RIF so that an import finds it again: its name, unless another answers to that."""
    uses = Counter(key for factor in study.factors for key in {folded(factor.id), folded(factor.label)})
    return {
        factor.id: factor.label
        if uses[folded(factor.label)] == 1 and factor.label.isprintable()
        else factor.id
        for factor in study.factors
    }


class Worksheet:
    def __init__(self, book: Book, study: Study, result: Result) -> None:
        remark = _(
            "Revised = generic × modifier, and the modifier is the sum of scaled weight × Q. "
            "Change a yellow cell and the row follows. Initiating events are per year."
        )
        self.study, self.result, self.names = study, result, _names(study)
        self.sheet = Sheet(book, _("BORA worksheet"), remark)
        remark = _("A study-wide score counts wherever the BORA worksheet leaves that RIF's score blank.")
        self.factors = Sheet(book, _("RIFs"), remark)
        self.values = Values(study)
        self.data = FailureData(book, self.values)
        self.factor_rows: dict[str, int] = {}

    def write(self) -> None:
        self._write_factors()
        sheet = self.sheet
        sheet.head(_columns())
        first = sheet.row
        for event in self.study.events:
            self._write_event(event)
        sheet.offer("score", first, (*LETTERS, str(PANEL)))
        sheet.cells.print_area(0, 0, sheet.row - 1, sheet.place("check"))
        sheet.cells.set_zoom(90)

    def _write_factors(self) -> None:
        sheet = self.factors
        columns = {
            "factor": Column(EVENT_HEADINGS["factor"], 40, bold=True),
            "group": Column(_("Group"), 20),
            "score": Column(EVENT_HEADINGS["study_score"], 13, PLAIN),
        }
        sheet.head(columns | _share_columns())
        first = sheet.row
        for factor in self.study.factors:
            self.factor_rows[factor.id] = sheet.row
            group = str(GROUPS[factor.group]) if factor.group else None
            row = {"factor": self.names[factor.id], "group": group}
            sheet.add({**row, "score": Entry(_letter(factor.score)), **_shares(factor.score)})
        sheet.offer("score", first, (*LETTERS, str(PANEL)))

    def _write_event(self, event: Event) -> None:
        sheet, top = self.sheet, self.sheet.row
        found = self.result.events.get(event.id)
        found = found or revise_event(self.study, event, known(self.values.generic(event)))
        ladder = None if found.start is None else ladder_of(event, found.start)
        role = ROLES["frequency" if event.is_initiating else "probability"] if event.house is None else HOUSE
        shared: dict[str, Content] = {
            "event": event.id,
            "name": event.name,
            "role": str(role),
            "generic": self.data.add(event, found, sheet.from_afar(sheet.at("generic", top))),
            **self._limits(event, ladder),
            **self._revision(event, found),
        }
        rows = [
            self._influence(event, one, row, found, ladder) for row, one in enumerate(event.influences, top)
        ]
        sheet.add(shared, rows or [{}])

    def _limits(self, event: Event, ladder: Ladder | None) -> dict[str, Content]:
        generic, factor, low, high, best, worst = (
            self.sheet.at(name, self.sheet.row)
            for name in ("generic", "limit_factor", "low", "high", "at_A", "at_F")
        )

        def given_generic(text: str, value: float | None) -> Formula:
            return Formula(f"IF(ISNUMBER({generic}),{text},{NOTHING})", value)

        cells: dict[str, Content]
        if event.limits and event.limits.factor is None:
            cells = {"limit_factor": None, "low": Entry(event.limits.low), "high": Entry(event.limits.high)}
        else:
            raised = f"{generic}*{factor}" if event.is_initiating else f"MIN({generic}*{factor},1)"
            cells = {
                "limit_factor": Entry(event.limits.factor if event.limits else DEFAULT_LIMIT_FACTOR),
                "low": given_generic(f"{generic}/{factor}", ladder.low if ladder else None),
                "high": given_generic(raised, ladder.high if ladder else None),
            }
        rungs = (
            f"MIN({low},{generic})",
            f"({best}+{generic})/2",
            generic,
            f"{generic}+({worst}-{generic})/3",
            f"{generic}+({worst}-{generic})*2/3",
            f"MAX({high},{generic})",
        )
        for place, (letter, text) in enumerate(zip(LETTERS, rungs, strict=True)):
            cells[f"at_{letter}"] = given_generic(text, ladder.rungs[place] if ladder else None)
        return cells

    def _down(self, name: str, event: Event) -> str:
        top = self.sheet.row
        return f"{self.sheet.at(name, top)}:{self.sheet.at(name, top + len(event.influences) - 1)}"

    def _revision(self, event: Event, found: EventResult) -> dict[str, Content]:
        generic, modifier, site, revised, ours = (
            self.sheet.at(name, self.sheet.row) for name in ("generic", "modifier", "site", "revised", "ours")
        )
        weighted, product = "1", generic
        if event.influences:
            shares = self._down("share", event)
            weighted = f"SUMPRODUCT({shares},{self._down('q', event)})"
            # A generic value of zero has no Q, yet a high limit may still raise it.
            product = (
                f"IF({generic}>0,{generic}*{modifier},SUMPRODUCT({shares},{self._down('at_score', event)}))"
            )
        yes, no = (f'"{word}"' for word in (_("yes"), _("no")))
        same = f"IF(ABS({revised}-{ours})<={ours}*0.00000001,{yes},{no})"
        return {
            "modifier": Formula(
                f"IF(N({generic})>0,IF(ISNUMBER({site}),{site}/{generic},{weighted}),{NOTHING})",
                found.modifier,
            ),
            "site": Entry(event.site_value),
            "revised": Formula(
                f"IF(ISNUMBER({site}),{site},IF(ISNUMBER({generic}),{product},{NOTHING}))", found.revised
            ),
            "check": Formula(
                f"IF(COUNT({revised},{ours})=2,{same},{NOTHING})", None if found.revised is None else _("yes")
            ),
            "incomplete": ", ".join(found.incomplete) or None,
            "ours": found.revised,
        }

    def _influence(
        self, event: Event, influence: Influence, row: int, found: EventResult, ladder: Ladder | None
    ) -> dict[str, Content]:
        sheet, top, factors = self.sheet, self.sheet.row, self.factors
        weight, score, letter, value = (
            sheet.at(name, row) for name in ("weight", "score", "in_force", "at_score")
        )
        generic, rungs = sheet.at("generic", top), f"{sheet.at('at_A', top)}:{sheet.at('at_F', top)}"
        listed = self.factor_rows[influence.factor]
        wide = factors.from_afar(factors.at("score", listed))
        wide_panel, own_panel = (
            f"SUMPRODUCT({shares},{rungs})/SUM({shares})"
            for shares in (
                factors.from_afar(f"{factors.at('A', listed)}:{factors.at('F', listed)}"),
                f"{sheet.at('A', row)}:{sheet.at('F', row)}",
            )
        )
        by_letter = f'INDEX({rungs},1,FIND(UPPER({letter}),"ABCDEF"))'
        at_score = f'IF({letter}="{PANEL}",IF({score}="",{wide_panel},{own_panel}),{by_letter})'
        in_force, figures = score_in_force(self.study, influence) or "C", found.influences[influence.factor]
        return {
            "factor": self.names[influence.factor],
            "weight": Entry(influence.weight),
            "score": Entry(_letter(influence.score)),
            "in_force": Formula(f'IF({score}<>"",{score},IF({wide}<>"",{wide},"C"))', _letter(in_force)),
            "share": Formula(f"{weight}/SUM({self._down('weight', event)})", figures.share),
            "q": Formula(f"IF(N({generic})>0,{value}/{generic},{NOTHING})", figures.q),
            "at_score": Formula(
                f"IF(ISNUMBER({generic}),{at_score},{NOTHING})",
                ladder.value(shares_of(in_force)) if ladder else None,
            ),
            **_shares(influence.score),
        }
