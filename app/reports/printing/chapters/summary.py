"""One page for those who decide."""

from app.calculation.findings import Analysed
from app.calculation.result import Result
from app.document.study import Study
from app.language.messages import _
from app.language.numbers import format_percent
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Paragraph, Row, table
from app.reports.printing.cells import named
from app.reports.printing.chapters import analyses, human, plans, results

_WHOLE = 1 - 1e-9
_MOST_ROWS = 10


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
    yield from results.gate_table(gates[:_MOST_ROWS], result)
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
    judged = [
        (one.label, results.is_exceeded(result, one)) for one in study.outcomes if one.tolerable_frequency
    ]
    if exceeded := [name for name, verdict in judged if verdict]:
        yield Paragraph(_("Above the tolerable frequency: {names}.", names=cells.listed(exceeded)), "bad")
    if unknown := [name for name, verdict in judged if verdict is None]:
        yield Paragraph(_("No verdict can be given yet on: {names}.", names=cells.listed(unknown)), "warn")
    if judged and not (exceeded or unknown):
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
    if any(found.bounds for found in (*result.gates.values(), *result.barriers.values())):
        words = _("The fault trees are too large to solve exactly. Lower and upper bounds are given instead.")
        yield Paragraph(words, "warn")
    if any(found.incomplete for found in result.missions.values()):
        words = _(
            "A figure marked “Incomplete” leaves out stories that are not quantified yet. Do not rely on it."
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
    for element, found, _unit in analyses.targets_of(study, result)[: min(_MOST_ROWS, len(study.scenarios))]:
        rows.append([named(element), *cells.pair(found), _lead(study, found)])
    heads = [_("Scenario"), *cells.pair_heads(), _("Largest contributor")]
    return table(_("Scenarios from the most frequent, per year"), heads, rows)


def _best_measure(study: Study, result: Result) -> Blocks:
    total = result.baseline.total if result.baseline else None
    for key, one in result.measures.items():
        if one.rank == 1 and one.removed and total:
            yield Paragraph(
                _(
                    "The measure that removes most for its cost is “{name}”: it lowers the total by {share}.",
                    name=study.measure[key].label,
                    share=format_percent(one.removed / total),
                )
            )
