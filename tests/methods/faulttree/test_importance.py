import numpy as np
from numpy.testing import assert_allclose

from app.methods.faulttree.diagram import build_diagram
from app.methods.faulttree.importance import conditionals
from tests.methods.faulttree.trees import Tree, chain, enumerate_states, samples


def test_conditionals_match_enumeration_to_their_last_digits():
    for logic, case in samples(150):
        diagram = build_diagram(logic)
        exact = enumerate_states(logic, case)
        failed, working = (
            np.array([enumerate_states(logic, row) for row in np.where(np.eye(logic.events), state, case)])
            for state in (1.0, 0.0)
        )
        for root in range(len(logic.roots)):
            found = conditionals(diagram, root, case)
            assert_allclose(found.probability, exact[root], rtol=1e-12)
            for answers, expected in ((found.if_failed, failed), (found.if_working, working)):
                every = np.full(logic.events, exact[root])
                every[found.events] = answers
                assert_allclose(every, expected[:, root], rtol=1e-12)
            assert_allclose(found.birnbaum, (failed - working)[found.events, root], atol=1e-14)


def test_a_tiny_remainder_keeps_its_digits():
    tree = Tree(4)
    diagram = build_diagram(tree.logic(tree.any(tree.all(0, 1), tree.all(1, 2), tree.all(2, 3))))
    found = conditionals(diagram, 0, np.array([0.5, 0.5, 1e-7, 1e-7]))
    assert_allclose(found.if_working[1], 1e-14, rtol=1e-14)


def test_an_absorbed_event_is_left_out_and_may_be_unknown():
    tree = Tree(2)
    found = conditionals(build_diagram(tree.logic(tree.any(1, tree.all(0, 1)))), 0, np.array([np.nan, 0.2]))
    assert (found.probability, found.events.tolist(), found.birnbaum.tolist()) == (0.2, [1], [1.0])


def test_a_chain_of_ten_thousand_gates():
    found = conditionals(build_diagram(chain(5_000)), 0, np.full(5_001, 1e-4))
    assert found.if_working[0] == 0
    assert_allclose(found.birnbaum[1:], 1e-4 * (1 - 1e-4) ** 4_999, rtol=1e-9)
