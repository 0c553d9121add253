"""The right answers for a whole study, the slow and plain way.

It shares no code with the product: it reads a study's data, follows docs/engineers/figures.md, and adds
up every state of the events at every moment. Numbers are arrays of (samples, moments).
"""

import itertools
import math
import re
from collections import defaultdict
from functools import cache, cached_property

import numpy as np
from scipy import stats

LETTERS = "ABCDEF"
YEAR = 8760
# In hours, or per hour.
UNITS = {"per hour": 1, "/h": 1, "per year": 1 / YEAR, "par an": 1 / YEAR, "FIT": 1e-9}
UNITS |= {"h": 1, "min": 1 / 60, "days": 24, "jours": 24, "months": 730, "years": YEAR, "%": 0.01}
WEIGHED_BY = {"minor": 1e-2, "moderate": 1e-3, "serious": 1e-4, "major": 1e-5, "catastrophic": 1e-6}


def by_id(data, kind):
    return {element["id"]: element for element in data.get(kind, [])}


def source_of(event):
    return event["frequency"] if event.get("frequency") is not None else event.get("probability")


def plan_of(event):
    return source if isinstance(source := source_of(event), dict) and "net" in source else None


@cache
def gauss(nodes):
    return np.polynomial.legendre.leggauss(nodes)


def is_full(source):
    return isinstance(source, dict) and "repair_time" in source


def reveals(source):
    """A tested part's tests: how deep each goes, the share that only it reveals, its interval and first."""
    interval, partial = source["test_interval"], source.get("partial_test")
    first = interval if source.get("first_test") is None else source["first_test"]
    covered, partly = source.get("test_coverage", 1), partial["coverage"] if partial else 0
    found = [(1 if covered < 1 else 2, covered - partly, interval, first)]
    found += [(2, 1 - covered, source["lifetime"], source["lifetime"])] if covered < 1 else []
    return found + ([(0, partly, partial["interval"], first)] if partial else [])


def slices(cuts, nodes=8):
    """Moments and weights between the cuts. Each slice is halved again and again towards its start."""
    cuts = sorted(set(cuts))
    fine = [a + (b - a) * share for a, b in itertools.pairwise(cuts) for share in (0, 1 / 64, 1 / 16, 0.25)]
    fine = np.array([*fine, cuts[-1]])
    places, weights = gauss(nodes)
    widths = np.diff(fine)[:, None]
    return (fine[:-1, None] + widths * (places + 1) / 2).ravel(), (widths * weights).ravel() / 2 / cuts[-1]


class Oracle:
    """`draw` gives a column of uniforms for a name. `over_mission` follows a mission from new."""

    def __init__(self, data, case="revised", *, draw=None, over_mission=False, nodes=None):
        self.data, self.case, self.draw, self.over_mission = data, case, draw, over_mission
        self.events, self.gates = by_id(data, "events"), by_id(data, "gates")
        self._known = {}
        self.mission_time = data.get("mission_time") or YEAR
        self.group_of = {m: group for group in data.get("common_causes", []) for m in group["members"]}
        self._chances = {}
        self.point = self if not (draw or over_mission) else Oracle(data, case)
        tests = [found[2:4] for event in self.events.values() if (found := self.tests_of(event))]
        for source in filter(is_full, map(source_of, self.events.values())):
            tests += [(interval, first) for _depth, _share, interval, first in reveals(source)]
        end = self.mission_time if over_mission else math.lcm(*(round(interval) for interval, _ in tests))
        cuts = [t for interval, first in tests for t in np.arange(first % interval, end, interval)]
        # A common failure that is lowered for part of the cycle gives the curves a corner.
        nodes = nodes or (32 if self.group_of and not over_mission else 8)
        self.time, self.weights = slices(
            [0, end, *cuts, *(np.arange(0, end, 100) if over_mission else ())], nodes
        )
        if not (tests or over_mission):
            self.time, self.weights = np.ones(1), np.ones(1)
        self.now = self.time if over_mission else self.mission_time

    def average(self, values):
        return (values * self.weights).sum(axis=-1, keepdims=True)

    # Sources

    def law(self, text, name):
        low, high = map(float, re.fullmatch(r"unif\((.*), (.*)\)", text).groups())
        return low + (high - low) * self.draw(name)

    def number(self, value, drawn_as=None):
        """In hours, per hour, or as a probability."""
        match value:
            case str():
                return float(value) if value[0].isdigit() else self.number({"parameter": value}, drawn_as)
            case {"parameter": key}:
                one = by_id(self.data, "parameters")[key]
                is_drawn = self.draw and one.get("uncertainty")
                typed = (
                    self.law(one["uncertainty"], drawn_as(("parameter", key))) if is_drawn else one["value"]
                )
                return typed * UNITS.get(one.get("unit"), 1)
            case {"mission": key}:
                one = by_id(self.data, "missions")[key]
                judged = ([*story["situation"], *story["cicas"]] for story in one["scenarios"])
                stories = [math.prod(term["probability"] for term in terms) for terms in judged]
                return one["residual"] + np.dot(stories, [s["non_reconfiguration"] for s in one["scenarios"]])
            case {"experience": key}:
                [period] = by_id(self.data, "experience")[key]["periods"]
                errors, demands = period["errors"], period["demands"]
                if self.draw:
                    return stats.beta.ppf(
                        self.draw(drawn_as(("data", key))), errors + 0.5, demands - errors + 0.5
                    )
                return errors / demands if errors else 0.5 / (demands + 1)
        return value

    def tests_of(self, event):
        """A tested part's failure and repair rates, interval, first test, and whether it is an instant."""
        source, number = source_of(event), lambda value: self.number(value, self.shared)
        if not isinstance(source, dict):
            return None
        is_instant = bool(source.get("at_mission_time"))
        if "test_interval" in source:
            first = source["test_interval"] if source.get("first_test") is None else source["first_test"]
            return number(source["failure_rate"]), None, source["test_interval"], first, is_instant
        if found := re.fullmatch(r"periodic_test\((.*), time\(\)\)", source.get("expression", "")):
            rate, *repair, interval, first = map(number, found[1].split(", "))
            return rate, (repair or [None])[0], interval, first, is_instant
        return None

    def plain(self, event):
        source = source_of(event)
        if isinstance(source, int | float):
            return source

        def number(value):
            return self.number(value, self.shared)

        match source:
            case {"exponential_rate": rate}:
                return -np.expm1(-number(rate) * self.now)
            case {"failure_rate": rate, "repair_rate": repair}:
                both = number(rate) + repair
                return number(rate) / both * -np.expm1(-both * self.now)
            case {"weibull_scale": scale, "weibull_shape": shape}:
                return -np.expm1(-((self.now / scale) ** shape))
            case {"p5": p5, "p50": p50, "p95": p95}:
                z = stats.norm.ppf(self.draw(self.shared(("event", event["id"])))) if self.draw else 0
                return p50 * np.where(z < 0, p5 / p50, p95 / p50) ** (abs(z) / stats.norm.ppf(0.95))
            case {"total_frequency": total, "share": share}:
                return total * share
            case {"operations_per_year": count, "error_probability": chance}:
                return count * number(chance)
            case {"low": low, "high": high}:
                return low * (high / low) ** (self.draw(("event", event["id"])) if self.draw else 0.5)
            case {"expression": text}:
                rate, time = re.fullmatch(r"(\S+) \* (\S+) / 2", text).groups()
                return number(rate) * number(time) / 2
            case {"parameter": key} if event.get("frequency") is not None:
                unit = by_id(self.data, "parameters")[key].get("unit")
                return number(source) * (YEAR if unit else 1)
        return number(source)

    def shared(self, name):
        """The members of a group share a draw."""
        return self.drawn_together.get(name, name)

    @cached_property
    def drawn_together(self):
        names = {}
        for group in self.data.get("common_causes", []):
            laws = [self.laws_of(self.events[member]) for member in group["members"]]
            own = [next(iter(rest)) for one in laws if len(rest := one - set.intersection(*laws)) == 1]
            for name in own:
                old, new = names.get(name, name), names.get(own[0], own[0])
                names = {key: new if value == old else value for key, value in names.items()} | {
                    old: new,
                    name: new,
                }
        return names

    def laws_of(self, event):
        source = source_of(event)
        if event.get("uncertainty") or (isinstance(source, dict) and {"p50", "low"} & source.keys()):
            return {("event", event["id"])}
        words = set(re.findall(r"\w+", str(source)))
        uncertain = {key for key, one in by_id(self.data, "parameters").items() if one.get("uncertainty")}
        return {("parameter", key) for key in uncertain & words} | {
            ("data", key) for key in by_id(self.data, "experience").keys() & words
        }

    # Revision

    def revise(self, event, generic):
        if self.case == "generic":
            return generic
        highest = math.inf if event.get("frequency") is not None else 1
        stated = self.point.generic(event)
        scale = 1 if self.point is self or not np.all(stated) else generic / stated
        if event.get("site_value") is not None:
            return np.minimum(event["site_value"] * scale, highest)
        limits = event.get("limits") or {"factor": 10}
        low = np.minimum(limits["low"] * scale, generic) if "low" in limits else generic / limits["factor"]
        high = limits["high"] * scale if "high" in limits else generic * limits["factor"]
        high = np.maximum(np.minimum(high, highest), generic)
        rungs = [low, (low + generic) / 2, *(generic + (high - generic) * step / 3 for step in range(4))]
        total = weights = 0
        for influence in event.get("influences") or ():
            factor = influence["factor"]
            score = influence.get("score") or by_id(self.data, "factors")[factor].get("score") or "C"
            shares = [
                score == letter if isinstance(score, str) else score.get(letter, 0) for letter in LETTERS
            ]
            if self.draw:
                place = np.searchsorted(
                    np.cumsum(shares)[:-1], self.draw(self.judgment(event, influence)), "right"
                )
                shares = [place == letter for letter in range(6)]
            total = total + influence["weight"] * sum(s * rung for s, rung in zip(shares, rungs, strict=True))
            weights += influence["weight"]
        return np.minimum(total / weights, highest) if weights else generic

    def judgment(self, event, influence):
        """One draw for a study-wide score, and one for a group, with whatever else these reach."""
        factor, group = influence["factor"], self.group_of.get(event["id"])
        members = [self.events[member] for member in group["members"]] if group else [event]
        scores = [
            one.get("score")
            for member in members
            for one in member.get("influences") or ()
            if one["factor"] == factor
        ]
        return ("score", factor, members[0]["id"] if all(scores) else None)

    # Time

    def age(self, event, depth=2):
        """Since a test that goes at least so deep."""
        if is_full(source := source_of(event)):
            ages = [
                np.minimum((self.time - first) % interval, self.time if self.over_mission else math.inf)
                for deep, _share, interval, first in reveals(source)
                if deep >= depth
            ]
            return np.min(ages, axis=0)
        *_rates, interval, first, is_instant = self.tests_of(event)
        if not (is_instant or self.over_mission):
            return (self.time - first) % interval
        return np.where(self.now <= first, self.now, interval - (first - self.now) % interval)

    def down(self, event, ages):
        """For a part in full, from the age of each share by its depth."""
        source = source_of(event)
        exposure = (
            sum(share * ages(depth) for depth, share, *_times in reveals(source)) + source["repair_time"]
        )
        hidden = np.exp(-self.number(source["failure_rate"], self.shared) * exposure)
        return 1 - hidden / (1 + source["detected_rate"] * source["repair_time"])

    def after_test(self, event, age):
        """With repair, a part is found failed as often at each test; these are never followed from new."""
        rate, repair, interval, _first, _is_instant = self.tests_of(event)
        if repair is None:
            return -np.expm1(-rate * age)

        def down(age, *, if_found_failed):
            repaired = repair / (repair - rate) * (np.exp(-rate * age) - np.exp(-repair * age))
            return 1 - repaired if if_found_failed else -np.expm1(-rate * age)

        found = down(interval, if_found_failed=False)
        found = found / (1 - down(interval, if_found_failed=True) + found)
        return found * down(age, if_found_failed=True) + (1 - found) * down(age, if_found_failed=False)

    def generic(self, event):
        if event.get("house") is not None:
            return float(event["house"])
        if self.draw and event.get("uncertainty"):
            return self.law(event["uncertainty"], self.shared(("event", event["id"])))
        return (
            self.own_mean(event)
            if self.tests_of(event)
            else np.minimum(self.plain(event), self.highest(event))
        )

    def highest(self, event):
        return math.inf if event.get("frequency") is not None else 1

    def own_mean(self, event):
        if is_full(source_of(event)):
            settled = self.point if self.over_mission else self
            return settled.average(self.down(event, lambda depth: settled.age(event, depth)))
        *_rates, interval, _first, is_instant = self.tests_of(event)
        if is_instant:
            return self.after_test(event, self.age(event))
        ages, weights = slices([0, interval / 16, interval], 16)
        return (self.after_test(event, ages) * weights).sum(axis=-1, keepdims=True)

    def value(self, event):
        return self.revise(event, self.generic(event))

    def curve(self, event, latest=lambda depth: math.inf):
        """A tested part keeps its shape about its revised mean, flattened if it would pass 1."""
        level = self.value(event)
        if not self.tests_of(event):
            return level
        if is_full(source_of(event)):
            own = self.down(event, lambda depth: np.minimum(self.age(event, depth), latest(depth)))
        else:
            own = self.after_test(event, np.minimum(self.age(event), latest(2)))
        return np.clip(level + self.slope(event) * (own - self.own_mean(event)), 0, 1)

    def slope(self, event):
        level, mean, tests = self.value(event), self.own_mean(event), self.tests_of(event)
        slope = level / np.where(mean == 0, 1, mean)
        if is_full(source := source_of(event)):
            peak = self.down(event, {depth: interval for depth, _share, interval, _ in reveals(source)}.get)
        else:
            peak = np.maximum(self.after_test(event, tests[2]), self.after_test(event, 0))
        return slope if tests[4] else np.minimum(slope, (1 - level) / (peak - mean))

    def common_failure(self, group, some, share):
        events = [self.events[one] for one in some]

        def latest(depth):
            ages = [self.age(event, depth) for event in events if self.tests_of(event)]
            return np.min(np.broadcast_arrays(math.inf, *ages), axis=0)

        def seen(event):
            if group.get("detected_factor") is None or not is_full(source := source_of(event)):
                return 0
            return self.slope(event) * (1 - 1 / (1 + source["detected_rate"] * source["repair_time"]))

        hidden = math.prod(np.maximum(self.curve(event, latest) - seen(event), 0) for event in events)
        detected = (group.get("detected_factor") or 0) * math.prod(map(seen, events)) ** (1 / len(some))
        return share * hidden ** (1 / len(some)) + detected

    # Logic

    @cached_property
    def variables(self):
        """By name: its probability, and the events that it fails."""
        basic = [e for e in self.events.values() if e.get("probability") is not None and not plan_of(e)]
        found = {event["id"]: (self.curve(event), {event["id"]}) for event in basic}
        for net in self.data.get("nets", []):
            own = {one["id"]: one["value"] for one in net["parameters"]}
            for item in net["plan"]["resources"] + net["plan"]["activities"]:
                if (failure := item.get("failure", 0)) and not isinstance(failure, dict):
                    name = net["id"], item["id"]
                    found[name] = self.number(own.get(failure, failure), self.shared), {name}
        for group in self.data.get("common_causes", []):
            members, common = group["members"], {}
            for count, share in _shares(group).items():
                for some in itertools.combinations(members, count):
                    common[some] = self.common_failure(group, some, share)
            owed = {one: sum(value for some, value in common.items() if one in some) for one in members}
            room = {
                one: np.minimum(1, found[one][0] / np.where(owed[one] == 0, 1, owed[one])) for one in members
            }
            for some, value in common.items():
                value = value * np.min(np.broadcast_arrays(*(room[one] for one in some)), axis=0)
                found[f"{group['id']}[{', '.join(some)}]"] = value, set(some)
                found |= {one: (np.maximum(found[one][0] - value, 0), {one}) for one in some}
        return found

    @cached_property
    def failures(self):
        """By event, its truth in each state. The first variable is the slowest to change."""
        states = np.array(list(itertools.product((False, True), repeat=len(self.variables))))
        truths = {key: np.full(len(states), bool(event.get("house"))) for key, event in self.events.items()}
        for column, (_chance, failing) in zip(states.T, self.variables.values(), strict=True):
            truths |= {key: truths.get(key, False) | column for key in failing}
        return truths

    def truth(self, node, given=None):
        """In each state. An initiating event occurs only if it is given."""
        known = self._known.setdefault(frozenset((given or {}).items()), {})
        if node in known:
            return known[node]
        if node in (given or {}):
            known[node] = np.full(2 ** len(self.variables), given[node])
        elif source := plan_of(self.events.get(node, {})):
            net = by_id(self.data, "nets")[source["net"]]
            is_met = self.is_met(net, source["indicator"], self.failures | (given or {}))
            known[node] = np.broadcast_to(is_met != source["complement"], 2 ** len(self.variables))
        elif gate := self.gates.get(node):
            count = sum(self.truth(below, given).astype(int) for below in gate["inputs"])
            needed = {"or": 1, "and": len(gate["inputs"]), "atleast": gate.get("min")}.get(gate["type"])
            known[node] = count >= needed if needed else count == (gate["type"] == "xor")
        else:
            known[node] = self.failures[node]
        return known[node]

    def starts(self, node, given=None):
        """Each initiating event under the node: its frequency, and the states in which it leads there."""
        return [
            (self.value(event), self.truth(node, (given or {}) | {event["id"]: True}))
            for event in self.events_under([node])
            if event.get("frequency") is not None
        ]

    def is_met(self, net, indicator, truths):
        """In each state. Of a time such as `5 to 10 min`, no deadline depends on which it is."""
        items = {item["id"]: item for section in net["plan"].values() for item in section}

        def ready(key):
            item = items[key]
            if "members" in item:
                return np.sort(np.broadcast_arrays(*map(ready, item["members"])), axis=0)[item["needed"] - 1]
            taken = float(str(item.get("duration", item.get("mobilisation", 0))).split()[0])
            start = np.max(np.broadcast_arrays(0, *map(ready, item.get("needs", ()))), axis=0)
            name = item["failure"]["event"] if isinstance(item.get("failure"), dict) else (net["id"], key)
            return np.where(truths.get(name, False), math.inf, start + taken)

        deadline = float(items[indicator]["deadline"].split()[0])
        return (ready(indicator) <= deadline) & ~np.any(
            [ready(key) <= deadline for key in items[indicator]["unless"]], axis=0
        )

    def chance(self, truth, fixed=None):
        """At each moment."""
        if (key := (truth.tobytes(), *(fixed or {}).items())) not in self._chances:
            table = truth.astype(float)[:, None, None]
            for name, (chance, _failing) in reversed(self.variables.items()):
                chance = (fixed or {}).get(name, chance)
                table = table[0::2] * (1 - chance) + table[1::2] * chance
            self._chances[key] = table[0]
        return self._chances[key]

    def fails(self, barrier, scenario):
        return self.truth(by_id(self.data, "barriers")[barrier]["fails_when"], scenario.get("given"))

    def ends(self, scenario, forced=None):
        """By outcome, the states that lead there. `forced` barriers fail or work whatever the state."""
        found = defaultdict(bool)
        for turns, outcome in paths_of(scenario, self.data, with_tops=True):
            reached = np.ones(2 ** len(self.variables), bool)
            for barrier, has_failed in turns:
                reached &= (forced or {}).get(barrier, self.fails(barrier, scenario)) == has_failed
            found[outcome] = found[outcome] | reached
        return found

    def frequency(self, starts, truth=True, fixed=None):
        return sum(self.average(rate * self.chance(led & truth, fixed)).ravel() for rate, led in starts)

    def is_unwanted(self, outcome):
        declared = by_id(self.data, "outcomes").get(outcome, {})
        return outcome != "safe" and declared.get("severity") != "none" and not declared.get("then")

    def figure(self, kind, key, outcome=None, fixed=None, forced=None):
        """For each sample. `fixed` gives variables a probability."""
        if kind == "events" and not plan_of(self.events[key]):
            return np.ravel(self.value(self.events[key]))
        if kind in ("events", "gates", "barriers"):
            top = key if kind != "barriers" else by_id(self.data, "barriers")[key]["fails_when"]
            return self.frequency(self.starts(top) or [(1, self.truth(top))], fixed=fixed)
        total = np.zeros(1)
        for scenario in self.data["scenarios"]:
            for end, truth in (
                self.ends(scenario, forced).items() if kind == "outcomes" or scenario["id"] == key else ()
            ):
                if end == (key if kind == "outcomes" else outcome) or (
                    kind == "scenarios" and not outcome and self.is_unwanted(end)
                ):
                    starts = self.starts(scenario["initiator"], scenario.get("given"))
                    total = total + self.frequency(starts, truth, fixed)
        return total

    def textbook(self, scenario):
        own = {
            key: self.frequency([(1, self.fails(key, scenario))])[0] for key in by_id(self.data, "barriers")
        }
        products = (
            math.prod(own[barrier] if has_failed else 1 - own[barrier] for barrier, has_failed in turns)
            for turns, outcome in paths_of(scenario, self.data)
            if self.is_unwanted(outcome)
        )
        return self.frequency(self.starts(scenario["initiator"], scenario.get("given")))[0] * sum(products)

    def risk(self):
        ends = {
            end for scenario in self.data["scenarios"] for end in self.ends(scenario) if self.is_unwanted(end)
        }
        known = by_id(self.data, "outcomes")
        scales = {end: WEIGHED_BY.get(known.get(end, {}).get("severity"), 1e-4) for end in ends}
        scales |= {
            end: known[end]["tolerable_frequency"]
            for end in ends
            if known.get(end, {}).get("tolerable_frequency")
        }
        return sum(self.figure("outcomes", end)[0] / scale for end, scale in scales.items())

    def events_behind(self, outcome):
        """Those under any barrier on a path to it, with their fellows in a group."""
        barriers, pending = by_id(self.data, "barriers"), []
        for scenario in self.data["scenarios"]:
            for turns, end in paths_of(scenario, self.data, with_tops=True):
                pending += [scenario["initiator"], *(barriers[key]["fails_when"] for key, _ in turns)] * (
                    end == outcome
                )
        return self.events_under(pending)

    def events_under(self, pending):
        found = set()
        while pending:
            node = pending.pop()
            pending += self.gates.get(node, {}).get("inputs", [])
            if source := plan_of(self.events.get(node, {})):
                pending += re.findall(r"'event': '(\w+)'", str(by_id(self.data, "nets")[source["net"]]))
            found |= {node, *self.group_of.get(node, {}).get("members", [])}
        return [event for key, event in self.events.items() if key in found]


def _shares(group):
    """By the number that fail together: one such set's probability, over a member's total."""
    size, factors = len(group["members"]), group["factors"]
    if group["model"] == "beta":
        return {size: factors[0]}
    if group["model"] == "mgl":
        whole = {k: math.prod(factors[: k - 1]) * (1 - [*factors, 0][k - 1]) for k in range(2, size + 1)}
    else:
        whole = {k: k * factors[k - 1] / np.dot(range(1, size + 1), factors) for k in range(2, size + 1)}
    return {k: share / math.comb(size - 1, k - 1) for k, share in whole.items()}


def paths_of(scenario, data, *, with_tops=False):
    def walk(branch, turns):
        if not isinstance(branch, dict):
            then = by_id(data, "outcomes").get(branch, {}).get("then")
            return [(turns, branch)] * (with_tops or not then) + (walk(then, turns) if then else [])
        sides = (("works", False), ("fails", True))
        return [
            path
            for side, failed in sides
            for path in walk(branch[side], [*turns, (branch["barrier"], failed)])
        ]

    tree = scenario.get("outcome") or "accident"
    for barrier in reversed(scenario.get("barriers") or []):
        tree = {"barrier": barrier, "works": "safe", "fails": tree}
    return walk(scenario.get("diagram") or tree, [])


def enumerated(data, case, nodes=None):
    """A finished study's figures, keyed by their place in the result, such as `("gates", "G1")`."""
    oracle = Oracle(data, case, nodes=nodes)
    keys = [(kind, key) for kind in ("events", "gates", "barriers", "scenarios") for key in by_id(data, kind)]
    ends = [
        (scenario["id"], end)
        for scenario in data["scenarios"]
        for _turns, end in paths_of(scenario, data, with_tops=True)
    ]
    keys += [("outcomes", end) for _scenario, end in ends if end not in ("safe", "accident")]
    figures = {key: oracle.figure(*key)[0] for key in dict.fromkeys(keys)}
    figures |= {
        ("scenarios", key, "outcomes", end): oracle.figure("scenarios", key, end)[0] for key, end in set(ends)
    }
    return figures | {
        ("scenarios", one["id"], "independent"): oracle.textbook(one) for one in data["scenarios"]
    }
