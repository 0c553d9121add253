import subprocess
import sys

import pytest

from app.methods.faulttree.logic import Gate, Logic, Operator


@pytest.mark.parametrize(
    "gate",
    [
        Gate(Operator.AND, (0, 2)),
        Gate(Operator.AND, (0, 3)),
        Gate(Operator.OR, (-1,)),
        Gate(Operator.OR, (0.5,)),
        Gate(Operator.OR, [0, 1]),
        Gate(Operator.NOT, ()),
        Gate(Operator.NOT, (0, 1)),
        Gate(Operator.XOR, (0,)),
        Gate(Operator.XOR, (0, 1, 1)),
        Gate(Operator.ATLEAST, (0, 1)),
        Gate(Operator.ATLEAST, (0, 1), 3),
        Gate(Operator.ATLEAST, (0, 1), 1.5),
        Gate("nand", (0, 1)),
    ],
)
def test_an_invalid_gate_is_refused_by_number(gate):
    with pytest.raises(ValueError, match="gate 0"):
        Logic(2, (gate,), (2,))


@pytest.mark.parametrize("root", [-1, 2])
def test_a_root_must_exist(root):
    with pytest.raises(ValueError, match="roots"):
        Logic(2, (), (root,))


def test_the_number_of_events_cannot_be_negative():
    with pytest.raises(ValueError, match="events"):
        Logic(-1, (), ())


def test_equal_logic_is_one_cache_key():
    operators = [Operator.OR, Operator.OR, Operator.AND]
    assert len({Logic(2, (Gate(operator, (0, 1)),), (2,)) for operator in operators}) == 2


def test_stating_logic_loads_no_numeric_library(pytestconfig):
    code = "import sys, app.methods.faulttree.logic; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=pytestconfig.rootpath)
