import math
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

from app.methods.faulttree.cut_sets import minimal_cut_sets
from app.methods.faulttree.diagram import build_diagram
from app.methods.faulttree.logic import DiagramTooLargeError
from tests.methods.faulttree.trees import Tree, chain, samples, tangle, truth_tables


def enumerate_cut_sets(table, events):
    minimal = []
    for state in np.flatnonzero(table).tolist():
        if not any(smaller & state == smaller for smaller in minimal):
            minimal.append(state)
    return sorted(tuple(event for event in range(events) if state >> event & 1) for state in minimal)


def test_cut_sets_match_enumeration():
    for logic, case in samples(300):
        diagram, tables = build_diagram(logic), truth_tables(logic)
        for root, node in enumerate(logic.roots):
            expected = enumerate_cut_sets(tables[node], logic.events)
            found = minimal_cut_sets(diagram, root)
            assert found.count == len(expected)
            assert found.by_order == Counter(map(len, expected))
            assert found.singles == tuple(events[0] for events in expected if len(events) == 1)
            assert sorted(events for events, _ in found.most_probable(case, 1000)) == expected
            largest = sorted((case[list(events)].prod() for events in expected), reverse=True)[:3]
            assert_allclose([chance for _, chance in found.most_probable(case, 3)], largest, rtol=1e-9)


def test_counts_beyond_64_bits_are_exact_and_ties_do_not_slow_the_search():
    tree = Tree(300)
    top = tree.all(*[tree.any(i, tree.all(i + 1, i + 2)) for i in range(0, 300, 3)])
    found = minimal_cut_sets(build_diagram(tree.logic(top)), 0)
    assert found.count == 2**100
    assert found.by_order == {100 + pairs: math.comb(100, pairs) for pairs in range(101)}
    assert [len(events) for events, _ in found.most_probable(np.full(300, 0.5), 5)] == [100] + [101] * 4


def test_a_tight_budget_gives_a_refusal_or_the_right_answer():
    logic = tangle(12)
    diagram, counts = build_diagram(logic), []
    for budget in range(150):
        try:
            counts.append(minimal_cut_sets(diagram, 0, node_budget=budget).count)
        except DiagramTooLargeError:
            continue
    assert len(counts) < 150
    assert set(counts) == {len(enumerate_cut_sets(truth_tables(logic)[-1], 12))}


def test_an_unknown_probability_cannot_be_ranked():
    tree = Tree(2)
    found = minimal_cut_sets(build_diagram(tree.logic(tree.any(0, 1))), 0)
    with pytest.raises(ValueError, match="between 0 and 1"):
        found.most_probable(np.array([0.1, np.nan]), 1)


def test_a_chain_of_ten_thousand_gates():
    found = minimal_cut_sets(build_diagram(chain(5_000)), 0)
    assert found.by_order == {2: 5_000}
    assert found.most_probable(np.linspace(0.5, 1, 5_001), 1) == [((0, 5_000), 0.5)]
