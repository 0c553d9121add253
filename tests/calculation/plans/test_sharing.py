"""Units and stocks against closed forms, and against a schedule worked out in exact fractions."""

import math
import random
from fractions import Fraction

import pytest

from app.calculation.calculate import calculate
from app.calculation.simulation import Experiment, simulate
from app.document.nets.checks import check_net
from app.document.nets.structure import Net
from app.document.plans.expansion import expanded
from app.document.validation import parse_study
from tests.calculation.plans.test_plans import check


def simulated(plan, histories=1, **net):
    check_net(whole := expanded(Net.model_validate({"id": "N", "plan": plan, **net})))
    values = {one.id: one.value for one in whole.parameters}
    return simulate(Experiment(net=whole, parameters=values, histories=histories, seed=1), threads=1)


def ends(plan, **net):
    """The minute at which each activity is done, in a plan that leaves nothing to chance."""
    names = [one["id"] for one in plan["activities"]]
    indicators = [{"id": f"{name}!", "needs": name, "deadline": 2} for name in names]
    found = simulated(plan | {"indicators": indicators}, horizon=2, **net).indicators
    return {name: (at := found[f"{name}!"].time_to_reach) and round(at.mean * 60, 6) for name in names}


def job(name, minutes, needs="team", **fields):
    return {"id": name, "duration": f"{minutes} min", "needs": needs, **fields}


def resource(name="team", **fields):
    return {"id": name, "failure": 0, **fields}


def foam(name="foam", stock="3 m³"):
    return resource(name, stock=stock, rate="300 L/min")


EITHER = [{"id": "either", "members": ["x", "y"], "needed": 1}]
STORIES = {
    "the first listed goes first": ([resource(units=1)], [job("a", 5), job("b", 3)], {"a": 5, "b": 8}),
    "a priority goes before the list": (
        [resource(units=1)],
        [job("a", 5), job("b", 3, priority=1)],
        {"a": 8, "b": 3},
    ),
    "a failure gives the unit back": (
        [resource(units=1)],
        [job("a", 5, failure=1), job("b", 3)],
        {"a": None, "b": 8},
    ),
    "so does a stop": (
        [resource(units=1)],
        [job("a", 5, unless="c"), job("b", 3), job("c", 2, [])],
        {"a": None, "b": 5, "c": 2},
    ),
    "one that can start does not wait for one that cannot": (
        [resource(units=2)],
        [job("a", 5), job("b", 3, uses=[{"resource": "team", "units": 2}]), job("c", 7)],
        {"a": 5, "b": 10, "c": 7},
    ),
    "a group gives the member that is free": (
        [resource("x", units=1), resource("y", units=1)],
        [job("a", 5, "either"), job("b", 3, "either"), job("c", 1, "x")],
        {"a": 5, "b": 3, "c": 6},
    ),
    "just enough is enough": ([foam()], [job("a", 7, "foam"), job("b", 3, "foam")], {"a": 7, "b": 3}),
    "two draw twice as fast": ([foam()], [job("a", 7, "foam"), job("b", 4, "foam")], {"a": None, "b": 4}),
    "it carries on from the next tank": (
        [foam("x"), resource("y", stock="600 L", rate="18 m3/h", mobilisation="11 min")],
        [job("a", 12, "either")],
        {"a": 13},
    ),
}


@pytest.mark.parametrize("story", STORIES)
def test_the_rules(story):
    resources, activities, expected = STORIES[story]
    groups = EITHER * (resources[0]["id"] == "x")
    assert ends({"resources": resources, "groups": groups, "activities": activities}) == expected


@pytest.mark.parametrize(("size", "end"), [(3, 10), (2.9, None)])
def test_a_stock_may_be_a_parameter(size, end):
    plan = {"resources": [foam(stock="tank")], "activities": [job("a", 10, "foam")]}
    assert ends(plan, parameters=[{"id": "tank", "value": size, "unit": "m³"}]) == {"a": end}


@pytest.mark.parametrize(
    ("units", "exact"),
    [
        # Stages of rate 1, 1, 1; of 2, 2, 1; and of 3, 2, 1, within two mean durations.
        (1, 1 - 5 * math.exp(-2)),
        (2, 1 - 4 * math.exp(-2) + 7 * math.exp(-4)),
        (3, (1 - math.exp(-2)) ** 3),
    ],
)
def test_a_queue_matches_its_closed_form(units, exact):
    plan = {
        "resources": [{"id": "team", "failure": 0.1, "units": units}],
        "activities": [job(name, "exp(0.1)") for name in "abc"],
        "indicators": [{"id": "all", "needs": list("abc"), "deadline": "20 min"}],
    }
    check(plan, {"all": 0.9 * exact})


def test_a_shared_stock_matches_its_closed_form_and_explains_the_misses():
    plan = {
        "resources": [foam()],
        "activities": [job(name, "0 to 8", "foam") for name in "ab"],
        "indicators": [{"id": "both", "needs": list("ab"), "deadline": "20 min"}],
    }
    # Both end if their times add up to 10 min at most.
    check(plan, {"both": 1 - 6**2 / 2 / 8**2})
    why = simulated(plan, 2000).indicators["both"].explanation
    assert [(one.places, one.among_misses) for one in why.places] == [(["foam_empty"], 1)]


def random_plan(draw):
    """Whole minutes and litres, so that many things fall due together."""
    resources = [
        resource(f"r{n}", failure=int(draw.random() < 0.1), mobilisation=f"{draw.choice([0, 0, 2])} min")
        | ({"units": draw.randint(1, 2)} if draw.random() < 0.7 else {})
        | ({"stock": draw.randint(2, 14), "rate": f"{draw.randint(1, 3)}/min"} if draw.random() < 0.5 else {})
        for n in range(4)
    ]
    names, groups, activities = [one["id"] for one in resources], [], []
    for n in range(2):
        members = draw.sample(names, draw.randint(2, 3))
        groups.append({"id": f"g{n}", "members": members, "needed": draw.choice([1, 1, 2])})
        names.append(f"g{n}")
    for n in range(6):
        earlier, needs = [one["id"] for one in activities], draw.sample(names, draw.randint(1, 2))
        uses = [
            {"resource": one["id"]}
            | ({"units": draw.randint(0, one["units"])} if "units" in one else {})
            | ({"rate": f"{draw.randint(0, 2)}/min"} if "stock" in one else {})
            for one in resources
            if one["id"] in needs and draw.random() < 0.3
        ]
        links = {field: draw.sample(earlier, n > 0 and draw.random() < 0.2) for field in ("after", "unless")}
        odds = {"failure": int(draw.random() < 0.1), "priority": draw.choice([0, 0, 1])}
        activities.append(job(f"a{n}", draw.randint(1, 5), needs, uses=uses, **links, **odds))
    return {"resources": resources, "groups": groups, "activities": activities}


class Schedule:
    """The documented rules, with no net."""

    def __init__(self, plan):
        self.resources, self.groups, self.jobs = (
            {one["id"]: one for one in plan[key]} for key in ("resources", "groups", "activities")
        )
        self.work = {name: minutes(one["duration"]) for name, one in self.jobs.items()}
        self.stock = {name: Fraction(one["stock"]) for name, one in self.resources.items() if "stock" in one}
        self.now, self.held, self.done, self.over, self.empty = Fraction(0), {}, {}, set(), set()

    def asks(self, name, key):
        one = self.resources[key]
        use = next((use for use in self.jobs[name]["uses"] if use["resource"] == key), {})
        return use.get("units", int("units" in one)), int(use.get("rate", one.get("rate", "0"))[0])

    def load(self, key, side):
        return sum(self.asks(name, key)[side] for name, keys in self.held.items() if key in keys)

    def choose(self, name, keys, needed):
        keys = sorted(keys, key=lambda key: key not in self.jobs[name]["needs"])
        offers = [offer for key in keys if (offer := self.offer(name, key)) is not None]
        return set().union(*offers[:needed]) if len(offers) >= needed else None

    def offer(self, name, key):
        if group := self.groups.get(key):
            return self.choose(name, group["members"], group["needed"])
        one, (units, rate) = self.resources[key], self.asks(name, key)
        is_there = not one["failure"] and minutes(one["mobilisation"]) <= self.now
        is_free = self.load(key, 0) + units <= one.get("units", 0)
        return {key} if is_there and is_free and not (rate and key in self.empty) else None

    def settle(self):
        for name, one in self.jobs.items():
            is_stopped = any(other in self.done for other in one["unless"])
            if name not in self.over and (is_stopped or not self.work[name]):
                self.over.add(name)
                self.held.pop(name, None)
                if not is_stopped and not one["failure"]:
                    self.done[name] = self.now
        while self.run_out() or self.start():
            pass

    def run_out(self):
        dry = {key for key, left in self.stock.items() if not left and self.load(key, 1)}
        self.empty |= dry
        self.held = {
            n: keys for n, keys in self.held.items() if not any(self.asks(n, k)[1] for k in keys & dry)
        }
        return bool(dry)

    def start(self):
        for name, one in sorted(self.jobs.items(), key=lambda item: -item[1]["priority"]):
            is_due = name not in {*self.over, *self.held} and set(one["after"]) <= set(self.done)
            if is_due and (keys := self.choose(name, one["needs"], len(one["needs"]))) is not None:
                self.held[name] = keys
                return True
        return False

    def ends(self):
        while True:
            self.settle()
            waits = [self.work[name] for name in self.held] + [2 - self.now] * (self.now < 2)
            waits += [left / flow for key, left in self.stock.items() if (flow := self.load(key, 1))]
            if not waits:
                return {n: round(float(self.done[n]), 6) if n in self.done else None for n in self.jobs}
            self.now += (step := min(waits))
            self.stock = {key: left - step * self.load(key, 1) for key, left in self.stock.items()}
            self.work = {name: left - step * (name in self.held) for name, left in self.work.items()}


def minutes(text):
    return Fraction(text.split()[0])


@pytest.mark.parametrize("seed", range(150))
def test_random_plans_keep_the_schedule(seed):
    plan = random_plan(random.Random(seed))
    assert ends(plan) == pytest.approx(Schedule(plan).ends(), abs=2e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_failure_is_drawn_once_from_a_place_that_nothing_refills(seed):
    net = expanded(Net.model_validate({"id": "N", "plan": random_plan(random.Random(seed))}))
    tokens = {place.id: place.tokens for place in net.places}
    filled = {place for one in net.transitions for part in (one, *one.branches) for place in part.outputs}
    for one in net.transitions:
        if one.id.endswith(("_ends", "_responds")):
            (place,) = one.inputs
            assert (tokens[place], place in filled) == (1, False)
        else:
            assert not one.branches


@pytest.mark.parametrize("seed", range(12))
def test_weighed_histories_agree_with_plain_ones_where_units_and_stocks_are_shared(seed):
    draw = random.Random(seed)
    plan = random_plan(draw)
    for number, one in enumerate(plan["resources"]):
        one["failure"] = {"event": f"E{number}"} if number < 2 else 0.2
    for one in plan["activities"]:
        one["duration"] = f"1 to {draw.randint(2, 6)} min"
    plan["indicators"] = [{"id": f"I{n}", "needs": f"a{n}", "deadline": "6 min"} for n in range(6)]
    events = [{"id": f"E{number}", "probability": 0.3} for number in range(2)]
    data = {
        "format": 1,
        "title": "T",
        "events": events,
        "nets": [{"id": "N", "histories": 4000, "plan": plan}],
    }
    found = calculate(parse_study(data)).nets["N"]
    for key, plain in found.runs[found.key].indicators.items():
        assert found.indicators[key].weighed
        assert found.indicators[key].mean == pytest.approx(plain.mean, abs=0.03)
