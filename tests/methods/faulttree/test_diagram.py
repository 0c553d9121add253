import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from app.methods.faulttree.diagram import build_diagram
from app.methods.faulttree.logic import DiagramTooLargeError, Logic
from tests.methods.faulttree.trees import Tree, solve

LONG = 10_000


def test_each_operator_matches_its_closed_form():
    tree = Tree(3)
    roots = tree.all(0, 1), tree.any(0, 1), tree.negate(0), tree.xor(0, 1), tree.atleast(2, 0, 1, 2)
    assert_allclose(solve(tree.logic(*roots), [0.1, 0.2, 0.3]), [0.02, 0.28, 0.9, 0.26, 0.098], rtol=1e-14)


def test_the_bridge_network_counts_shared_events_once():
    tree = Tree(5)
    top = tree.any(tree.all(0, 1), tree.all(2, 3), tree.all(0, 4, 3), tree.all(1, 4, 2))
    q = 0.1
    assert_allclose(solve(tree.logic(top), [q] * 5), 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5, rtol=1e-14)


def test_empty_gates_are_constants_that_other_gates_can_use():
    tree = Tree(1)
    yes, no = tree.all(), tree.any()
    roots = yes, no, tree.all(yes, 0), tree.xor(yes, 0), tree.xor(0, no), tree.atleast(2, yes, no, 0)
    assert solve(tree.logic(*roots), [0.25]).tolist() == [1, 0, 0.25, 0.75, 0.25, 0.25]


def test_roots_may_be_events_and_may_repeat():
    assert solve(Logic(2, (), (1, 0, 1)), [0.1, 0.2]).tolist() == [0.2, 0.1, 0.2]


@pytest.mark.parametrize(("cases", "events", "roots"), [(0, 1, (0,)), (2, 0, ()), (2, 3, ())])
def test_nothing_to_calculate_gives_an_empty_answer(cases, events, roots):
    answers = build_diagram(Logic(events, (), roots)).probabilities(np.zeros((cases, events)))
    assert answers.shape == (cases, len(roots))


def test_the_negation_of_a_nearly_sure_gate_keeps_its_digits():
    tree = Tree(60)
    nearly_sure = tree.any(*range(59))
    roots = tree.negate(nearly_sure), tree.all(tree.negate(nearly_sure), 59)
    assert_allclose(solve(tree.logic(*roots), [0.75] * 60), [0.25**59, 0.75 * 0.25**59], rtol=1e-14)


def test_an_or_of_rare_events_keeps_its_digits():
    tree = Tree(2)
    assert_allclose(solve(tree.logic(tree.any(0, 1)), [1e-20, 2e-20]), 3e-20, rtol=1e-14)


def test_an_unknown_event_is_never_taken_as_zero():
    tree = Tree(3)
    answers = solve(tree.logic(tree.any(0, 1), tree.all(0, 1), tree.any(1, 2)), [math.nan, 0, 0.5])
    assert_allclose(answers, [math.nan, math.nan, 0.5], equal_nan=True)


def test_many_cases_are_kept_apart_in_any_memory_layout():
    tree = Tree(2)
    cases = np.random.default_rng(1).random((2, 1001)).T
    cases[::7, 0] = math.nan
    answers = build_diagram(tree.logic(tree.all(0, 1))).probabilities(cases)
    assert_allclose(answers[:, 0], cases.prod(axis=1), equal_nan=True)


@pytest.mark.parametrize("cases", [[0.1, 0.2], [[0.1]], [[0.1, 1.5]], [[-0.1, 0.2]], [[math.inf, 0.2]]])
def test_anything_but_a_table_of_probabilities_is_refused(cases):
    with pytest.raises(ValueError, match=r"shape|between 0 and 1"):
        build_diagram(Logic(2, (), (0,))).probabilities(np.array(cases))


def test_wide_gates():
    tree = Tree(LONG)
    q = 1e-4
    none, one = (1 - q) ** LONG, LONG * q * (1 - q) ** (LONG - 1)
    logic = tree.logic(tree.any(*range(LONG)), tree.atleast(2, *range(LONG)))
    assert_allclose(solve(logic, [q] * LONG, node_budget=10 * LONG), [1 - none, 1 - none - one], rtol=1e-10)


def test_a_vote_too_large_to_write_out_is_refused():
    tree = Tree(LONG)
    with pytest.raises(DiagramTooLargeError, match="5000 out of 10000"):
        build_diagram(tree.logic(tree.atleast(LONG // 2, *range(LONG))))


def test_a_long_chain_of_modules():
    tree = Tree(LONG)
    top, expected = 0, 1e-4
    for event in range(1, LONG):
        if event % 2:
            top, expected = tree.any(top, event), expected + (1 - expected) * 1e-4
        else:
            top, expected = tree.all(top, event), expected * 0.9999
    probabilities = [1e-4 if event % 2 or not event else 0.9999 for event in range(LONG)]
    assert_allclose(solve(tree.logic(top), probabilities), expected, rtol=1e-10)


def test_a_long_chain_tied_together_by_a_shared_event():
    tree = Tree(LONG)
    links = [tree.all(0, 1)]
    for event in range(2, LONG):
        links.append(tree.any(links[-1], tree.all(0, event)))
    expected = 0.5 * -np.expm1(np.arange(1, LONG) * math.log1p(-1e-4))
    answers = solve(tree.logic(*links), [0.5] + [1e-4] * (LONG - 1), node_budget=50 * LONG)
    assert_allclose(answers, expected, rtol=1e-10)
