"""Studies that keep a worker busy."""

import random


def tangled_study():
    """Random cut sets, for which no variable order is good: this takes far longer than any test waits."""
    events = [f"E{number}" for number in range(200)]
    draw = random.Random(1)
    cuts = [{"id": f"C{number}", "type": "and", "inputs": draw.sample(events, 3)} for number in range(400)]
    return {
        "format": 1,
        "title": "Tangled",
        "events": [{"id": event, "probability": 0.01} for event in events],
        "gates": [*cuts, {"id": "TOP", "type": "or", "inputs": [cut["id"] for cut in cuts]}],
    }
