"""The oracle's own way to make a measure."""

import copy

import numpy as np

from tests.support.oracle import Oracle, by_id


def with_measure(data, measure):
    """The study's data once the measure is made."""
    new = copy.deepcopy(data) | {"measures": []}
    events = by_id(new, "events")
    for change in measure["changes"]:
        match change:
            case {"change": "score", "factor": factor, "score": score}:
                for influence in (one for event in events.values() for one in event.get("influences") or ()):
                    influence["score"] = score if influence["factor"] == factor else influence.get("score")
            case {"change": "value", "event": key, "test_interval": hours}:
                source = events[key]["probability"]
                first = source.get("first_test") and source["first_test"] * hours / source["test_interval"]
                source.update(test_interval=hours, first_test=first)
            case {"change": "value", "event": key, "value": value}:
                events[key]["probability"] = value
            case {"change": "parameter", "parameter": key, "value": value}:
                by_id(new, "parameters")[key]["value"] = value
    before, after = Oracle(data), Oracle(new)
    for key, event in events.items():
        if "low" in (event.get("limits") or {}) and (old := np.ravel(before.generic(before.events[key]))[0]):
            low, high = (
                event["limits"][end] * np.ravel(after.generic(event))[0] / old for end in ("low", "high")
            )
            event["limits"] = {"low": low, "high": min(high, after.highest(event))}
    for change in (change for change in measure["changes"] if change["change"] == "redundancy"):
        like, twin = change["like"], change["id"]
        new["events"].append(events[like] | {"id": twin})
        for gate in new["gates"]:
            gate["inputs"] = ["vote" if node == like else node for node in gate["inputs"]]
        for barrier in new["barriers"]:
            barrier["fails_when"] = "vote" if barrier["fails_when"] == like else barrier["fails_when"]
        new["gates"].append({"id": "vote", "type": "and", "inputs": [like, twin]})
        if group := after.group_of.get(like):
            group["members"].append(twin)
        elif change.get("beta"):
            new["common_causes"].append(
                {"id": "new", "model": "beta", "members": [like, twin], "factors": [change["beta"]]}
            )
    return new
