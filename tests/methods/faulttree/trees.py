"""Ways to state small trees, and their answers by brute force."""

from random import Random

import numpy as np

from app.methods.faulttree.diagram import build_diagram
from app.methods.faulttree.logic import Gate, Logic, Operator


class Tree:
    """Each method adds a gate and returns its node."""

    def __init__(self, events):
        self.events = events
        self.gates = []

    def add(self, operator, inputs, minimum=0):
        self.gates.append(Gate(operator, tuple(inputs), minimum))
        return self.events + len(self.gates) - 1

    def all(self, *inputs):
        return self.add(Operator.AND, inputs)

    def any(self, *inputs):
        return self.add(Operator.OR, inputs)

    def atleast(self, minimum, *inputs):
        return self.add(Operator.ATLEAST, inputs, minimum)

    def negate(self, node):
        return self.add(Operator.NOT, [node])

    def xor(self, left, right):
        return self.add(Operator.XOR, [left, right])

    def logic(self, *roots):
        return Logic(self.events, tuple(self.gates), roots)


def solve(logic, probabilities, **options):
    return build_diagram(logic, **options).probabilities(np.array([probabilities], float))[0]


def truth_tables(logic):
    """Each node's truth in each state, where bit `i` of the state is event `i`."""
    states = np.arange(2**logic.events)
    tables = [(states >> event) & 1 == 1 for event in range(logic.events)]
    for gate in logic.gates:
        votes = sum((tables[node].astype(int) for node in gate.inputs), np.zeros_like(states))
        tables.append(
            {
                Operator.AND: votes == len(gate.inputs),
                Operator.OR: votes > 0,
                Operator.ATLEAST: votes >= gate.minimum,
                Operator.NOT: votes == 0,
                Operator.XOR: votes == 1,
            }[gate.operator]
        )
    return tables


def enumerate_states(logic, probabilities):
    tables = truth_tables(logic)
    weights = np.ones(2**logic.events)
    for event, probability in enumerate(probabilities):
        weights *= np.where(tables[event], probability, 1 - probability)
    return np.array([weights[tables[root]].sum() for root in logic.roots])


def random_logic(random, events, gates, operators=tuple(Operator)):
    """Inputs are often nodes that nothing uses yet, so that modules arise beside shared events."""
    tree = Tree(events)
    unused = list(range(events))
    sharing = random.choice([0.05, 0.3, 0.9])
    for nodes in range(events, events + gates):
        operator = random.choice([*operators, Operator.AND, Operator.OR])
        count = {Operator.NOT: 1, Operator.XOR: 2}.get(operator, random.randint(2, 5))
        inputs = [
            unused.pop(random.randrange(len(unused)))
            if unused and random.random() > sharing
            else random.randrange(nodes)
            for _ in range(count)
        ]
        unused.append(tree.add(operator, inputs, random.randint(1, count)))
    everything = range(events + gates)
    return tree.logic(*random.choice([everything, everything[-1:], unused, random.choices(everything, k=4)]))


def with_companions(random, operators=(Operator.NOT,)):
    """Random logic in which each AND or OR that has event `i` also has event `i + 4`."""
    logic = random_logic(random, 4, random.randint(3, 8), operators)
    tree = Tree(8)
    for gate in logic.gates:
        inputs = [node if node < 4 else node + 4 for node in gate.inputs]
        if gate.operator in (Operator.AND, Operator.OR):
            inputs += [node + 4 for node in inputs if node < 4]
        tree.add(gate.operator, inputs, gate.minimum)
    return tree.logic(*[node if node < 4 else node + 4 for node in logic.roots])


def tangle(events):
    """Random pairs, for which no order is good."""
    random = Random(1)
    tree = Tree(events)
    return tree.logic(tree.any(*[tree.all(*random.sample(range(events), 2)) for _ in range(3 * events)]))


def awkward_logic():
    """Always true, never true, a negated gate with two parents, one input, an event in every cut set."""
    tree = Tree(7)
    negated = tree.negate(tree.any(1, 2))
    return tree.logic(
        tree.any(0, tree.negate(0)),
        tree.all(0, tree.negate(0)),
        tree.any(tree.all(negated, 0), tree.all(negated, 3, 4), tree.all(5, 6)),
        negated,
        tree.any(3),
        tree.all(0, tree.any(3, tree.all(4, 5))),
    )


def samples(count):
    """Logic with unequal probabilities, some of them extreme. Every other one is coherent."""
    yield awkward_logic(), np.linspace(0.05, 0.7, 7)
    for seed in range(count):
        random = Random(seed)
        operators = tuple(Operator) if seed % 2 else (Operator.ATLEAST,)
        logic = random_logic(random, random.randint(1, 10), random.randint(1, 14), operators)
        extremes = [0.0, 1e-13, 1 - 1e-13, 1.0] if seed % 3 == 0 else []
        yield logic, np.array([random.choice([*extremes, random.random()]) for _ in range(logic.events)])
        if seed % 4 < 2:
            yield with_companions(random, operators), np.array([random.random() for _ in range(8)])


def chain(length):
    """Event 0 and any other, as a chain of gates that is one module."""
    tree = Tree(length + 1)
    top = tree.all(0, 1)
    for event in range(2, length + 1):
        top = tree.all(0, tree.any(top, event))
    return tree.logic(top)
