"""What to fix first: each outcome that is not shown tolerable, what drives it, and what would help."""

from dataclasses import dataclass

from app.calculation.result import OutcomeResult, Result
from app.calculation.result.findings import Comparison
from app.document.bora.scenarios import Outcome, Scenario
from app.document.measures import Measure
from app.document.study import Study
from app.document.wording.vocabulary import DOUBTS
from app.language.messages import _
from app.language.numbers import format_number, format_percent, format_short

_WHOLE = 1 - 1e-9
_MOST_DRIVERS = 3


@dataclass(frozen=True)
class Concern:
    outcome: Outcome
    found: OutcomeResult
    # The scenario that adds most, and its share.
    scenario: tuple[Scenario, float] | None
    # Events and common failures by their Fussell-Vesely importance, without those in `always`.
    drivers: list[tuple[str, float]]
    # Those that are in every cut set, and so have all of it however reliable they are.
    always: list[str]
    # The measure that lowers this outcome most, and the share that it removes.
    remedy: tuple[Measure, Comparison, float] | None

    @property
    def factor(self) -> float | None:
        """How many times its tolerable frequency it is. A result frozen under earlier rules does not say."""
        found = self.found
        return (
            None
            if found.revised is None or not found.tolerable_frequency
            else found.revised / found.tolerable_frequency
        )

    def standing(self) -> str:
        found, tolerable = self.found, format_number(self.found.tolerable_frequency)
        if self.factor is None:
            figure = _("The tolerable frequency is {tolerable} per year.", tolerable=tolerable)
        elif abs(self.factor - 1) < 0.01:
            figure = _(
                "At {figure} per year, it is within 1% of its tolerable frequency of {tolerable}.",
                figure=format_number(found.revised),
                tolerable=tolerable,
            )
        else:
            figure = _(
                "At {figure} per year, it is {factor} times its tolerable frequency of {tolerable}.",
                figure=format_number(found.revised),
                factor=format_short(float(f"{self.factor:.3g}")),
                tolerable=tolerable,
            )
        return f"{DOUBTS[doubt]} {figure}" if (doubt := found.not_shown.revised) else figure

    def causes(self, study: Study) -> str:
        def name(key: str) -> str:
            return study.event[key].label if key in study.event else key

        sentences = []
        if self.scenario:
            scenario, share = self.scenario
            named = f"{scenario.id} ({scenario.name})" if scenario.name else scenario.id
            sentences.append(
                _("Scenario {name} gives {share} of it.", name=named, share=format_percent(share))
            )
        if self.always:
            sentences.append(
                _("In every cut set: {names}.", names=", ".join(map(name, self.always[:_MOST_DRIVERS])))
            )
        if self.drivers:
            listed = ", ".join(f"{name(key)} ({format_percent(share)})" for key, share in self.drivers)
            sentences.append(_("Largest contributors: {names}.", names=listed))
        return " ".join(sentences)

    def advice(self) -> str:
        if self.remedy is None:
            return _("None of the study's measures lowers it.")
        measure, comparison, share = self.remedy
        words = {
            "name": f"{measure.id} ({measure.name})" if measure.name else measure.id,
            "share": format_percent(share),
        }
        if comparison.exceeded.get(self.outcome.id) is False:
            return _("{name} helps most: it removes {share}, which makes it tolerable.", **words)
        return _("{name} helps most: it removes {share}, which is not enough by itself.", **words)


def concerns_of(study: Study, result: Result) -> list[Concern]:
    """The furthest above its tolerable frequency comes first. Drivers and remedies need those analyses."""
    concerns = [
        _concern(study, result, outcome, found)
        for outcome in study.outcomes
        if (found := result.outcomes.get(outcome.id))
        and outcome.tolerable_frequency is not None
        and found.exceeded.revised is not False
    ]
    return sorted(concerns, key=lambda one: (not one.found.exceeded.revised, -(one.factor or 0)))


def _concern(study: Study, result: Result, outcome: Outcome, found: OutcomeResult) -> Concern:
    shares = [
        (scenario, part.revised / found.revised)
        for scenario in study.scenarios
        if found.revised and scenario.id in result.scenarios
        if (part := result.scenarios[scenario.id].outcomes.get(outcome.id)) and part.revised
    ]
    ranked = [(key, one.fussell_vesely or 0) for key, one in (found.importance or {}).items()]
    ranked.sort(key=lambda item: -item[1])
    remedies = [
        (study.measure[key], one, 1 - after / found.revised)
        for key, one in result.measures.items()
        if found.revised and key in study.measure and study.measure[key].status != "rejected"
        if (after := one.outcomes.get(outcome.id)) is not None and after < found.revised * _WHOLE
    ]
    return Concern(
        outcome,
        found,
        max(shares, key=lambda item: item[1], default=None),
        [(key, share) for key, share in ranked if 0.005 <= share <= _WHOLE][:_MOST_DRIVERS],
        [key for key, share in ranked if share > _WHOLE],
        max(remedies, key=lambda item: item[2], default=None),
    )
