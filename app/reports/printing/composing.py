"""The chapters of a report, in order, with their headings, tables and figures numbered."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from app.language.messages import _, current_language
from app.reports.printing.blocks import Block, Chapter, Figure, Heading, Report, Table
from app.reports.printing.chapters import analyses, human, plans, record, results, summary, system, worksheets
from app.reports.printing.subject import Subject


def compose(subject: Subject) -> Report:
    study, result = subject.study, subject.result
    chapters = [
        Chapter(_("Summary"), [*summary.corrections(subject), *summary.summary(study, result)]),
        Chapter(_("The system"), list(system.system(study, result))),
        Chapter(_("HAZOP"), list(system.hazop(study, result)), is_landscape=True),
        *(
            Chapter(title, list(write(study, result)))
            for title, write in (
                (_("Scenarios"), system.scenarios),
                (_("Barriers and fault trees"), system.trees),
                (_("Worksheets"), worksheets.worksheets),
                (_("Results"), results.results),
                (_("Importance and cut sets"), analyses.importance),
                (_("Uncertainty"), analyses.uncertainty),
                (_("Measures"), results.measures),
                (_("Human reliability"), human.missions),
                (_("Operating experience"), human.experience),
                (_("Emergency plans and nets"), plans.plans),
            )
        ),
        Chapter(_("Workshop record"), subject.workshops),
        Chapter(_("Open problems"), list(record.problems(study, result))),
        Chapter(_("Traceability"), list(record.traceability(subject))),
    ]
    return Report(
        title=study.title,
        kind=_("Risk study report"),
        status=record.status_of(subject.issue),
        cover=list(record.cover(subject)),
        contents=_("Contents"),
        footer=record.footer(subject),
        language=current_language(),
        chapters=list(_numbered(chapter for chapter in chapters if chapter.blocks)),
    )


def _numbered(chapters: Iterable[Chapter]) -> Iterator[Chapter]:
    tables, figures = count(1), count(1)
    for number, chapter in enumerate(chapters, start=1):
        sections = count(1)
        blocks: list[Block] = []
        for block in chapter.blocks:
            match block:
                case Heading(text, 2):
                    block = Heading(f"{number}.{next(sections)}\u2002{text}")
                case Table(caption) if caption:
                    words = _("Table {number}. {caption}", number=next(tables), caption=caption)
                    block = replace(block, caption=words)
                case Figure(caption):
                    words = _("Figure {number}. {caption}", number=next(figures), caption=caption)
                    block = replace(block, caption=words)
            blocks.append(block)
        # The summary has its pages to itself.
        yield replace(chapter, starts_page=number <= 2, title=f"{number}\u2002{chapter.title}", blocks=blocks)
