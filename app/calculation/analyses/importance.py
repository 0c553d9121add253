"""What a figure owes to each event, each cut set and each RIF."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial

import numpy as np

from app.calculation.averaging import Averaged, averages_of
from app.calculation.bora.failure_rates import undetected_rates
from app.calculation.cases import Array, Cases
from app.calculation.evaluator import Figures, evaluate
from app.calculation.model.model import Model, Target, Term
from app.calculation.result import CASES, Case, known
from app.calculation.result.findings import CutSet, CutSets, FactorSwing, Importance, Ratio
from app.document.bora.factors import shares_of
from app.methods.bora.courses import mean_of, mean_of_product
from app.methods.faulttree.cut_sets import minimal_cut_sets
from app.methods.faulttree.importance import Conditionals, conditionals, weighed_conditionals

MOST_CUT_SETS_LISTED = 50
_FACTORS_AT_ONCE = 50


def _ratio(above: float, below: float) -> Ratio:
    if below == 0:
        return "inf" if above > 0 else None
    return "inf" if math.isinf(ratio := above / below) else ratio


class Dissection:
    """Targets that share a root of the diagram, as a barrier and its top gate do, share the work."""

    def __init__(self, model: Model) -> None:
        assert model.solver.diagram is not None
        self._model, self._diagram, self._names = model, model.solver.diagram, model.structure.names
        self._first_root: dict[tuple[int, int | None], int] = {}
        self._conditionals = cache(self._find_conditionals)
        self._rates = cache(partial(undetected_rates, model))
        self._fails_unrated = cache(self._find_failing_unrated)
        self._cut_sets = cache(self._find_cut_sets)

    @cached_property
    def _figures(self) -> dict[Case, Figures]:
        return {case: evaluate(self._model, Cases(1, is_generic=case == "generic")) for case in CASES}

    @cached_property
    def _means(self) -> dict[Case, Array]:
        found = {}
        for case, figures in self._figures.items():
            means = figures.inputs.means[0].copy()
            for column, course in figures.inputs.courses.items():
                means[column] = np.ravel(mean_of(course))[0]
            # What is unknown lies outside the roots that are asked about.
            found[case] = np.nan_to_num(means[: self._diagram.events])
        return found

    def _root(self, term: Term) -> int:
        averaged = averages_of(self._model).roots.get(term.root)
        key = int(self._diagram.roots[term.root]), averaged.initiator if averaged else None
        return self._first_root.setdefault(key, term.root)

    def _frequency(self, term: Term, case: Case) -> float:
        return float(np.ravel(self._figures[case].frequency(term.root))[0])

    def folded(self, target: Target) -> set[int]:
        """The events at 0 or 1 that were taken as true or false, and so have no importance in it."""
        solver = self._model.solver
        return {event for term in self._model.terms(target) for event in solver.constants_under(term.root)}

    def is_known(self, target: Target, case: Case) -> bool:
        return not math.isnan(self._figures[case].of(target)[0])

    def _find_conditionals(self, root: int, case: Case) -> list[Conditionals]:
        """They add up to those of the average over time."""
        if (averaged := averages_of(self._model).roots.get(root)) is None:
            return [conditionals(self._diagram, root, self._means[case])]
        return list(self._along(Averaged.of(self._model, [root], averaged.initiator), case))

    def _along(self, part: Averaged, case: Case) -> Iterator[Conditionals]:
        sweep = part.sweep(self._figures[case].inputs)
        assert sweep is not None
        for stretch, table in sweep.tables():
            found = weighed_conditionals(part.diagram, 0, table[:, 0], stretch.weights[:, 0])
            yield found.renumbered(np.array(part.columns, np.intp))

    def pfh(self, barrier: str, case: Case) -> float | None:
        """Each undetected failure's rate while the part works, times the chance that it is then critical."""
        target: Target = ("barriers", barrier)
        (term,) = self._model.terms(target)
        rates = self._rates(case)
        if not self.is_known(target, case) or self._fails_unrated(case)[term.root] != 0:
            return None
        parts = self._conditionals(self._root(term), case)
        return known(sum(float(rates[one.events] @ np.maximum(one.birnbaum - one.owed, 0)) for one in parts))

    def _find_failing_unrated(self, case: Case) -> Array:
        """Each root's probability with every part that has a rate working, which PFH leaves out."""
        is_rated = self._rates(case) != 0
        found: Array = self._diagram.probabilities(np.where(is_rated, 0, self._means[case])[None])[0]
        return found

    def importance(self, target: Target, case: Case) -> dict[str, Importance] | None:
        if not self.is_known(target, case):
            return None
        parts = [
            (self._frequency(term, case), found)
            for term in self._model.terms(target)
            for found in self._conditionals(self._root(term), case)
        ]
        events = np.unique(np.concatenate([found.events for _scale, found in parts]))
        chances, sums, top = self._means[case][events], np.zeros((5, len(events))), 0.0
        for scale, found in parts:
            # An event that this part does not rest on leaves it as it is.
            own = np.outer([0, found.probability, found.probability, 0, 0], np.ones(len(events)))
            own[4] = found.probability * chances
            own[:, np.searchsorted(events, found.events)] = found.rows()
            sums, top = sums + scale * own, top + scale * found.probability
        ranked, folded = {}, self.folded(target)
        rows = zip(events.tolist(), chances.tolist(), *sums.tolist(), strict=True)
        for event, chance, birnbaum, failed, working, owed, together in sorted(
            (row for row in rows if row[0] not in folded), key=lambda row: -abs(row[5])
        ):
            ranked[self._names[event]] = Importance(
                probability=chance,
                birnbaum=birnbaum,
                criticality=owed / top if top else None,
                fussell_vesely=owed / top if top else None,
                diagnostic=together / top if top else None,
                raw=_ratio(failed, top),
                rrw=_ratio(top, working),
            )
        return ranked

    def _chance(self, events: tuple[int, ...], initiator: int | None, case: Case) -> float:
        """That they are all down together; in a scenario, at the moment of a demand."""
        inputs = self._figures[case].inputs
        columns = [*events, *([initiator] if initiator is not None else ())]
        if sum(column in inputs.courses for column in columns) < 2:
            return float(self._means[case][list(events)].prod())
        found = float(mean_of_product([inputs.quantity(column) for column in columns]))
        return found if initiator is None or not found else found / float(inputs.means[0, initiator])

    def _find_cut_sets(self, root: int, *cases: Case) -> tuple[CutSets, dict[Case, list[CutSet]]]:
        found, averaged = minimal_cut_sets(self._diagram, root), averages_of(self._model).roots.get(root)
        initiator = averaged.initiator if averaged else None
        # They are sought by their means, and parts that are tested together may overtake others.
        sought = MOST_CUT_SETS_LISTED * (2 if averaged else 1)

        @cache
        def listed(events: tuple[int, ...]) -> CutSet:
            chances = {case: known(self._chance(events, initiator, case)) for case in cases}
            return CutSet.model_validate(
                {"events": sorted(self._names[event] for event in events), **chances}
            )

        best: dict[Case, list[CutSet]] = {}
        for case in cases:
            is_same = best and np.array_equal(self._means["generic"], self._means["revised"])
            sets = () if is_same else found.most_probable(self._means[case], sought)
            best[case] = best["generic"] if is_same else [listed(events) for events, _chance in sets]
        singles = [self._names[event] for event in found.singles]
        counts = CutSets(
            count=found.count,
            by_order=found.by_order,
            single_points=singles,
            most_probable=[],
            most_probable_generic=[],
        )
        return counts, best

    def cut_sets(self, target: Target) -> CutSets | None:
        """They need the logic to be finished, but not the numbers. An outcome has its scenarios'."""
        terms = self._model.terms(target)
        if any(math.isnan(term.weight) or not self._finished[term.root] for term in terms):
            return None
        if any(self._is_unstarted(term) or term.root in self._diagram.unsolved for term in terms):
            return None
        cases = [case for case in CASES if self.is_known(target, case)]
        parts = [(term, *self._cut_sets(self._root(term), *cases)) for term in terms]

        def most_probable(case: Case) -> list[CutSet]:
            found = [
                CutSet.model_validate(
                    {
                        "events": [*self._starting(term), *one.events],
                        "scenario": term.scenario if target[0] == "outcomes" else None,
                    }
                    | {own: (one.of(own) or 0) * self._frequency(term, own) for own in cases}
                )
                if term.root in self._model.started
                else one
                for term, _counts, best in parts
                for one in best.get(case, ())
            ]
            return sorted(found, key=lambda one: -float(f"{one.of(case) or 0:.12g}"))[:MOST_CUT_SETS_LISTED]

        by_order = sum((Counter(counts.by_order) for _term, counts, _best in parts), Counter[int]())
        return CutSets(
            count=sum(by_order.values()),
            by_order=dict(sorted(by_order.items())),
            single_points=list(
                dict.fromkeys(key for _term, counts, _best in parts for key in counts.single_points)
            ),
            most_probable=most_probable("revised"),
            most_probable_generic=most_probable("generic"),
        )

    def _is_unstarted(self, term: Term) -> bool:
        """It stands for the cut sets of an initiator's gate that lack their initiating event."""
        scenario = self._model.study.scenario.get(term.scenario or "")
        return self._model.structure.started.get(term.root, "") is None and not (
            scenario and not scenario.initiator
        )

    def _starting(self, term: Term) -> list[str]:
        """A cut set names its initiating event only where the initiator is a gate."""
        event, scenario = (
            self._model.structure.started[term.root],
            self._model.study.scenario.get(term.scenario or ""),
        )
        return [event] if event and not (scenario and scenario.initiator == event) else []

    @cached_property
    def _finished(self) -> Array:
        """For each root, whether no unfinished gate or barrier bears on it."""
        if len(self._names) == self._diagram.events:
            return np.ones(len(self._diagram.roots))
        halves = np.where(np.arange(self._diagram.events) < len(self._names), 0.5, np.nan)
        finished: Array = 1.0 - np.isnan(self._diagram.probabilities(halves[None])[0])
        return finished


def factor_swings(model: Model, targets: Sequence[Target]) -> dict[Target, dict[str, FactorSwing]]:
    """Each target's figure with one RIF at A, and at F, on every event. The widest swing comes first."""
    swings: dict[Target, dict[str, FactorSwing]] = {target: {} for target in targets}
    factors = [factor.id for factor in model.study.factors if factor.id in model.influenced]
    for start in range(0, len(factors), _FACTORS_AT_ONCE):
        batch = factors[start : start + _FACTORS_AT_ONCE]
        cases = Cases(2 * len(batch))
        for place, factor in enumerate(batch):
            for event in model.influenced[factor]:
                cases.set_score(
                    event, factor, [shares_of("A"), shares_of("F")], slice(2 * place, 2 * place + 2)
                )
        figures = evaluate(model, cases, is_rough=True)
        for target in targets:
            for factor, (best, worst) in zip(batch, figures.of(target).reshape(-1, 2).tolist(), strict=True):
                if abs(worst - best) > 1e-12 * max(best, worst):
                    swings[target][factor] = FactorSwing(best=best, worst=worst)
    return {
        target: dict(sorted(found.items(), key=lambda item: -abs(item[1].worst - item[1].best)))
        for target, found in swings.items()
    }
