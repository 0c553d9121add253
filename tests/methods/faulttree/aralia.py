"""Just enough of Open-PSA XML to read the Aralia trees."""

from graphlib import TopologicalSorter
from xml.etree import ElementTree

from app.methods.faulttree.logic import Operator
from tests.methods.faulttree.trees import Tree


def read_tree(path):
    """The logic, with the top gate as its root, and the events' probabilities."""
    document = ElementTree.parse(path)
    events = {e.get("name"): float(e[0].get("value")) for e in document.iter("define-basic-event")}
    formulas = {gate.get("name"): gate[0] for gate in document.iter("define-gate")}
    nodes = {name: node for node, name in enumerate(events)}
    tree = Tree(len(events))

    def add(formula):
        if formula.get("name"):
            return nodes[formula.get("name")]
        return tree.add(Operator(formula.tag), [add(term) for term in formula], int(formula.get("min", 0)))

    uses = {name: [gate.get("name") for gate in formula.iter("gate")] for name, formula in formulas.items()}
    for name in TopologicalSorter(uses).static_order():
        nodes[name] = add(formulas[name])
    (top,) = formulas.keys() - {name for names in uses.values() for name in names}
    return tree.logic(nodes[top]), list(events.values())
