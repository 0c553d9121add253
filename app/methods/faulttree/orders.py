"""Variable orders for a part. None is best on every tree, so large parts race several.

All are depth-first, which keeps related events close: A. Rauzy, "New algorithms for fault trees
analysis", Reliability Engineering and System Safety 40(3), 1993.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from app.methods.faulttree.modules import Part

# Real trees are far shallower; beyond this depth a part is mostly a chain.
_CHAIN_DEPTH = 50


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
    weights: dict[int, float] = {}
    depths: dict[int, int] = {}
    for node, gate in part.gates.items():
        # Floats, because shared gates make the count of leaves grow exponentially.
        weights[node] = sum(weights.get(edge >> 1, 1.0) for edge in gate.inputs)
        depths[node] = 1 + max(depths.get(edge >> 1, 0) for edge in gate.inputs)

    yield [_walk(part, part.tops, lambda node: -weights.get(node, 1.0))]
    if max(depths.values()) > _CHAIN_DEPTH:
        # With its far end on top, a chain would be copied whole for every link.
        yield [_walk(part, part.tops, lambda node: depths.get(node, 0))]
    if len(part.tops) > 1:
        # Repeats the shared gates, but the order that suits one top can be ruinous for the next.
        yield (_walk(part, [top]) for top in part.tops)


def _walk(part: Part, tops: list[int], rank: Callable[[int], float] | None = None) -> Walk:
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
