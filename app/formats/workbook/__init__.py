"""A study as a workbook in which a reviewer can check the revision by hand."""

import io
from collections.abc import Iterator, Mapping, Sequence

from xlsxwriter import Workbook

from app import __version__
from app.calculation.result import CASES, Result
from app.calculation.result.findings import Analysed
from app.calculation.result.targets import target_of
from app.document.bora.scenarios import Barrier, Outcome, Scenario
from app.document.element import Element
from app.document.study import Study
from app.document.wording.descriptions import describe_change, describe_given
from app.document.wording.vocabulary import DOUBTS, STATUSES, idle_words
from app.formats.workbook.bora import Worksheet
from app.formats.workbook.plans import write_plans
from app.formats.workbook.sheet import PLAIN, SCIENTIFIC, Book, Column, Content, Entry, Fixed, Sheet
from app.formats.worksheets.vocabulary import HAZOP_HEADINGS
from app.language.messages import _
from app.language.numbers import MISSING, format_change, format_number

_MOST_IN_MEMORY = 1000
_HAZOP_WIDTHS = {"id": 7, "node": 18, "parameter": 12, "guide_word": 11, "deviation": 20, "scenario": 11}


def write_study_workbook(study: Study, result: Result) -> bytes:
    """A result of another state of the study is left out, and the workbook says so."""
    result = result if result.document_hash == study.hash else Result()
    file = io.BytesIO()
    # A large one goes through temporary files, a row at a time.
    keeping = "in_memory" if len(study.events) <= _MOST_IN_MEMORY else "constant_memory"
    with Workbook(file, {keeping: True}) as workbook:
        book = Book(workbook)
        _write_guide(book, study, result)
        if study.events:
            Worksheet(book, study, result).write()
        if result.document_hash:
            _write_results(book, study, result)
            write_plans(book, study, result, _not_live())
        if study.hazop:
            _write_hazop(book, study)
        if study.measures:
            _write_measures(book, study, result)
        if result.problems:
            _write_problems(book, result)
    return file.getvalue()


def _write_guide(book: Book, study: Study, result: Result) -> None:
    sheet = Sheet(book, study.title, f"Parapet {__version__}", name=_("Read me"))
    sheet.lay_out({"label": Column("", 22, bold=True), "text": Column("", 110)})
    rows: list[tuple[Content, str]] = [
        (
            _("Live"),
            _(
                "The BORA worksheet and the failure data are formulas, from the generic value "
                "through the limits, "
                "the scaled weights and Q to the revised value. The workings are to the right of "
                "the revised value."
            ),
        ),
        (
            _("Not live"),
            _(
                "The results and the measures are Parapet's figures at the time of the export, and "
                "do not follow "
                "a change made here. Barriers share events, so their figures cannot simply be multiplied. "
                "To see what a change does to them, import this workbook into the study."
            ),
        ),
        (Entry(_("Yellow cells")), _("Yours to change: scores, weights, limits and typed values.")),
        (
            Fixed(_("Grey cells")),
            _(
                "Not live: values that Parapet worked out from a parameter, an expression, a mission, "
                "operating experience, a Petri net, or a tested part's repair time and coverage."
            ),
        ),
        (
            "Q",
            _(
                "Q is low limit ÷ generic at A, 1 at C and high limit ÷ generic at F, with straight "
                "lines between. "
                "A panel gets the mean of Q over its shares. With no score at all, a RIF counts as C. "
                "A site value replaces the revised value."
            ),
        ),
        (_("Description"), study.description),
        (_("Hash of the study"), study.hash),
    ]
    if not result.document_hash:
        why = _("The study had not been calculated since its last change. Export it again once it has.")
        rows.insert(0, (_("No results"), why))
    for label, text in rows:
        if text:
            sheet.add({"label": label, "text": text})


def _not_live() -> str:
    return _("Not live: these figures do not follow a change in this workbook.")


def _resting_on(missions: Sequence[str]) -> str:
    return _("Incomplete: it rests on {ids}.", ids=", ".join(missions))


def _figures(element: Element, found: Analysed, remarks: Sequence[str]) -> dict[str, Content]:
    row: dict[str, Content] = {"id": element.id, "name": element.name}
    for case in CASES:
        row[case] = MISSING if found.of(case) is None else found.of(case)
        if found.bounds and found.of(case) is None and (ends := getattr(found.bounds, case)):
            row[case] = _("between {low} and {high}", low=format_number(ends[0]), high=format_number(ends[1]))
    if found.interval and (ends := found.interval.revised):
        low, high = map(format_number, ends)
        remarks = [*remarks, _("By simulation, between {low} and {high}.", low=low, high=high)]
    if found.assumed:
        remarks = [str(DOUBTS["assumed"]), *(one for one in remarks if one != str(DOUBTS["assumed"]))]
    if found.incomplete:
        remarks = [_resting_on(found.incomplete), *remarks]
    return row | {"change": format_change(found.generic, found.revised), "remarks": " ".join(remarks)}


def _remarks(result: Result, part: str, key: str) -> list[str]:
    if part == "outcomes" and (limit := result.outcomes[key].tolerable_frequency) is not None:
        verdicts = {
            True: _("Above the tolerable frequency of {limit}.", limit=format_number(limit)),
            False: _("Within the tolerable frequency of {limit}.", limit=format_number(limit)),
        }
        found = result.outcomes[key]
        if found.exceeded.revised is not None:
            return [verdicts[found.exceeded.revised]]
        doubt = DOUBTS[found.not_shown.revised or "missing"]
        return [
            _("Not shown to be within the tolerable frequency of {limit}.", limit=format_number(limit)),
            str(doubt),
        ]
    if part == "scenarios":
        scenario = result.scenarios[key]
        causes = [
            scenario.shared_events and _("Its barriers share {ids}.", ids=", ".join(scenario.shared_events)),
            scenario.tested_together and _("Tested in step: {ids}.", ids=", ".join(scenario.tested_together)),
        ]
        product = _(
            "The textbook product would be {value}.", value=format_number(scenario.independent.revised)
        )
        idle = [idle_words(barrier, key) for barrier in scenario.idle_barriers]
        return [*(cause for cause in causes if cause), *[product] * any(causes), *idle]
    remarks = []
    if part == "barriers":
        barrier = result.barriers[key]
        if barrier.time and (barrier.sil_from_mission or result.rules == 1):
            remarks.append(
                _(
                    "Its average over the mission is {value}.",
                    value=format_number(barrier.time.average.revised),
                )
            )
        if band := barrier.sil.revised:
            remarks.append(_("In the band of SIL {band}.", band=band))
    return remarks


def _role(study: Study, result: Result, element: Element) -> Iterator[str]:
    match element:
        case Scenario() if element.given:
            yield describe_given(element)
        case Outcome() if element.then:
            yield _("A top event: do not add it to the outcomes that follow it.")
        case Barrier(condition=True):
            yield _("A condition or modifier: no band applies.")
        case Barrier():
            if (pfh := result.barriers[element.id].pfh.revised) is not None:
                yield _("Its PFH is {value} per hour.", value=format_number(pfh))
            if target := target_of(study, result, element):
                yield _("Its required PFD is {value}.", value=format_number(target.required))


def _write_results(book: Book, study: Study, result: Result) -> None:
    sheet = Sheet(book, _("Results"), _not_live())
    per_year = (_("Generic (per year)"), _("Revised (per year)"))
    chances = (_("Generic probability"), _("Revised probability"))
    tops = study.free_gates()
    tables: list[tuple[str, str, Sequence[Element], tuple[str, str]]] = [
        ("outcomes", _("Outcome"), study.outcomes, per_year),
        ("scenarios", _("Scenario"), study.scenarios, per_year),
        ("barriers", _("Barrier"), study.barriers, chances),
        ("gates", _("Gate"), [one for one in tops if one.id not in study.frequency_gates], chances),
        ("gates", _("Gate"), [one for one in tops if one.id in study.frequency_gates], per_year),
    ]
    for part, noun, elements, (generic, revised) in tables:
        found: Mapping[str, Analysed] = getattr(result, part)
        if not (listed := [element for element in elements if element.id in found]):
            continue
        columns = {
            "id": Column(noun, 22, bold=True),
            "name": Column(_("Name"), 46),
            "generic": Column(generic, 13, SCIENTIFIC),
            "revised": Column(revised, 13, SCIENTIFIC, bold=True),
            "change": Column(_("Change"), 10, PLAIN),
            "remarks": Column(_("Remarks"), 60),
        }
        sheet.head(columns, frozen=False)
        for element in listed:
            remarks = [*_role(study, result, element), *_remarks(result, part, element.id)]
            sheet.add(_figures(element, found[element.id], remarks))
        sheet.row += 1


def _write_hazop(book: Book, study: Study) -> None:
    sheet = Sheet(book, _("HAZOP"))
    sheet.head({name: Column(text, _HAZOP_WIDTHS.get(name, 30)) for name, text in HAZOP_HEADINGS.items()})
    for row in study.hazop:
        sheet.add({name: getattr(row, name) for name in HAZOP_HEADINGS})


def _write_measures(book: Book, study: Study, result: Result) -> None:
    sheet = Sheet(book, _("Measures"), _not_live())
    columns = {
        "id": Column(_("Measure"), 16, bold=True),
        "name": Column(_("Name"), 36),
        "changes": Column(_("Changes"), 56),
        "status": Column(_("Status"), 12),
        "owner": Column(_("Person in charge"), 16),
        "cost": Column(_("Cost"), 12, PLAIN),
    }
    if result.measures:
        columns["before"] = Column(_("Total without it"), 12, SCIENTIFIC)
        columns["after"] = Column(_("Total with it"), 12, SCIENTIFIC, bold=True)
        columns["risk_before"] = Column(_("Risk index without it"), 12, SCIENTIFIC)
        columns["risk_after"] = Column(_("Risk index with it"), 12, SCIENTIFIC, bold=True)
        columns["rank"] = Column(
            _("Rank by risk index removed per cost") if result.rules > 1 else _("Rank"), 14, PLAIN
        )
        columns["remarks"] = Column(_("Remarks"), 40)
    sheet.head(columns)
    for measure in study.measures:
        row: dict[str, Content] = {
            "id": measure.id,
            "name": measure.name,
            "changes": "\n".join(describe_change(study, change) for change in measure.changes),
            "status": str(STATUSES[measure.status]),
            "owner": measure.owner,
            "cost": measure.cost,
        }
        if (found := result.measures.get(measure.id)) and result.baseline:
            row |= {"before": result.baseline.total, "after": found.total, "rank": found.rank}
            row |= {"risk_before": result.baseline.risk, "risk_after": found.risk}
            if missions := sorted({*found.incomplete, *result.baseline.incomplete}):
                row["remarks"] = _resting_on(missions)
            if found.assumed or result.baseline.assumed:
                row["remarks"] = f"{row.get('remarks', '')} {DOUBTS['assumed']}".strip()
        sheet.add(row)


def _write_problems(book: Book, result: Result) -> None:
    sheet = Sheet(book, _("Open problems"))
    columns = {
        "severity": Column(_("Severity"), 14),
        "element": Column(_("Concerns"), 24),
        "message": Column(_("Problem"), 110),
    }
    sheet.head(columns)
    for problem in result.problems:
        severity = _("Error") if problem.severity == "error" else _("Warning")
        sheet.add({"severity": severity, "element": problem.element, "message": problem.translated()})
