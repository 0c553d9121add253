"""Variable orders for a part. None is best on every tree, so large parts race several.

All are depth-first, which keeps related events close: A. Rauzy, "New algorithms for fault trees
analysis", Reliability Engineering and System Safety 40(3), 1993.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from app.methods.faulttree.modules import Part

# Real trees are far shallower; beyond this depth a part is mostly a chain.
_CHAIN_DEPTH = 50
# The thrifty walk holds a bit for each gate and variable, and ranks a gate's inputs again and again.
_MOST_BITS = 400_000_000
_MOST_RANKED_AGAIN = 32


class Walk(NamedTuple):
    variables: list[int]  # from the top level of the diagram down
    gates: list[int]  # each after its inputs


# One walk, or one for each top when the tops do not share their variables' levels.
Order = Iterable[Walk]


def plain_order(part: Part) -> Order:
    """Depth-first, with each gate's inputs as the author listed them."""
    return [_walk(part, part.tops)]


def rival_orders(part: Part) -> Iterator[Order]:
    """The orders worth trying once the plain one has proved costly."""
    for walk in rival_walks(part):
        yield [walk]
    if len(part.tops) > 1:
        # Repeats the shared gates, but the order that suits one top can be ruinous for the next.
        yield (_walk(part, [top]) for top in part.tops)


def rival_walks(part: Part) -> Iterator[Walk]:
    uses = Counter(edge >> 1 for gate in part.gates.values() for edge in gate.inputs)
    # Grouping inputs into one variable must not change which gate is the heaviest.
    weights: dict[int, float] = {node: float(width) for node, width in part.widths.items()}
    depths: dict[int, int] = {}
    for node, gate in part.gates.items():
        # Floats, because shared gates make the count of leaves grow exponentially.
        weights[node] = sum(weights.get(edge >> 1, 1.0) for edge in gate.inputs)
        depths[node] = 1 + max(depths.get(edge >> 1, 0) for edge in gate.inputs)

    heaviness = {node: -weights[node] for node in part.gates}
    # The smallest subtree first, and a gate's own variables last.
    yield _walk(part, part.tops, lambda node: (node not in heaviness, weights.get(node, 1.0), -uses[node]))
    # A gate's own variables first, the most shared on top.
    yield _walk(part, part.tops, lambda node: (node in heaviness, heaviness.get(node, -1.0), -uses[node]))
    if len(part.gates) * len(uses) <= _MOST_BITS:
        yield _thrifty_walk(part, uses)
    if max(depths.values()) > _CHAIN_DEPTH:
        # With its far end on top, a chain would be copied whole for every link.
        yield _walk(part, part.tops, lambda node: (depths.get(node, 0),))


def _thrifty_walk(part: Part, uses: Counter[int]) -> Walk:
    """Always enter the input that brings in the fewest new variables."""
    under = {node: 1 << bit for bit, node in enumerate(node for node in uses if node not in part.gates)}
    unplaced = (1 << len(under)) - 1
    for node, gate in part.gates.items():
        under[node] = 0
        for edge in gate.inputs:
            under[node] |= under[edge >> 1]

    def ranked(nodes: Iterable[int]) -> list[int]:
        return sorted(nodes, key=lambda node: ((under[node] & unplaced).bit_count(), -uses[node]))[::-1]

    walk = Walk([], [])
    seen = set()
    pending = [(0, ranked(part.tops))]
    while pending:
        parent, inputs = pending[-1]
        if not inputs:
            pending.pop()
            if pending:
                walk.gates.append(parent)
            continue
        if len(inputs) <= _MOST_RANKED_AGAIN:
            inputs[:] = ranked(inputs[::-1])
        if (node := inputs.pop()) not in seen:
            seen.add(node)
            if node in part.gates:
                pending.append((node, ranked(edge >> 1 for edge in part.gates[node].inputs)))
            else:
                walk.variables.append(node)
                unplaced ^= under[node]
    return walk


def _walk(part: Part, tops: list[int], rank: Callable[[int], tuple[float, ...]] | None = None) -> Walk:
    walk = Walk([], [])
    seen = set()
    pending = (sorted(tops, key=rank) if rank else tops)[::-1]
    while pending:
        node = pending.pop()
        if node < 0:
            walk.gates.append(~node)
        elif node not in seen:
            seen.add(node)
            if node in part.gates:
                inputs = [edge >> 1 for edge in part.gates[node].inputs]
                if rank:
                    inputs.sort(key=rank)
                pending.append(~node)
                pending.extend(reversed(inputs))
            else:
                walk.variables.append(node)
    return walk
