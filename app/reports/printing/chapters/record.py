"""The cover, the open problems, and what lets a reader tell exactly which study this is."""

from app.calculation.result import Result
from app.document.kinds import KINDS
from app.document.study import Study
from app.language.dates import format_date
from app.language.messages import _
from app.language.numbers import format_whole
from app.reports.printing.blocks import Blocks, Cell, Paragraph, Row, facts, table
from app.reports.printing.subject import Issue, Subject

_ROOM_TO_SIGN = 40
_MOST_PROBLEMS = 2000


def status_of(issue: Issue | None) -> Paragraph:
    if issue is None:
        return Paragraph(_("Working copy: not a revision, and not reviewed"), "warn")
    if issue.is_imported:
        words = _(
            "Revision {number}: imported from a file, and not signed on this server", number=issue.number
        )
        return Paragraph(words, "warn")
    if issue.state == "approved":
        return Paragraph(_("Revision {number}: approved", number=issue.number), "good")
    if issue.state == "review":
        return Paragraph(_("Revision {number}: in review, not approved", number=issue.number), "warn")
    return Paragraph(_("Revision {number}: draft, not approved", number=issue.number), "warn")


def _hash(subject: Subject) -> tuple[str, str]:
    if subject.issue:
        return _("Revision's hash"), subject.issue.hash
    return _("Document's hash"), subject.result.document_hash


def footer(subject: Subject) -> str:
    return f"{status_of(subject.issue).text} · {_hash(subject)[1][:12]}"


def cover(subject: Subject) -> Blocks:
    issue = subject.issue
    yield from facts(
        (_("Revision"), issue.name if issue else ""),
        (_("Printed on"), format_date(subject.printed_on)),
        _hash(subject),
    )
    signed = {one.action: one for one in issue.signatures} if issue and not issue.is_imported else {}
    rows: list[Row] = []
    for role, one in ((_("Prepared by"), signed.get("frozen")), (_("Approved by"), signed.get("approved"))):
        rows.append(
            [Cell(role, tone="strong"), one.name if one else "", format_date(one.day) if one else "", ""]
        )
    yield from table("", ["", _("Name"), _("Date"), _("Signature")], rows, row_height=_ROOM_TO_SIGN)


def problems(_study: Study, result: Result) -> Blocks:
    if not result.problems:
        yield Paragraph(_("The calculation found nothing missing and nothing to check."))
    yield from table(
        "",
        [_("Severity"), _("Element"), _("Problem")],
        [
            [
                Cell(_("Missing"), tone="bad") if one.severity == "error" else Cell(_("Check"), tone="warn"),
                Cell(one.element or "", str(KINDS[one.kind].noun) if one.kind else ""),
                one.translated(),
            ]
            for one in result.problems[:_MOST_PROBLEMS]
        ],
    )
    if (more := len(result.problems) - _MOST_PROBLEMS) > 0:
        yield Paragraph(_("And {count} more.", count=more))


def traceability(subject: Subject) -> Blocks:
    result, issue = subject.result, subject.issue
    sampling = _(
        "{count} samples, seed {seed}.", count=format_whole(result.options.samples), seed=result.seed
    )
    yield from facts(
        (_("Status"), status_of(issue).text),
        (_("Revision's hash"), issue.hash if issue else ""),
        (_("Document's hash"), result.document_hash),
        (_("Calculated by"), f"Parapet {result.version}"),
        (_("Sampling"), sampling if result.options.samples else ""),
    )
    if issue:
        words = _(
            "The revision's hash is the SHA-256 of its document, its results and its workshop evidence. "
            "It is shown on the revision's page, and would differ if any of them did."
        )
        yield Paragraph(words, "muted")
        actions = {
            "frozen": _("Frozen"),
            "submitted": _("Sent for review"),
            "returned": _("Sent back"),
            "approved": _("Approved"),
        }
        yield from table(
            _("The review, as the imported file states it") if issue.is_imported else _("The review"),
            [_("Step"), _("Name"), _("Date"), _("Note")],
            [[actions[one.action], one.name, format_date(one.day), one.note] for one in issue.signatures],
        )
