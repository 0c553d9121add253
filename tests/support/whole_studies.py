"""Hypothesis's whole studies: every source, with RIFs, site values, groups, units, plans and measures.

PARAPET_EXAMPLES multiplies the number of examples, and PARAPET_SEED chooses other ones.
"""

import os
from functools import partial

import numpy as np
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from app.calculation import calculate as calculation
from app.calculation.nets.simulator import simulating_here
from tests.support.oracle import LETTERS, UNITS, YEAR, Oracle, plan_of, source_of

RATE_UNITS = [None, "per hour", "/h", "per year", "par an", "FIT"]
TIME_UNITS = [None, "h", "min", "days", "jours", "months", "years"]
INTERVALS = [2190, 2920, 4380, 8760, 17520]
SEVERITIES = [None, "minor", "moderate", "serious", "major", "catastrophic"]

# The tests meet the same nets again and again. As on a server, each is simulated once.
simulate = simulating_here()
calculate = partial(calculation.calculate, simulate=simulate)


def for_studies(examples, **kinds):
    """The same studies on every run."""

    def decorate(test):
        chosen = settings(
            max_examples=examples * int(os.environ.get("PARAPET_EXAMPLES", 1)),
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
            phases=[Phase.generate],
        )
        tried = given(data=whole_studies(**kinds), rng=st.randoms(use_true_random=True))(test)
        return seed(int(os.environ.get("PARAPET_SEED", 1)))(chosen(tried))

    return decorate


@st.composite
def whole_studies(draw, *, coherent=False, laws=False):
    """If `coherent`, no gate negates, scenarios are chains, and nothing pins a value."""
    # Left to choose each number, Hypothesis would keep to the simplest studies.
    return _Maker(draw(st.randoms(use_true_random=True)), coherent=coherent, laws=laws).study()


class _Maker:
    def __init__(self, rng, *, coherent, laws):
        self.rng, self.coherent, self.laws = rng, coherent, laws
        self.has_instants = rng.random() < 0.25

    def size(self, low, high):
        return float(f"{10 ** self.rng.uniform(low, high):.3g}")

    def parameter(self, key, value, unit):
        typed = value / UNITS.get(unit, 1)
        law = (
            f"unif({typed / 2!r}, {typed * 2!r})"
            if self.laws and key != "T" and self.rng.random() < 0.5
            else None
        )
        return {"id": key, "value": typed, "unit": unit, "uncertainty": law}

    def study(self):
        rng = self.rng
        story = {"id": "s", "situation": [{"probability": 0.3}], "cicas": [{"probability": self.size(-2, 0)}]}
        data = {
            "format": 1,
            "title": "Whole study",
            "mission_time": rng.choice([None, None, 5000, 20_000]),
            "factors": [
                {"id": key, "score": rng.choice([None, self.score()])}
                for key in ("F", "experience", "events")
            ],
            "parameters": [
                *(
                    self.parameter(key, self.size(-7, -4.7), rng.choice(RATE_UNITS[1:]))
                    for key in ("lam", "mu")
                ),
                self.parameter("T", rng.choice(INTERVALS), rng.choice(TIME_UNITS[1:])),
                self.parameter("p", self.size(-3, -0.7), rng.choice([None, "%"])),
            ],
            "experience": [{"id": "log", "periods": [{"demands": 200, "errors": rng.randint(0, 6)}]}],
            "missions": [
                {"id": "crew", "residual": 1e-4, "scenarios": [story | {"non_reconfiguration": 0.3}]}
            ],
            "events": [{"id": f"E{n}", "probability": self.probability()} for n in range(rng.randint(3, 5))],
        }
        basic = [event["id"] for event in data["events"]]
        data["common_causes"] = self.groups(data, basic)
        data["events"] += [{"id": f"I{n}", "frequency": self.frequency()} for n in range(2)]
        for event in data["events"]:
            self.revise(event, float(np.ravel(Oracle(data).generic(event))[0]))
        data["events"].append({"id": "H", "house": rng.random() < 0.5})
        planned = self.add_plans(data, basic) if len(basic) < 5 and rng.random() < 0.55 else []
        self.add_logic(data, [*basic, *planned, *["H"] * (rng.random() < 0.3)])
        self.add_initiator_tree(data, basic)
        self.add_given(data, [*basic, "H"])
        self.add_outcomes(data)
        data["measures"] = [
            {"id": f"M{n}", "cost": self.size(0, 2), "changes": [change]}
            for n, change in enumerate(self.changes(data))
        ]
        return data

    def score(self):
        votes = self.rng.choices(LETTERS, k=self.rng.choice([1, 1, 2, 4]))
        return (
            {letter: votes.count(letter) / len(votes) for letter in sorted(votes)} if votes[1:] else votes[0]
        )

    def rate(self):
        return self.rng.choice([self.size(-7, -4), {"parameter": "lam"}, {"parameter": "mu"}])

    def probability(self):
        rng = self.rng
        interval = rng.choice(INTERVALS)
        tested = {"failure_rate": self.rate(), "test_interval": interval}
        tested |= {"first_test": rng.choice([None, None, interval / 2, 730])}
        instant = {"at_mission_time": True} if self.has_instants and rng.random() < 0.5 else {}
        typical = self.size(-3, -1.5)
        repaired = (
            [] if self.has_instants else [{"expression": f"periodic_test(mu, 0.05, {interval}, 730, time())"}]
        )
        full = tested | {"detected_rate": self.size(-6, -4), "repair_time": rng.choice([8, 72])}
        full |= rng.choice([{}, {"test_coverage": 0.8, "lifetime": 17_520}])
        full |= rng.choice(
            [{}, {"partial_test": {"interval": interval / 2, "coverage": 0.6}}] if interval < 8760 else [{}]
        )
        return rng.choice(
            [
                *[tested | instant] * 6,
                *[full] * (not self.has_instants),
                {"expression": "periodic_test(lam, T, T, time())"} | instant,
                *repaired,
                {"expression": "mu * T / 2"},
                {"exponential_rate": self.rate()},
                {"failure_rate": self.rate(), "repair_rate": 0.01},
                {"weibull_scale": self.size(4.5, 5.5), "weibull_shape": 2},
                {"p5": typical / 3, "p50": typical, "p95": typical * 2},
                {"parameter": "p"},
                {"mission": "crew"},
                {"experience": "log"},
                *[self.size(-4, 0)] * 2,
            ]
        )

    def frequency(self):
        chance = self.rng.choice([0.01, {"parameter": "p"}, {"experience": "log"}])
        return self.rng.choice(
            [
                self.size(-2, 0),
                {"total_frequency": 2, "share": 0.1},
                {"operations_per_year": 12, "error_probability": chance},
                {"low": 0.01, "high": self.size(-2, 0)},
                {"parameter": "lam"},
            ]
        )

    def groups(self, data, basic):
        rng = self.rng
        if rng.random() < 0.4:
            return []
        members = rng.sample(basic, rng.choice([2, 2, 3]))
        if rng.random() < 0.5:
            # Like parts, perhaps tested in turn.
            first, *others = (event for event in data["events"] if event["id"] in members)
            for event in others:
                event["probability"] = first["probability"]
                if isinstance(source := first["probability"], dict) and "test_interval" in source:
                    event["probability"] = source | {
                        "first_test": rng.choice([None, source["test_interval"] / 2])
                    }
        factors = {
            "beta": [self.size(-2, -0.5)],
            "mgl": [0.1, 0.3][: len(members) - 1],
            "alpha": [0.9, 0.1] if len(members) == 2 else [0.9, 0.07, 0.03],
        }
        model = rng.choice(["beta", "beta", "mgl", "alpha"])
        detected = {"detected_factor": rng.choice([None, 0.01])} if model == "beta" else {}
        return [{"id": "CC", "model": model, "members": members, "factors": factors[model]} | detected]

    def revise(self, event, generic):
        rng = self.rng
        highest = 1 if "probability" in event else 100
        around = {
            "low": generic * rng.uniform(0.1, 0.9),
            "high": min(highest, generic * rng.uniform(1.1, 20)),
        }
        event["limits"] = rng.choice([None, {"factor": self.size(0, 1.3)}, None if self.coherent else around])
        event["site_value"] = self.size(-3, -0.2) if rng.random() < 0.1 and not self.coherent else None
        event["influences"] = [
            {
                "factor": factor,
                "weight": rng.choice([2, 4, 6, 8, 10]),
                "score": rng.choice([None, self.score()]),
            }
            for factor in rng.sample(["F", "experience", "events"], rng.choice([0, 0, 1, 2]))
        ]
        if self.laws and rng.random() < 0.25:
            event["uncertainty"] = f"unif({generic / 2!r}, {min(highest, generic * 1.5)!r})"

    def add_plans(self, data, basic):
        """Two plans that share events with each other and with the trees. Gives the events that they lend."""
        rng, data["nets"], lent = self.rng, [], []
        for key, own in (("cool", rng.choice([0.05, "q"])), ("fight", rng.choice([0, 0, 0.1]))):
            failures = [*({"event": event} for event in rng.choices(basic, k=3)), own]
            resources = [
                {"id": f"r{n}", "failure": failure, "mobilisation": f"{rng.choice([0, 10, 20])} min"}
                for n, failure in enumerate(failures)
            ]
            names = [one["id"] for one in resources]
            groups = [{"id": "some", "members": rng.sample(names, 3), "needed": rng.randint(1, 2)}]
            activities = [
                {"id": "first", "needs": ["some"], "duration": "10 to 14 min"},
                {"id": "second", "needs": rng.sample(["first", *names], 2), "duration": "10 min"},
            ]
            indicators = [
                {
                    "id": name,
                    "needs": [activity],
                    "unless": rng.sample(names, 0 if self.coherent else rng.choice([0, 0, 0, 1])),
                    "deadline": f"{rng.choice([25, 35, 55])} min",
                }
                for name, activity in (("begun", "first"), ("done", "second"))
            ]
            plan = {
                "resources": resources,
                "groups": groups,
                "activities": activities,
                "indicators": indicators,
            }
            parameters = [{"id": "q", "value": {"parameter": "p"}}]
            data["nets"].append(
                {"id": key, "horizon": 1, "histories": 50, "parameters": parameters, "plan": plan}
            )
            for name in rng.sample(["begun", "done"], 2 if key == "cool" else 1):
                source = {"net": key, "indicator": name, "complement": self.coherent or rng.random() < 0.9}
                data["events"].append({"id": f"{key}-{name}", "probability": source, "site_value": None})
                lent.append(f"{key}-{name}")
        return lent

    def add_logic(self, data, nodes):
        rng, data["gates"] = self.rng, []
        for n in range(rng.randint(2, 4)):
            kind = rng.choice(
                ["and", "and", "or", "or", "atleast"] + ([] if self.coherent else ["not", "xor"])
            )
            inputs = rng.sample(nodes, {"not": 1, "xor": 2}.get(kind) or rng.randint(2, 3))
            data["gates"].append(
                {"id": f"G{n}", "type": kind, "inputs": inputs, "min": 2 if kind == "atleast" else None}
            )
            nodes.append(f"G{n}")
        data["barriers"] = [{"id": f"B{n}", "fails_when": rng.choice(nodes)} for n in range(3)]
        shapes = [
            {
                "barriers": rng.sample(["B0", "B1", "B2"], rng.randint(1, 3)),
                "outcome": rng.choice([None, "fire", "spill"]),
            }
            if self.coherent or n == 0
            else {"diagram": self.step(["B0", "B1", "B2"])}
            for n in range(2)
        ]
        data["scenarios"] = [{"id": f"S{n}", "initiator": f"I{n}"} | shape for n, shape in enumerate(shapes)]

    def add_initiator_tree(self, data, basic):
        """Two initiating events, which share their enablers with each other and with the barriers."""
        rng = self.rng
        if rng.random() < 0.3:
            data["gates"] += [
                {"id": "enabled", "type": "and", "inputs": ["I0", rng.choice([*basic, "G0"])]},
                {"id": "either", "type": "or", "inputs": rng.choice([["enabled", "I1"], ["I1", "I0"]])},
                {"id": "both", "type": "and", "inputs": ["either", rng.choice(basic)]},
                {"id": "start", "type": "or", "inputs": ["enabled", "both"]},
            ]
            rng.choice(data["scenarios"])["initiator"] = rng.choice(["start", "either"])

    def add_given(self, data, events):
        for scenario in data["scenarios"]:
            if self.rng.random() < 0.25:
                chosen = self.rng.sample(events, self.rng.randint(1, 2))
                scenario["given"] = {key: self.rng.random() < 0.6 for key in chosen}

    def step(self, barriers):
        barrier = self.rng.choice(barriers)
        rest, ends = (
            [other for other in barriers if other != barrier],
            ["safe", "accident", "fire", "spill", "stop"],
        )
        return {"barrier": barrier} | {
            side: self.step(rest) if rest and self.rng.random() < 0.5 else self.rng.choice(ends)
            for side in ("works", "fails")
        }

    def add_outcomes(self, data):
        """With criteria close to the figures, where a verdict is easily wrong."""
        rng = self.rng
        data["outcomes"] = [{"id": key, "severity": rng.choice(SEVERITIES)} for key in ("fire", "spill")]
        if rng.random() < 0.3:
            # A spill is a top event, and what follows it shares parts with what leads to it.
            tops = [one["fails_when"] for one in data["barriers"]]
            data["barriers"] += [
                {"id": "bund", "fails_when": rng.choice([*tops, "G0"])},
                {"id": "lit", "fails_when": "E0", "condition": True},
            ]
            lit = {"barrier": "lit", "works": "safe" if self.coherent else "stop", "fails": "fire"}
            data["outcomes"][1]["then"] = {"barrier": "bund", "works": "safe", "fails": lit}
        oracle = Oracle(data)
        for outcome in data["outcomes"]:
            figure = float(oracle.figure("outcomes", outcome["id"])[0])
            near = figure * rng.choice([0.5, 0.9, 1.1, 2])
            outcome["tolerable_frequency"] = rng.choice([near, near, near, None]) if figure > 1e-30 else None
        data["outcomes"].append({"id": "stop", "severity": "none"})

    def changes(self, data):
        rng = self.rng
        used = {node for gate in data["gates"] for node in gate["inputs"]}
        free = [
            e for e in data["events"] if "probability" in e and e["site_value"] is None and not plan_of(e)
        ]
        yield {"change": "score", "factor": "F", "score": rng.choice(LETTERS)}
        yield {"change": "parameter", "parameter": "lam", "value": data["parameters"][0]["value"] / 2}
        for event in rng.sample(free, min(2, len(free))):
            group = next((one for one in data["common_causes"] if event["id"] in one["members"]), None)
            if (
                isinstance(source := source_of(event), dict)
                and "test_interval" in source
                and rng.random() < 0.7
            ):
                yield {"change": "value", "event": event["id"], "test_interval": rng.choice([2190, YEAR])}
            elif event["id"] in used and (group is None or group["model"] == "beta"):
                beta = None if group else rng.choice([None, 0.1])
                yield {"change": "redundancy", "like": event["id"], "id": "twin", "beta": beta}
            else:
                yield {"change": "value", "event": event["id"], "value": self.size(-4, -1)}
