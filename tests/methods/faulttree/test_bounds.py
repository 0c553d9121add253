import numpy as np
import pytest
from numpy.testing import assert_allclose

from app.methods.faulttree import bounds as module
from app.methods.faulttree.bounds import bounds
from app.methods.faulttree.logic import Logic
from tests.methods.faulttree.trees import Tree, chain, enumerate_states, samples, solve, tangle


@pytest.mark.parametrize("budget", [0, 12, 40])
def test_bounds_enclose_the_exact_value_under_tiny_budgets(monkeypatch, budget):
    # Ample work in little room, so that truncated passes run and modules are left in doubt.
    monkeypatch.setattr(module, "_WORK_PER_NODE", 200)
    monkeypatch.setattr(module, "_FIRST_TOLERANCE", 0.1)
    apart = 0
    for logic, case in samples(80):
        cases = np.array([case, case[::-1] ** 3])
        exact = np.array([enumerate_states(logic, row) for row in cases])
        lower, upper = bounds(logic, cases, node_budget=budget)
        assert ((lower >= 0) & (lower <= exact) & (exact <= upper * (1 + 1e-14)) & (upper <= 1)).all()
        apart += (upper - lower > 1e-6).any()
    assert apart


def test_bounds_meet_when_there_is_room():
    for logic, case in samples(40):
        for bound in bounds(logic, case[None]):
            assert_allclose(bound[0], enumerate_states(logic, case), rtol=1e-8)


def test_more_room_gives_closer_bounds_on_a_tangle():
    logic, case = tangle(50), np.linspace(0.001, 0.02, 50)
    shares = []
    loose = bounds(logic, case[None], node_budget=50_000)
    close = bounds(logic, case[None], node_budget=500_000, progress=shares.append)
    assert loose[0] <= close[0] <= solve(logic, case) <= close[1] <= loose[1]
    assert close[1] < 1.01 * close[0]
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_an_unknown_event_spoils_only_its_own_roots_and_cases():
    tree = Tree(3)
    for bound in bounds(
        tree.logic(tree.any(0, 1), tree.all(1, 2)), np.array([[np.nan, 0.5, 0.2], [0, 1, 1]])
    ):
        assert_allclose(bound, [[np.nan, 0.1], [1, 1]], equal_nan=True)


def test_no_cases_give_an_empty_answer():
    assert bounds(Logic(1, (), (0,)), np.empty((0, 1)))[0].shape == (0, 1)


def test_a_chain_of_ten_thousand_gates():
    lower, upper = bounds(chain(5_000), np.full((1, 5_001), 1e-4), node_budget=1_000_000)
    assert lower <= 1e-4 * (1 - (1 - 1e-4) ** 5_000) <= upper <= 1.0001e-4


def test_bounds_are_worked_out_again_only_for_other_numbers(monkeypatch):
    logic, case = tangle(12), np.linspace(0.01, 0.2, 12)[None]
    case[0, 3] = np.nan
    runs, enclose = [], module._enclose
    monkeypatch.setattr(module, "_enclose", lambda *given: runs.append(given) or enclose(*given))
    bounds(logic, case)[0][:] = 0.5
    assert np.isnan(bounds(tangle(12), case.copy())).all()
    assert len(runs) == 1
    case[0, 3] = 0.3
    assert_allclose(bounds(logic, case)[1][0], solve(logic, case[0]), rtol=1e-8)
