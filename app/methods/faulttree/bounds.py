"""Lower and upper bounds on the roots' probabilities, for logic too large to solve exactly.

Each gate is enclosed between two truncated diagrams: one implies it, and it implies the other. That
holds whatever the probabilities, and for non-coherent logic too, since negation swaps the two.
"""

import threading
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from app.methods.faulttree.diagram import NODE_BUDGET, check_budget, checked_cases
from app.methods.faulttree.formula import FALSE, TRUE, simplify
from app.methods.faulttree.kernels import Floats
from app.methods.faulttree.logic import DiagramTooLargeError, Gate, Logic, Operator
from app.methods.faulttree.modules import Part, split
from app.methods.faulttree.orders import Walk, plain_order, rival_walks
from app.methods.faulttree.truncation import Enclosure, Truncation

# Work is counted in pairs of nodes and not in seconds, so that the same logic gives the same bounds.
_WORK_PER_NODE = 1.5
_WORK_PER_STEP = 50
_FIRST_TOLERANCE = 1e-4
# Widens the answer by more than rounding can have moved it.
_ROUNDING = 1e-10
_CLOSE_ENOUGH = 1e-9

# By edge of the formula, an array (2, cases): the lower and the upper bound.
_Known = dict[int, Floats]

# The latest answers, so that an edit which changes no number does not spend the work again.
_MOST_KEPT = 8
_kept: dict[tuple[Logic, int, int, bytes], tuple[Floats, Floats]] = {}
_lock = threading.Lock()


def bounds(
    logic: Logic,
    probabilities: Floats,
    *,
    node_budget: int = NODE_BUDGET,
    progress: Callable[[float], None] | None = None,
) -> tuple[Floats, Floats]:
    """From the events' probabilities (cases, events) to the roots' lower and upper bounds (cases, roots).

    Time and memory grow with `node_budget`. A root is NaN where an event under it is. The bounds are
    tightest for cases near the average of them all.
    """
    check_budget(node_budget)
    cases = checked_cases(probabilities, logic.events)
    if not cases.shape[0] or not logic.roots:
        return np.empty((len(cases), len(logic.roots))), np.empty((len(cases), len(logic.roots)))
    key = logic, node_budget, len(cases), cases.tobytes()
    with _lock:
        found = _kept.pop(key, None)
    lower, upper = found or _enclose(logic, cases, node_budget, progress)
    with _lock:
        _kept[key] = lower, upper
        while len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    if progress:
        progress(1.0)
    return lower.copy(), upper.copy()


def _enclose(
    logic: Logic, cases: Floats, node_budget: int, progress: Callable[[float], None] | None
) -> tuple[Floats, Floats]:
    # An event that is 0 or 1 in every case may switch off much of the logic.
    is_constant = (cases == 0).all(axis=0) | (cases == 1).all(axis=0)
    formula = simplify(logic, {int(event): bool(cases[0, event]) for event in np.flatnonzero(is_constant)})
    known: _Known = {}
    unknown = {}
    for node, chance in enumerate([np.ones(len(cases)), *cases.T]):
        unknown[node] = np.isnan(chance)
        known[2 * node] = np.tile(np.where(unknown[node], 0.5, chance), (2, 1))
        known[2 * node + 1] = 1.0 - known[2 * node]
    for node, gate in formula.gates.items():
        unknown[node] = np.any([unknown[edge >> 1] for edge in gate.inputs], axis=0)

    parts = list(split(formula))
    gates = sum(len(part.gates) for part in parts if len(part.gates) > 1)
    effort = _Effort(node_budget, gates, progress)
    for part in parts:
        known.update(_tighten(part, known, effort))
    answers = np.array([np.where(unknown[edge >> 1], np.nan, known[edge]) for edge in formula.roots])
    return answers[:, 0].T * (1 - _ROUNDING), np.minimum(answers[:, 1].T * (1 + _ROUNDING), 1.0)


class _Effort:
    """Shares the work among the parts by their gates. What one leaves over goes to the next."""

    def __init__(self, budget: int, gates: int, progress: Callable[[float], None] | None) -> None:
        self.room = budget // 2  # these nodes carry their probabilities
        self._left = self._whole = int(_WORK_PER_NODE * budget) + 1
        self._gates = gates
        self._progress = progress

    def claim(self, gates: int) -> int:
        share = self._left * gates // max(gates, self._gates)
        self._gates -= gates if gates > 1 else 0
        return share

    def spend(self, work: int) -> None:
        self._left = max(0, self._left - work)
        if self._progress:
            self._progress(1 - self._left / self._whole)


def _tighten(part: Part, known: _Known, effort: _Effort) -> _Known:
    """Truncate less and less, until the bounds meet or the part's share of the work is spent."""
    work = effort.claim(len(part.gates))
    steps = sum(len(gate.inputs) * max(1, gate.minimum) for gate in part.gates.values())
    walks = list(plain_order(part))
    # Most parts are small enough to need no truncation, and are solved even if the work is spent.
    room = min(effort.room, 256 + 32 * steps)
    with suppress(DiagramTooLargeError):
        return _Pass(part, walks[0], known, 0.0, room, max(work, 8 * room)).run()

    best = _by_gates(part, known)
    walks.extend(rival_walks(part))
    tolerance, left, previous = _FIRST_TOLERANCE, work, work
    while tolerance > 1e-300 and _gap(best) > _CLOSE_ENOUGH:
        outcomes = []
        for walk in walks:
            attempt = _Pass(part, walk, known, tolerance, min(effort.room, left), left)
            with suppress(DiagramTooLargeError):
                found = attempt.run()
                outcomes.append((_gap(found) * attempt.work, attempt.work, attempt.size, walk))
                for edge, (lower, upper) in found.items():
                    best[edge] = np.array(
                        [np.maximum(best[edge][0], lower), np.minimum(best[edge][1], upper)]
                    )
            left = max(0, left - attempt.work)
            effort.spend(attempt.work)
            del attempt
        if not outcomes:
            break
        _, spent, size, walk = min(outcomes, key=lambda outcome: outcome[0])
        if spent > work / 100:
            walks = [walk]
        # A tenth of the tolerance is expected to cost as many times more as it did last time.
        growth = max(1.2, spent / previous)
        affordable = 0.9 * min(left / spent, effort.room / max(1, size))
        if affordable < growth**0.3:
            break
        tolerance /= 10 ** min(1.0, np.log(affordable) / np.log(growth))
        previous = spent
    return best


def _gap(found: _Known) -> float:
    """The widest relative gap."""
    return max(float(((upper - lower) / np.maximum(upper, 1e-300)).max()) for lower, upper in found.values())


def _by_gates(part: Part, known: _Known) -> _Known:
    """The Boole-Fréchet bounds, which hold however a gate's inputs depend on each other."""
    found: _Known = {}
    for node in sorted(part.gates):
        gate = part.gates[node]
        true, false = (
            np.array([(found if edge in found else known)[edge ^ side][1] for edge in gate.inputs])
            for side in (0, 1)
        )
        if gate.operator is Operator.XOR:
            at_most = np.minimum(true, false[::-1]).sum(0), np.minimum(*true) + np.minimum(*false)
        else:
            needed = gate.minimum if gate.operator is Operator.ATLEAST else len(gate.inputs)
            at_most = _most(true, needed), _most(false, len(gate.inputs) - needed + 1)
        for side in (0, 1):
            found[2 * node + side] = np.clip([1 - _ROUNDING - at_most[1 - side], at_most[side]], 0, 1)
    return {edge: found[edge] for node in part.outputs for edge in (2 * node, 2 * node + 1)}


def _most(chances: Floats, needed: int) -> Floats:
    """Rüger's bound on `needed` inputs being true: Markov's inequality without the likeliest few."""
    sums = np.sort(chances, axis=0).cumsum(axis=0)[-needed:]
    return np.asarray((sums / np.arange(1, needed + 1)[:, None]).min(axis=0))


class _Pass:
    """One part in one order at one tolerance."""

    def __init__(self, part: Part, walk: Walk, known: _Known, tolerance: float, room: int, work: int) -> None:
        self._part, self._walk, self._allowed = part, walk, work
        self._enclosures: dict[int, Enclosure] = {}
        self._levels: dict[int, int] = {}
        rows = [known[TRUE][0], known[FALSE][0]]
        self._doubts = []
        for node in walk.variables:
            (least, most), (least_not, most_not) = known[2 * node], known[2 * node + 1]
            self._levels[node] = len(rows)
            self._enclosures[node] = len(rows), len(rows)
            rows += least, most_not
            if (least != most).any() or (least_not != most_not).any():
                # A module known only within bounds is true by one variable, or in doubt by a second.
                gap = np.maximum(0, np.where(most < most_not, most - least, most_not - least_not))
                whole = np.maximum(gap + least_not, 1e-300)
                self._doubts.append(node)
                rows += gap / whole, least_not / whole
        self._variables = np.array(rows)
        self._truncation = Truncation(self._variables.mean(axis=1), tolerance, room, work)

    @property
    def work(self) -> int:
        return max(1, self._allowed - self._truncation.work)

    @property
    def size(self) -> int:
        return self._truncation.size

    def run(self) -> _Known:
        enclosures, levels = self._enclosures, self._levels
        for node in self._doubts:
            edge = levels[node]
            enclosures[node] = self._either((edge, edge), (FALSE, edge + 2))
        for node in self._walk.gates:
            gate = self._part.gates[node]
            edges = sorted(gate.inputs, key=lambda edge: levels[edge >> 1], reverse=True)
            levels[node] = levels[edges[-1] >> 1]
            inputs = [_not(enclosures[edge >> 1]) if edge & 1 else enclosures[edge >> 1] for edge in edges]
            enclosures[node] = self._gate(gate, inputs)
        outputs = self._part.outputs
        wanted = [edge for node in outputs for edge in (*enclosures[node], *_not(enclosures[node]))]
        answers = self._truncation.finish(wanted, self._variables).reshape(2 * len(outputs), 2, -1)
        return dict(zip([2 * node + side for node in outputs for side in (0, 1)], answers, strict=True))

    def _gate(self, gate: Gate, inputs: list[Enclosure]) -> Enclosure:
        if gate.operator is Operator.XOR:
            left, right = inputs
            return self._either(self._both(left, _not(right)), self._both(_not(left), right))
        if gate.operator is Operator.ATLEAST:
            reached = [(TRUE, TRUE)] + [(FALSE, FALSE)] * gate.minimum
            for taken, vote in enumerate(inputs, 1):
                lowest = max(1, gate.minimum - (len(inputs) - taken))
                for votes in range(min(taken, gate.minimum), lowest - 1, -1):
                    reached[votes] = self._either(self._both(vote, reached[votes - 1]), reached[votes])
            return reached[gate.minimum]
        while len(inputs) > 1:
            pairs = [self._both(inputs[i], inputs[i + 1]) for i in range(0, len(inputs) - 1, 2)]
            inputs = pairs + inputs[2 * len(pairs) :]
        return inputs[0]

    def _both(self, left: Enclosure, right: Enclosure) -> Enclosure:
        self._truncation.work -= _WORK_PER_STEP
        return self._truncation.both(left, right)

    def _either(self, left: Enclosure, right: Enclosure) -> Enclosure:
        return _not(self._both(_not(left), _not(right)))


def _not(enclosure: Enclosure) -> Enclosure:
    return enclosure[1] ^ 1, enclosure[0] ^ 1
