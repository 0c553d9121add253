"""A made-up plant of any size, with a scenario for each hundred events."""

import random
from typing import Any


def plant(scenarios: int) -> dict[str, Any]:
    """Each scenario has 3 barriers. Each barrier has 11 gates over 33 events, and one event of the next."""
    rng = random.Random(1)
    factors = [f"F{n}" for n in range(20)]

    def scored(key: str, name: str, **value: float) -> dict[str, Any]:
        influences = [
            {"factor": factor, "weight": rng.choice((2, 4, 6, 8, 10)), "score": rng.choice("ABCDEF")}
            for factor in rng.sample(factors, 4)
        ]
        return {"id": key, "name": name, "influences": influences, **value}

    valves, barriers = [f"XV-{n}" for n in range(99 * scenarios)], range(3 * scenarios)
    events = [scored(f"I{n}", f"Leak in unit {n}", frequency=0.1) for n in range(scenarios)]
    events += [
        scored(key, f"Valve {key} fails to close", probability=rng.uniform(1e-3, 1e-2)) for key in valves
    ]
    gates = [
        {"id": f"G{n}", "type": "and" if n % 11 else "or", "inputs": valves[3 * n : 3 * n + 3]}
        for n in range(33 * scenarios)
    ]
    for n in barriers:
        inputs = [*(f"G{k}" for k in range(11 * n, 11 * n + 11)), valves[33 * (n + 1) % len(valves)]]
        gates.append({"id": f"T{n}", "type": "or", "inputs": inputs})
    return {
        "format": 1,
        "title": "Refinery",
        "factors": [{"id": key, "name": f"Factor {key}"} for key in factors],
        "events": events,
        "gates": gates,
        "barriers": [{"id": f"B{n}", "name": f"Isolation {n}", "fails_when": f"T{n}"} for n in barriers],
        "outcomes": [{"id": f"O{n}", "severity": "major", "tolerable_frequency": 1e-4} for n in range(4)],
        "scenarios": [
            {
                "id": f"S{n}",
                "initiator": f"I{n}",
                "barriers": [f"B{3 * n + k}" for k in range(3)],
                "outcome": f"O{n % 4}",
            }
            for n in range(scenarios)
        ],
    }
