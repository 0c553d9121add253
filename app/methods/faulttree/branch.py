"""One root's share of a diagram, laid out module by module for the analyses that read it."""

from typing import NamedTuple

import numpy as np

from app.methods.faulttree.diagram import Diagram
from app.methods.faulttree.formula import FALSE, TRUE
from app.methods.faulttree.kernels import CONDITION, LEVEL, Integers, compact


class Branch(NamedTuple):
    """Seen from one root the modules form a tree: each event or module is tested at one level only.

    Module `i` has the rows from `rows[i]` to before `rows[i + 1]`, the last being its top, and
    likewise the levels from `levels[i]`. The root's own module comes last.
    """

    nodes: Integers
    top: int  # the root's edge
    rows: Integers
    levels: Integers
    variables: Integers  # for each level, the node of the event or module that it tests, or 0


def branch_of(diagram: Diagram, root: int) -> Branch:
    """The root must not be a constant."""
    fixed = diagram.events + 1
    top = int(diagram.roots[root])
    if top >> 1 < fixed:
        nodes = np.concatenate([diagram.nodes[:fixed], np.array([[1, TRUE, FALSE, top]], np.int32)])
        top = 2 * fixed
    else:
        nodes = diagram.nodes[: (top >> 1) + 1].copy()
        edges = np.array([top], np.int32)
        nodes = nodes[: fixed + compact(nodes, edges, np.zeros(len(nodes), np.int32), fixed, 4, fixed)]
        top = int(edges[0])

    tested = nodes[fixed:, CONDITION] >> 1
    is_top = np.zeros(len(nodes), bool)
    is_top[tested] = is_top[-1] = True
    rows = np.concatenate([[fixed], fixed + 1 + np.flatnonzero(is_top[fixed:])]).astype(np.int32)
    depths = np.maximum.reduceat(nodes[:, LEVEL], rows[:-1]) + 1
    levels = np.concatenate([[0], np.cumsum(depths)]).astype(np.int32)
    nodes[fixed:, LEVEL] += np.repeat(levels[:-1], np.diff(rows))
    variables = np.zeros(levels[-1], np.int32)
    variables[nodes[fixed:, LEVEL]] = tested
    return Branch(nodes, top, rows, levels, variables)
