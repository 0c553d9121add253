from random import Random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from app.methods.faulttree import assembly, orders
from app.methods.faulttree.diagram import build_diagram
from app.methods.faulttree.logic import DiagramTooLargeError
from app.methods.faulttree.program import write_program
from app.methods.faulttree.race import Attempt
from tests.methods.faulttree.trees import Tree, enumerate_states, random_logic, solve, tangle

PAIRS = 24
ANY_PAIR = 1 - 0.99**PAIRS


def any_pair(tree, shift=0):
    """Linear when the two events of each pair are adjacent, and exponential when they are far apart."""
    return tree.any(*[tree.all(i, PAIRS + (i + shift) % PAIRS) for i in range(PAIRS)])


@pytest.mark.parametrize("choice", range(6))
def test_every_order_is_right_however_often_it_is_interrupted(monkeypatch, choice):
    def crawl(part, solved, budget, report):
        candidates = [orders.plain_order(part), *orders.rival_orders(part)]
        attempt = Attempt(write_program(part, candidates[min(choice, len(candidates) - 1)], solved))
        allowance = 1
        while not attempt.advance(allowance):
            allowance += 3
        return attempt

    monkeypatch.setattr(orders, "_CHAIN_DEPTH", 0)
    monkeypatch.setattr(assembly, "race", crawl)
    for seed in range(60):
        random = Random(seed)
        logic = random_logic(random, 10, 20)
        case = [random.random() for _ in range(10)]
        assert_allclose(solve(logic, case), enumerate_states(logic, case), rtol=1e-12)


@pytest.mark.parametrize("budget", [1_000, 1_000_000], ids=["in turn", "side by side"])
def test_heaviest_first_rescues_a_bad_plain_order(budget):
    tree = Tree(2 * PAIRS)
    top = tree.all(tree.any(*range(PAIRS)), any_pair(tree))
    assert_allclose(solve(tree.logic(top), [0.1] * 2 * PAIRS, node_budget=budget), ANY_PAIR)


def test_roots_that_share_only_events_have_their_own_orders():
    tree = Tree(2 * PAIRS)
    logic = tree.logic(*[any_pair(tree, shift) for shift in (0, 7, 12)])
    assert build_diagram(logic).size <= 3 * 3 * PAIRS
    assert_allclose(solve(logic, [0.1] * 2 * PAIRS), ANY_PAIR)


def test_roots_that_share_a_gate_are_solved_apart_when_no_one_order_suits_them():
    tree = Tree(2 * PAIRS)
    shared = tree.any(0, tree.negate(0), 1)  # always true, which keeps the answer simple
    logic = tree.logic(*[tree.all(any_pair(tree, shift), shared) for shift in (0, 7, 12)])
    assert_allclose(solve(logic, [0.1] * 2 * PAIRS, node_budget=5_000), ANY_PAIR)


def test_a_tree_past_the_budget_is_refused():
    with pytest.raises(DiagramTooLargeError):
        build_diagram(tangle(200), node_budget=100_000)


def test_the_budget_covers_all_modules_together():
    tree = Tree(100)
    logic = tree.logic(tree.any(*[tree.all(event, event + 1) for event in range(0, 100, 2)]))
    assert build_diagram(logic, node_budget=150).size == 150
    with pytest.raises(DiagramTooLargeError):
        build_diagram(logic, node_budget=149)


def test_a_tight_budget_gives_a_refusal_or_the_right_answer():
    logic = tangle(10)
    case = np.linspace(0.05, 0.5, 10)
    answers = []
    for budget in range(300):
        try:
            answers.append(solve(logic, case, node_budget=budget)[0])
        except DiagramTooLargeError:
            continue
    assert 0 < len(answers) < 300
    assert_allclose(answers, enumerate_states(logic, case)[0], rtol=1e-12)


def test_progress_rises_to_one():
    shares = []
    build_diagram(tangle(50), progress=shares.append)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] == 1
