"""Simulated plans against closed forms, and against a schedule worked out for every mix of failures."""

import math
import random
from itertools import product

import pytest

from app.calculation.simulation import Experiment, simulate
from app.document.nets.checks import check_net
from app.document.nets.structure import Net
from app.document.plans.expansion import expanded

HISTORIES = 20_000


def check(plan, exact):
    check_net(net := expanded(Net.model_validate({"id": "N", "plan": plan})))
    found = simulate(Experiment(net=net, histories=HISTORIES, seed=1), threads=1).indicators
    for key, chance in exact.items():
        error = math.sqrt(abs(chance * (1 - chance)) / HISTORIES)
        assert found[key].mean == pytest.approx(chance, abs=4.5 * error + 1e-12), key


def test_laws_a_vote_and_a_race_match_their_closed_forms():
    plan = {
        "context": [{"id": "fire", "delay": "exp(0.05) min", "chance": "40 %", "unless": "isolate"}],
        "resources": [
            *({"id": pump, "failure": "unif(0.1, 0.3)"} for pump in "abc"),
            {"id": "team", "failure": 0.1, "mobilisation": "5 to 15 min"},
        ],
        "groups": [{"id": "pumps", "members": list("abc"), "needed": 2}],
        "activities": [
            {"id": "spray", "needs": ["team", "pumps"], "duration": "4 min"},
            {"id": "isolate", "duration": "exp(6) h"},
        ],
        "indicators": [
            {"id": "sprayed", "needs": "spray", "deadline": "12 min"},
            {"id": "no fire", "unless": "fire", "deadline": "20 min"},
        ],
    }
    sprayed = 0.9 * (0.8**3 + 3 * 0.8**2 * 0.2) * 0.3
    check(plan, {"sprayed": sprayed, "no fire": 1 - 0.4 * (0.05 / 0.15) * (1 - math.exp(-0.15 * 20))})


def random_steps(draw):
    """Times are a few whole minutes, so that many things fall due together."""
    steps = []
    for number in range(9):
        earlier = [item["id"] for _section, item, _minutes, _chance in steps]

        def some(least=0, most=2, earlier=earlier):
            return draw.sample(earlier, min(draw.randint(least, most), len(earlier)))

        minutes, chance = draw.choice([0, 0, 1, 2, 3]), draw.choice([1, 0.8, 0.6])
        time, section = (
            f"{minutes} min",
            draw.choice(["context", "resources", "activities", "groups"][: 3 + number]),
        )
        item = {
            "context": {"after": some(), "unless": some(most=1), "delay": time, "chance": chance},
            "resources": {"called_by": some(), "mobilisation": time, "failure": 1 - chance},
            "activities": {
                "needs": some(),
                "after": some(most=1),
                "unless": some(most=1),
                "duration": time,
                "failure": 1 - chance,
            },
            "groups": {"members": (members := some(2, 4)), "needed": draw.randint(1, len(members) or 1)},
        }[section]
        steps.append(
            (section, item | {"id": f"x{number}"}, *((0, 1) if section == "groups" else (minutes, chance)))
        )
    return steps


def schedule(steps, luck):
    """The minute at which each item comes about."""
    ends = {}
    for (_section, item, minutes, _chance), works in zip(steps, luck, strict=True):
        if "members" in item:
            start = sorted(ends[name] for name in item["members"])[item["needed"] - 1]
        elif "called_by" in item:
            start = min((ends[name] for name in item["called_by"]), default=0)
        else:
            start = max((ends[name] for name in item.get("needs", []) + item["after"]), default=0)
        is_stopped = any(ends[name] <= start + minutes for name in item.get("unless", ()))
        ends[item["id"]] = start + minutes if works and not is_stopped else math.inf
    return ends


@pytest.mark.parametrize("seed", range(25))
def test_a_random_plan_matches_enumeration(seed):
    steps = random_steps(draw := random.Random(seed))
    plan = {"indicators": []}
    for section, item, _minutes, _chance in draw.sample(steps, len(steps)):
        plan.setdefault(section, []).append(item)
        wanted = {
            "needs": [item["id"]],
            "unless": [f"x{n}" for n in draw.sample(range(9), draw.randint(0, 1))],
        }
        plan["indicators"].append({"id": f"I{item['id']}", "deadline": f"{draw.randint(1, 7)} min"} | wanted)
    exact = {one["id"]: 0 for one in plan["indicators"]}
    for luck in product((True, False), repeat=len(steps)):
        weight = math.prod(step[3] if works else 1 - step[3] for step, works in zip(steps, luck, strict=True))
        ends = schedule(steps, luck)
        for one in plan["indicators"]:
            deadline = int(one["deadline"].split()[0])
            is_met = ends[one["needs"][0]] <= deadline and all(
                ends[name] > deadline for name in one["unless"]
            )
            exact[one["id"]] += weight * is_met
    check(plan, exact)
