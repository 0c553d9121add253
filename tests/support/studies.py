"""Studies as plain data, small or random."""

import copy
import math
import random

CASES = ("generic", "revised")
LETTERS = "ABCDEF"
OUTCOMES = [
    {"id": "fire", "severity": "major", "tolerable_frequency": 0.05},
    {"id": "leak"},
    {"id": "shutdown", "severity": "none"},
]


def tank(**lists):
    """Two barriers that share a valve. Keywords replace whole lists."""
    return {
        "format": 1,
        "title": "Tank",
        "factors": [{"id": "wear"}],
        "events": [
            {"id": "overfill", "frequency": 0.5},
            {
                "id": "sensor",
                "probability": 0.1,
                "influences": [{"factor": "wear", "weight": 6, "score": "D"}],
            },
            {"id": "operator", "probability": 0.2},
            {"id": "valve", "probability": 0.01},
        ],
        "gates": [
            {"id": "no-trip", "type": "or", "inputs": ["sensor", "valve"]},
            {"id": "no-action", "type": "or", "inputs": ["operator", "valve"]},
        ],
        "barriers": [{"id": "trip", "fails_when": "no-trip"}, {"id": "alarm", "fails_when": "no-action"}],
        "outcomes": [{"id": "spill", "severity": "serious", "tolerable_frequency": 0.02}],
        "scenarios": [
            {"id": "S", "initiator": "overfill", "barriers": ["trip", "alarm"], "outcome": "spill"}
        ],
    } | lists


def changed(data, kind, element_id, **fields):
    """A copy of the study's data with some fields of one element replaced."""
    data = copy.deepcopy(data)
    next(element for element in data[kind] if element["id"] == element_id).update(fields)
    return data


def random_study(seed, *, events=7, gates=7, coherent=False):
    """A finished study whose trees share events and gates. If `coherent`, it has no NOT and no XOR."""
    rng = random.Random(seed)
    factors = [{"id": f"F{n}", "score": _score(rng) if n % 2 else None} for n in range(4)]
    basic = [_event(rng, f"E{n}", "probability") for n in range(rng.randint(3, events))]
    initiators = [_event(rng, f"I{n}", "frequency") for n in range(2)]
    nodes = [event["id"] for event in basic]
    logic = []
    for n in range(rng.randint(2, gates)):
        kind = rng.choice(["and", "or", "atleast"] + ([] if coherent else ["not", "xor"]))
        count = {"not": 1, "xor": 2}.get(kind) or rng.randint(1, min(4, len(nodes)))
        logic.append({"id": f"G{n}", "type": kind, "inputs": rng.sample(nodes, count)})
        if kind == "atleast":
            logic[-1]["min"] = rng.randint(1, count)
        nodes.append(f"G{n}")
    rng.shuffle(logic)
    barriers = [{"id": f"B{n}", "fails_when": rng.choice(nodes[-6:])} for n in range(4)]
    ids = [barrier["id"] for barrier in barriers]
    chain = {"barriers": rng.sample(ids, rng.randint(0, 4)), "outcome": rng.choice([None, "fire"])}
    shapes = [chain, {"diagram": _step(rng, ids)}, {"diagram": _step(rng, ids)}]
    return {
        "format": 1,
        "title": f"Random study {seed}",
        "factors": factors,
        "events": basic + initiators,
        "gates": logic,
        "barriers": barriers,
        "outcomes": copy.deepcopy(OUTCOMES),
        "scenarios": [{"id": f"S{n}", "initiator": f"I{n % 2}"} | shape for n, shape in enumerate(shapes)],
    }


def _score(rng):
    if rng.random() < 0.6:
        return rng.choice(LETTERS)
    votes = rng.choices(LETTERS, k=rng.randint(2, 7))
    return {letter: votes.count(letter) / len(votes) for letter in votes}


def _event(rng, event_id, quantity):
    value = rng.choice([rng.random(), rng.random(), 10 ** rng.uniform(-6, 0), rng.choice([0.0, 0.5, 1.0])])
    formulas = {
        "probability": [{"failure_rate": 10 ** rng.uniform(-7, -3), "test_interval": 8760}],
        "frequency": [
            {"total_frequency": 4, "share": value},
            {"operations_per_year": 52, "error_probability": value},
            {"low": 0.01, "high": 0.02 + value},
        ],
    }
    source = value if rng.random() < 0.7 else rng.choice(formulas[quantity])
    generic = _generic(source)
    around = {"low": generic * rng.random(), "high": max(generic, rng.random())}
    return {
        "id": event_id,
        quantity: source,
        "limits": rng.choice([None, {"factor": rng.uniform(1, 30)}, around]),
        "site_value": rng.random() if rng.random() < 0.1 else None,
        "influences": [
            {
                "factor": f"F{n}",
                "weight": rng.choice([2, 4, 6, 8, 10]),
                "score": rng.choice([_score(rng), None]),
            }
            for n in rng.sample(range(4), rng.randint(0, 3))
        ],
    }


def _step(rng, barriers):
    barrier = rng.choice(barriers)
    rest = [other for other in barriers if other != barrier]
    ends = ["safe", "accident", *(outcome["id"] for outcome in OUTCOMES)]
    return {"barrier": barrier} | {
        side: _step(rng, rest) if rest and rng.random() < 0.5 else rng.choice(ends)
        for side in ("works", "fails")
    }


def _generic(source):
    match source:
        case {"failure_rate": rate, "test_interval": hours}:
            return 1 + math.expm1(-rate * hours) / (rate * hours)
        case {"total_frequency": a, "share": b} | {"operations_per_year": a, "error_probability": b}:
            return a * b
        case {"low": low, "high": high}:
            return math.sqrt(low * high)
    return source


def occurs(gates, node, state):
    """Whether a gate or an event is true, given the gates by id and each basic event's truth."""
    if node in state:
        return state[node]
    gate = gates[node]
    count = sum(occurs(gates, below, state) for below in gate["inputs"])
    if gate["type"] in ("not", "xor"):
        return count == (gate["type"] == "xor")
    return count >= {"or": 1, "and": len(gate["inputs"]), "atleast": gate.get("min")}[gate["type"]]


def figures_of(result, case):
    """A result's figures, keyed as the oracle's are."""
    figures = {
        (part, key): found.of(case)
        for part in ("events", "gates", "barriers", "scenarios", "outcomes")
        for key, found in getattr(result, part).items()
    }
    for key, scenario in result.scenarios.items():
        figures["scenarios", key, "independent"] = scenario.independent.of(case)
        figures |= {("scenarios", key, "outcomes", end): f.of(case) for end, f in scenario.outcomes.items()}
    return figures
