"""The Boolean logic of one or more fault trees, free of names and probabilities."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Operator(StrEnum):
    AND = "and"
    OR = "or"
    ATLEAST = "atleast"
    NOT = "not"
    XOR = "xor"


_AND, _OR = Operator.AND, Operator.OR


class Gate(NamedTuple):
    """AND of no inputs is true and OR of none is false. NOT has one input and XOR two.

    Only ATLEAST reads `minimum`, which runs from 1 to the number of inputs. An input that is
    listed twice has two votes.
    """

    operator: Operator
    inputs: tuple[int, ...]
    minimum: int = 0


@dataclass(frozen=True, slots=True)
class Logic:
    """Nodes 0 to `events - 1` are basic events, and node `events + i` is `gates[i]`.

    A gate's inputs are all earlier nodes. The roots are the nodes whose probabilities are wanted:
    events or gates, which may repeat and may be inputs of other roots.

    Invalid logic raises ValueError on construction, because the kernels check no bounds.
    """

    events: int
    gates: tuple[Gate, ...]
    roots: tuple[int, ...]

    def __post_init__(self) -> None:
        if not isinstance(self.events, int) or self.events < 0:
            raise ValueError(f"the number of events cannot be {self.events!r}")
        if not isinstance(self.gates, tuple):
            raise ValueError("the gates must be a tuple")
        for index, gate in enumerate(self.gates):
            _check_nodes(gate.inputs, self.events + index, "the inputs of gate", index)
            if gate.operator is not _AND and gate.operator is not _OR:
                _check_operator(gate, index)
        _check_nodes(self.roots, self.events + len(self.gates), "the roots")


class DiagramTooLargeError(Exception):
    """The exact solution needs more memory or work than the node budget allows."""


def _check_nodes(nodes: tuple[int, ...], limit: int, *what: object) -> None:
    # A list could change after it has been checked.
    if not isinstance(nodes, tuple):
        raise ValueError(f"{' '.join(map(str, what))} must be a tuple")
    for node in nodes:
        if not isinstance(node, int) or not 0 <= node < limit:
            raise ValueError(
                f"{' '.join(map(str, what))} must be among the first {limit} nodes, and {node!r} is not"
            )


def _check_operator(gate: Gate, index: int) -> None:
    count = len(gate.inputs)
    if not isinstance(gate.operator, Operator):
        raise ValueError(f"gate {index} has the unknown operator {gate.operator!r}")
    if gate.operator is Operator.NOT and count != 1:
        raise ValueError(f"gate {index} is NOT and needs one input, not {count}")
    if gate.operator is Operator.XOR and count != 2:
        raise ValueError(f"gate {index} is XOR and needs two inputs, not {count}")
    if gate.operator is Operator.ATLEAST and not (
        isinstance(gate.minimum, int) and 1 <= gate.minimum <= count
    ):
        raise ValueError(f"gate {index} cannot ask for at least {gate.minimum!r} of {count} inputs")
