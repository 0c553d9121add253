from random import Random

import numpy as np
from numpy.testing import assert_allclose

from app.methods.faulttree.bounds import bounds
from app.methods.faulttree.formula import simplify
from app.methods.faulttree.logic import Operator
from app.methods.faulttree.modules import split
from tests.methods.faulttree.trees import Tree, enumerate_states, solve, with_companions


def test_events_that_always_appear_together_become_one_variable():
    tree = Tree(6)
    logic = tree.logic(tree.all(tree.any(0, 1, 2, 3), tree.any(2, 1, 0, 4), tree.any(3, 4, 5)))
    group, rest = split(simplify(logic))
    assert [len(gate.inputs) for gate in group.gates.values()] == [3]
    assert rest.widths == {group.tops[0]: 3}


def test_events_stay_apart_when_a_vote_or_a_negation_tells_them_apart():
    for operator, inputs in (Operator.ATLEAST, (0, 1, 4)), (Operator.XOR, (0, 1)), (Operator.NOT, (0,)):
        tree = Tree(5)
        third = tree.any(tree.add(operator, inputs, 2), 2, 3)
        logic = tree.logic(tree.all(tree.any(0, 1, 2), tree.any(0, 1, 3), third))
        assert len(list(split(simplify(logic)))) == 1


def test_grouped_events_give_the_enumerated_probabilities():
    grouped = 0
    for seed in range(150):
        random = Random(seed)
        logic = with_companions(random)
        case = np.array([random.random() for _ in range(logic.events)])
        exact = enumerate_states(logic, case)
        assert_allclose(solve(logic, case), exact, rtol=1e-12)
        assert_allclose(np.vstack(bounds(logic, case[None])), [exact, exact], rtol=1e-8)
        grouped += any(part.widths for part in split(simplify(logic)))
    assert grouped > 30
