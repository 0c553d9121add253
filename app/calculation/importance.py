"""What a figure owes to each event, each cut set and each RIF."""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from app.calculation.findings import CutSet, CutSets, FactorSwing, Importance, Ratio
from app.calculation.result import CASES, Case
from app.calculation.revision import Array, Changes
from app.calculation.trial import Evaluation, Target, Trial
from app.document.factors import shares_of
from app.methods.faulttree.cut_sets import minimal_cut_sets
from app.methods.faulttree.importance import conditionals

MOST_CUT_SETS_LISTED = 50
_FACTORS_AT_ONCE = 50


def _ratio(above: float, below: float) -> Ratio:
    if below == 0:
        return "inf" if above > 0 else None
    return "inf" if math.isinf(ratio := above / below) else ratio


class Dissection:
    """Targets that share a root of the diagram, as a barrier and its top gate do, share the work."""

    def __init__(self, trial: Trial, points: Mapping[Case, Evaluation]) -> None:
        assert trial.solver.diagram is not None
        self._trial, self._points, self._diagram = trial, points, trial.solver.diagram
        self._names = trial.solver.structure.names
        self._first_root: dict[int, int] = {}
        self._cut_sets = cache(self._find_cut_sets)

    def _root(self, target: Target) -> int:
        structure = self._trial.solver.structure
        part, key = target
        if part == "barriers":
            root = structure.barriers[key, "fails"]
        else:
            root = structure.gates[key] if part == "gates" else structure.scenarios[key]
        return self._first_root.setdefault(int(self._diagram.roots[root]), root)

    def _scale(self, target: Target, case: Case) -> float:
        return float(self._points[case].initiator(target[1])) if target[0] == "scenarios" else 1.0

    def _probabilities(self, case: Case) -> Array:
        # What is unknown lies outside the roots that are asked about.
        probabilities: Array = np.nan_to_num(self._points[case].basic[0])
        return probabilities

    def is_known(self, target: Target, case: Case) -> bool:
        return not math.isnan(self._points[case].of(target)[0])

    def importance(self, target: Target, case: Case) -> dict[str, Importance] | None:
        if not self.is_known(target, case):
            return None
        probabilities, scale = self._probabilities(case), self._scale(target, case)
        found = conditionals(self._diagram, self._root(target), probabilities)
        top = found.probability
        ranked = {}
        columns = (
            found.events,
            probabilities[found.events],
            found.birnbaum,
            found.if_failed,
            found.if_working,
        )
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for event, own, birnbaum, failed, working in sorted(rows, key=lambda row: -abs(row[1] * row[2])):
            # P − P(working) is exactly own × Birnbaum, which needs no subtraction.
            share = own * birnbaum / top if top else None
            ranked[self._names[event]] = Importance(
                probability=own,
                birnbaum=birnbaum * scale,
                criticality=share,
                fussell_vesely=share,
                diagnostic=own * failed / top if top else None,
                raw=_ratio(failed, top),
                rrw=_ratio(top, working),
            )
        return ranked

    def _find_cut_sets(self, root: int, *cases: Case) -> CutSets:
        found = minimal_cut_sets(self._diagram, root)
        chances = {case: self._probabilities(case) for case in cases}

        def listed(case: Case) -> list[CutSet]:
            return [
                CutSet(
                    events=sorted(self._names[event] for event in events),
                    **{one: float(chances[one][list(events)].prod()) for one in cases},
                )
                for events, _probability in found.most_probable(chances[case], MOST_CUT_SETS_LISTED)
            ]

        revised = listed("revised") if "revised" in cases else []
        is_unrevised = len(cases) == 2 and np.array_equal(chances["generic"], chances["revised"])
        return CutSets(
            count=found.count,
            by_order=found.by_order,
            single_points=[self._names[event] for event in found.singles],
            most_probable=revised,
            most_probable_generic=revised
            if is_unrevised
            else listed("generic")
            if "generic" in cases
            else [],
        )

    def cut_sets(self, target: Target) -> CutSets | None:
        """They need the logic to be finished, but not the numbers."""
        root, structure = self._root(target), self._trial.solver.structure
        if target[0] == "scenarios" and not all(
            p.outcome for p in self._trial.study.scenario[target[1]].paths()
        ):
            return None
        if len(self._names) < structure.logic.events:
            finished = np.where(np.arange(structure.logic.events) < len(self._names), 0.5, np.nan)
            if np.isnan(self._diagram.probabilities(finished[None])[0, root]):
                return None
        cases = [case for case in CASES if self.is_known(target, case)]
        found = self._cut_sets(root, *cases).model_copy(deep=target[0] == "scenarios")
        if target[0] == "scenarios":
            for cut_set in {
                id(one): one for one in found.most_probable + found.most_probable_generic
            }.values():
                for case in cases:
                    setattr(cut_set, case, getattr(cut_set, case) * self._scale(target, case))
        return found


def factor_swings(trial: Trial, targets: Sequence[Target]) -> dict[Target, dict[str, FactorSwing]]:
    """Each target's figure with one RIF at A, and at F, on every event. The widest swing comes first."""
    study = trial.study
    swings: dict[Target, dict[str, FactorSwing]] = {target: {} for target in targets}
    for start in range(0, len(study.factors), _FACTORS_AT_ONCE):
        places = {
            factor.id: 2 * n for n, factor in enumerate(study.factors[start : start + _FACTORS_AT_ONCE])
        }
        changes = Changes(2 * len(places))
        for event in study.events:
            for influence in event.influences:
                if (place := places.get(influence.factor)) is not None:
                    extremes = [shares_of("A"), shares_of("F")]
                    changes.set_score(event.id, influence.factor, extremes, slice(place, place + 2))
        found = trial.evaluate(changes)
        for target in targets:
            for factor, (best, worst) in zip(places, found.of(target).reshape(-1, 2).tolist(), strict=True):
                if abs(worst - best) > 1e-12 * max(best, worst):
                    swings[target][factor] = FactorSwing(best=best, worst=worst)
    return {
        target: dict(sorted(found.items(), key=lambda item: -abs(item[1].worst - item[1].best)))
        for target, found in swings.items()
    }
