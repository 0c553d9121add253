"""Random logic against the enumeration of every state."""

from random import Random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from app.methods.faulttree.diagram import build_diagram
from app.methods.faulttree.kernels import CONDITION, HIGH, LEVEL, LOW
from tests.methods.faulttree.trees import enumerate_states, random_logic, solve, truth_tables

logics = st.builds(random_logic, st.integers(0, 2**32).map(Random), st.integers(1, 11), st.integers(1, 25))
probabilities = st.one_of(st.floats(1e-15, 1), st.sampled_from([0.0, 1e-13, 1 - 1e-13, 1.0]))
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


@seeded
@given(logics, st.integers(0, 2**32))
def test_every_case_matches_enumeration(logic, seed):
    cases = np.random.default_rng(seed).random((3, logic.events))
    expected = [enumerate_states(logic, case) for case in cases]
    assert_allclose(build_diagram(logic).probabilities(cases), expected, rtol=1e-12)


@seeded
@given(logics, st.lists(probabilities, min_size=11, max_size=11))
def test_extreme_probabilities_keep_their_relative_precision(logic, case):
    case = case[: logic.events]
    answers = solve(logic, case)
    assert_allclose(answers, enumerate_states(logic, case), rtol=1e-12)
    assert ((answers >= 0) & (answers <= 1)).all()


@seeded
@given(logics)
def test_an_unknown_event_spoils_exactly_the_roots_it_can_change(logic):
    known = np.linspace(0, 1, logic.events)
    cases = np.where(np.eye(logic.events), np.nan, known)
    tables = truth_tables(logic)
    flipped = [np.arange(2**logic.events) ^ (1 << event) for event in range(logic.events)]
    depends = [[(tables[root] != tables[root][states]).any() for root in logic.roots] for states in flipped]
    expected = np.where(depends, np.nan, enumerate_states(logic, known))
    assert_allclose(build_diagram(logic).probabilities(cases), expected, rtol=1e-12, equal_nan=True)


@seeded
@given(logics)
def test_kept_nodes_are_reachable_reduced_and_ordered(logic):
    diagram = build_diagram(logic)
    reached = set(diagram.roots >> 1)
    for node in range(len(diagram.nodes) - 1, logic.events, -1):
        row = diagram.nodes[node]
        assert node in reached
        assert row[HIGH] != row[LOW]
        assert 0 < row[CONDITION] >> 1 < node
        for child in row[[HIGH, LOW]] >> 1:
            assert child == 0 or (child < node and diagram.nodes[child, LEVEL] > row[LEVEL])
        reached.update(row[[HIGH, LOW, CONDITION]] >> 1)
