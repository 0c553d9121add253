"""A plan with a team of one unit, a stock, an event of the study and a drill."""

LAY = "Lay <foam>"


def foam_study():
    """The foam lasts 7.5 min, so it is laid in time with a chance of 0.9 × 3.5 / 4."""
    plan = {
        "resources": [
            {"id": "team", "failure": {"event": "away"}, "units": 1},
            {"id": "foam", "failure": 0, "stock": "tank", "rate": "400 L/min"},
        ],
        "activities": [
            {"id": "isolate", "needs": ["team"], "duration": "3 min"},
            {"id": "lay_foam", "name": LAY, "needs": ["team", "foam"], "duration": "4 to 8 min"},
        ],
        "indicators": [{"id": "I1", "name": "Foam laid", "needs": ["lay_foam"], "deadline": "15 min"}],
        "drills": [
            {"id": "D1", "date": "2026-03-24", "times": [{"activity": "lay_foam", "duration": "7 min"}]}
        ],
    }
    parameters = [{"id": "tank", "value": 3, "unit": "m³"}]
    return {
        "format": 1,
        "title": "Bund fire",
        "events": [
            {"id": "away", "probability": 0.1},
            {"id": "late", "probability": {"net": "N", "indicator": "I1", "complement": True}},
        ],
        "nets": [{"id": "N", "histories": 5000, "parameters": parameters, "plan": plan}],
    }
