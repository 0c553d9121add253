"""One page for those who decide."""

from app.calculation.analyses.corrections import corrections_of
from app.calculation.analyses.priorities import concerns_of
from app.calculation.result import Result
from app.calculation.result.findings import Analysed
from app.document.study import Study
from app.document.wording.vocabulary import VERDICTS
from app.language.messages import _
from app.language.numbers import format_percent
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Paragraph, Row, table
from app.reports.printing.cells import named
from app.reports.printing.chapters import analyses, human, plans, results
from app.reports.printing.subject import Subject

_WHOLE = 1 - 1e-9
_MOST_ROWS = 10


def corrections(subject: Subject) -> Blocks:
    if subject.today is None:
        return
    since = _(
        "Parapet's calculation has been corrected since this revision was frozen. "
        "The revision keeps its figures."
    )
    if found := corrections_of(subject.result, subject.today):
        words = (since, _("Today's calculation gives another verdict or band:"))
        yield Paragraph(" ".join([*words, *(one.worded(subject.study) for one in found)]), "bad")
    else:
        yield Paragraph(
            " ".join((since, _("Today's calculation gives the same verdicts and bands."))), "muted"
        )


def summary(study: Study, result: Result) -> Blocks:
    yield from _verdicts(study, result)
    yield from _chances(study, result)
    yield from _reservations(result)
    unwanted = [outcome for outcome in study.outcomes if study.is_unwanted(outcome.id)]
    # What is exceeded comes first, and is never left out.
    unwanted.sort(key=lambda one: (not results.is_exceeded(result, one), one.tolerable_frequency is None))
    shown = unwanted[: max(_MOST_ROWS, sum(bool(results.is_exceeded(result, one)) for one in unwanted))]
    yield from results.outcome_table(shown, result)
    yield from results.outcome_chart(shown, result)
    yield from _scenarios(study, result)
    yield from _best_measure(study, result)
    gates = [] if study.scenarios else study.free_gates()
    yield from results.gate_table(gates[:_MOST_ROWS], result, study.frequency_gates)
    yield from human.mission_table(study.missions[:_MOST_ROWS], result)
    yield from human.rate_table(study.experience[:_MOST_ROWS], result)
    for net in study.nets[:_MOST_ROWS]:
        yield from plans.indicator_table(net, result)
    lists = (unwanted, study.scenarios, gates, study.missions, study.experience, study.nets)
    if max(map(len, lists)) > _MOST_ROWS:
        yield Paragraph(
            _("This summary lists only some of the figures. The chapters give them all."), "muted"
        )
    if study.scenarios or study.gates:
        yield Paragraph(
            _(
                "Generic figures use the data as given. Revised ones allow for the conditions on this "
                "site, as scored on the risk influencing factors (RIFs). Verdicts are on the revised figures."
            ),
            "muted",
        )
    elif not any(lists):
        yield Paragraph(_("This study has no results yet."))


def _verdicts(study: Study, result: Result) -> Blocks:
    judged = [one for one in study.outcomes if one.tolerable_frequency]
    concerns = concerns_of(study, result)
    for concern in concerns[:_MOST_ROWS]:
        exceeded = concern.found.exceeded.revised
        lead = _("{place}: {cause}", place=concern.outcome.label, cause=f"{VERDICTS[exceeded]}.")
        advice = concern.advice() if result.measures and concern.found.revised else ""
        words = (lead, concern.standing(), concern.causes(study), advice)
        yield Paragraph(" ".join(filter(None, words)), "bad" if exceeded else "warn")
    if rest := [concern.outcome.label for concern in concerns[_MOST_ROWS:]]:
        yield Paragraph(_("Also not shown to be tolerable: {names}.", names=cells.listed(rest)), "warn")
    if judged and not concerns and result.outcomes:
        yield Paragraph(_("Every outcome that has a tolerable frequency is within it."), "good")
    if study.scenarios and not judged:
        yield Paragraph(_("No tolerable frequency is set, so this report gives no verdict."), "warn")


def _chances(study: Study, result: Result) -> Blocks:
    """What a verdict on the point value does not show."""
    chances = [
        f"{outcome.label} ({format_percent(found.uncertainty.exceedance)})"
        for outcome in study.outcomes
        if (found := result.outcomes.get(outcome.id))
        and found.exceeded.revised is False
        and found.uncertainty
        and found.uncertainty.exceedance
    ]
    if chances:
        words = _(
            "Allowing for uncertainty, these may still exceed their tolerable frequency: {names}.",
            names=cells.listed(chances),
        )
        yield Paragraph(words, "warn")


def _reservations(result: Result) -> Blocks:
    errors = sum(problem.severity == "error" for problem in result.problems)
    if any(
        found.is_only_bounded
        for part in (result.gates, result.barriers, result.scenarios)
        for found in part.values()
    ):
        yield Paragraph(
            _("Some figures are too costly to calculate exactly, and are given as bounds."), "warn"
        )
    if any(found.incomplete for found in result.missions.values()):
        words = _(
            "A figure marked “Incomplete” leaves out stories that are not quantified yet. Do not rely on it."
        )
        yield Paragraph(words, "warn")
    if any(found.assumed for found in result.events.values()):
        words = _(
            "A figure marked “Assumed frequency” rests on a frequency that nobody gave. Do not rely on it."
        )
        yield Paragraph(words, "warn")
    if errors:
        words = _(
            "Open problems: {errors} that leave a value uncalculated, and {warnings} to check. "
            "They are listed near the end of this report.",
            errors=errors,
            warnings=len(result.problems) - errors,
        )
        yield Paragraph(words, "warn")
    elif result.problems:
        yield Paragraph(
            _("Points to check, listed under “Open problems”: {count}.", count=len(result.problems))
        )


def _lead(study: Study, found: Analysed) -> Cell:
    """An event that is in every cut set, such as a barrier of one event, has 100% however reliable it is."""
    shares = [
        (study.event[key].label if key in study.event else key, one.fussell_vesely)
        for key, one in analyses.ranked(found)
        if one.fussell_vesely and one.fussell_vesely > 0
    ]
    always = [name for name, share in shares if share > _WHOLE]
    for name, share in shares:
        if share <= _WHOLE:
            beside = always and _("In every cut set: {names}", names=cells.listed(always, 3))
            return Cell(name, cells.lines(_("{share} of the frequency", share=format_percent(share)), beside))
    return Cell(cells.listed(always, 3), _("In every cut set") if always else "")


def _scenarios(study: Study, result: Result) -> Blocks:
    rows: list[Row] = []
    found = [(one, result.scenarios[one.id]) for one in study.scenarios if one.id in result.scenarios]
    found.sort(key=lambda pair: (-(pair[1].risk.revised or 0), -(pair[1].revised or 0)))
    for element, its in found[:_MOST_ROWS]:
        rows.append([named(element), *cells.pair(its), _lead(study, its)])
    heads = [_("Scenario"), *cells.pair_heads(), _("Largest contributor")]
    if any(its.risk.revised for _element, its in found):
        return table(_("Scenarios by their part in the risk index, with frequencies per year"), heads, rows)
    return table(_("Scenarios from the most frequent, per year"), heads, rows)


def _best_measure(study: Study, result: Result) -> Blocks:
    for key, one in result.measures.items():
        if one.rank == 1 and one.risk_removed and result.baseline and result.baseline.risk:
            yield Paragraph(
                _(
                    "The measure that lowers the risk index most for its cost is “{name}”: "
                    "it removes {share}.",
                    name=study.measure[key].label,
                    share=format_percent(one.risk_removed / result.baseline.risk),
                )
            )
