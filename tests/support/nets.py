"""Small nets for tests. Places are made as the arcs name them."""

from app.calculation.simulation import Experiment, simulate
from app.document.nets.structure import Net


def move(source, target, delay="0", **fields):
    arcs = {"inputs": [source] if source else [], "outputs": [target] if target else []}
    return {"id": f"{source or 'new'}_{target or 'gone'}", **arcs, "delay": delay, **fields}


def net_of(transitions, indicators=(), *, marking=None, places=(), variables=None, parameters=(), **fields):
    """An indicator may be an expression, which is then its id too. Place `a` starts with a token."""
    marking = {"a": 1} if marking is None else marking
    parts = [part for transition in transitions for part in (transition, *transition.get("branches", ()))]
    named = [place for part in parts for arcs in ("inputs", "outputs") for place in part.get(arcs, ())]
    listed = {place: {"id": place, "tokens": marking.get(place, 0)} for place in (*marking, *named)}
    for place in places:
        listed[place["id"]] = listed.get(place["id"], {}) | place
    return Net.model_validate(
        {
            "id": "net",
            "places": list(listed.values()),
            "transitions": transitions,
            "indicators": [
                {"id": one, "expression": one} if isinstance(one, str) else one for one in indicators
            ],
            "variables": [{"id": name, "initial": value} for name, value in (variables or {}).items()],
            "parameters": [{"id": name} for name in parameters],
            **fields,
        }
    )


def experiment_of(*arguments, histories=20_000, seed=1, parameters=None, draws=None, **fields):
    net = net_of(*arguments, parameters=[*(parameters or ()), *(draws or ())], **fields)
    return Experiment(net=net, parameters=parameters or {}, draws=draws or {}, histories=histories, seed=seed)


def run(*arguments, **fields):
    return simulate(experiment_of(*arguments, **fields), threads=1)


def agrees(indicator, exact):
    """Within about four standard errors."""
    return abs(indicator.mean - exact) <= 1.25 * (indicator.high - indicator.low) + 1e-12
