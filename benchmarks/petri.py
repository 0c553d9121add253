"""The Petri net simulator beside SimPy and plain C, in CPU time on one core.

Parapet's times are those of `simulate`, with its curves, mean markings and explanations. The C must give
the same answers to rounding, and SimPy the same within sampling error. The C simulates every history;
Parapet only adds up those that repeat an earlier one, which random durations rule out.
"""

import argparse
import json
import math
import random
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from app.calculation.simulation import Experiment, NetResult, simulate
from app.calculation.simulation.modelling import model_of
from app.document.nets.structure import Net
from app.document.plans.expansion import expanded
from benchmarks import petri_simpy
from benchmarks.petri_c import c_source
from benchmarks.petri_simpy import CREWS, FAILURE_RATE, HORIZON, NEEDED, REPAIR_RATE, UNITS

EXAMPLE = Path(__file__).parent.parent / "app" / "examples" / "lpg-plan.yaml"
REPEATS = 3


def repairable(scale: int = 1) -> Net:
    """Units that share their repair crews. At any scale, a history has about 1,000 firings."""
    units = range(UNITS * scale)
    working = " + ".join(f"#up_{n}" for n in units)
    places: list[dict[str, Any]] = [{"id": "crews", "tokens": CREWS * scale}]
    transitions: list[dict[str, Any]] = []
    for n in units:
        up, down, repair = f"up_{n}", f"down_{n}", f"repair_{n}"
        places += [{"id": up, "tokens": 1}, {"id": down}, {"id": repair}]
        transitions += [
            {"id": f"fail_{n}", "inputs": [up], "outputs": [down], "delay": f"exp({FAILURE_RATE})"},
            {"id": f"start_{n}", "inputs": [down, "crews"], "outputs": [repair]},
            {"id": f"end_{n}", "inputs": [repair], "outputs": [up, "crews"], "delay": f"exp({REPAIR_RATE})"},
        ]
    indicators = [
        {"id": "available", "kind": "average", "expression": f"{working} >= {NEEDED * scale}"},
        {"id": "lost", "kind": "reached", "expression": f"{working} < {NEEDED * scale}"},
    ]
    parts = {"places": places, "transitions": transitions, "indicators": indicators}
    return Net.model_validate({"id": "repairable", "horizon": HORIZON / scale, **parts})


def with_random_durations(net: Net) -> Net:
    """Each fixed delay becomes exponential, so that no history repeats another."""
    data = net.data()
    for transition in data["transitions"]:
        if (fixed := re.fullmatch(r"drc\((.*)\)", transition.get("delay", ""))) and float(fixed[1]):
            transition["delay"] = f"exp({1 / float(fixed[1])})"
    return Net.model_validate(data)


def side_by_side(net: Net, copies: int) -> Net:
    data = net.data()
    fields = data.keys() & {"variables", "places", "transitions", "indicators"}
    names = {part["id"] for field in fields for part in data[field]}
    for field in fields:
        text = json.dumps(data[field], ensure_ascii=False)
        data[field] = [part for copy in range(copies) for part in json.loads(_numbered(text, names, copy))]
    if len({transition.priority for transition in net.transitions}) == len(net.transitions):
        # The plan builder gives each transition a priority of its own, whatever the plan's size.
        for number, transition in enumerate(data["transitions"]):
            transition["priority"] = transition.get("priority", 0) * copies + number // len(net.transitions)
    return Net.model_validate(data)


def _numbered(text: str, names: set[str], copy: int) -> str:
    return re.sub(r"\w+", lambda word: f"{word[0]}_{copy}" if word[0] in names else word[0], text)


def experiment_on(net: Net, histories: int) -> Experiment:
    values = {one.id: one.value for one in net.parameters if isinstance(one.value, float)}
    return Experiment(net=net, parameters=values, histories=histories, seed=1)


def with_parapet(experiment: Experiment) -> tuple[float, NetResult]:
    start = time.process_time()
    result = simulate(experiment, threads=1)
    return (time.process_time() - start) / experiment.histories, result


def with_c(program: Path, result: NetResult) -> float:
    output = subprocess.run([program, str(result.histories)], check=True, capture_output=True).stdout
    seconds, *answers = map(float, output.split())
    ours = [firings_in(result), *(indicator.mean for indicator in result.indicators.values())]
    assert all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(answers, ours, strict=True)), (answers, ours)
    return seconds / result.histories


def with_simpy(history: Callable[[random.Random], list[float]], count: int, result: NetResult) -> float:
    luck, start = random.Random(1), time.process_time()
    values = [history(luck) for _ in range(count)]
    seconds = time.process_time() - start
    for column, ours in zip(zip(*values, strict=True), result.indicators.values(), strict=True):
        assert abs(sum(column) / count - ours.mean) < 5 * ours.sd / math.sqrt(count), (
            sum(column) / count,
            ours.mean,
        )
    return seconds / count


def firings_in(result: NetResult) -> float:
    return sum(transition.firings for transition in result.transitions.values())


def built(experiment: Experiment, folder: str) -> Path:
    program = Path(folder, "net")
    source = c_source(model_of(experiment), experiment.parameters, experiment.seed)
    command = ["cc", "-O3", "-march=native", "-ffp-contract=off", "-xc", "-", "-o", str(program), "-lm"]
    subprocess.run(command, input=source.encode(), check=True)
    return program


def compare_with_c(name: str, experiment: Experiment) -> None:
    ours, c = math.inf, math.inf
    with tempfile.TemporaryDirectory() as folder:
        program = built(experiment, folder)
        for _ in range(REPEATS):
            seconds, result = with_parapet(experiment)
            ours, c = min(ours, seconds), min(c, with_c(program, result))
    print(f"{name}: {firings_in(result):.0f} firings a history")
    print(f"  µs a history: Parapet {1e6 * ours:.3g}, C {1e6 * c:.3g}; {ours / c:.2f} times the CPU of C")


def compare(
    name: str, experiment: Experiment, history: Callable[[random.Random], list[float]], large: Net
) -> None:
    larger = experiment_on(large, experiment.histories // (10 if name == "LPG plan" else 1))
    times: dict[str, list[float]] = {"ours": [], "c": [], "simpy": [], "larger": []}
    with tempfile.TemporaryDirectory() as folder:
        program = built(experiment, folder)
        # In turn, and the best of each, so that a busy machine slows all alike.
        for _ in range(REPEATS):
            seconds, result = with_parapet(experiment)
            times["ours"].append(seconds)
            times["c"].append(with_c(program, result))
            times["simpy"].append(with_simpy(history, experiment.histories // 400, result))
            seconds, large_result = with_parapet(larger)
            times["larger"].append(seconds / firings_in(large_result))
    ours, c, simpy, per_firing = (1e6 * min(seconds) for seconds in times.values())
    firings = firings_in(result)
    print(f"{name}: {len(experiment.net.transitions)} transitions, {firings:.0f} firings a history")
    print(f"  µs a history: Parapet {ours:.3g}, C {c:.3g}, SimPy {simpy:.4g}")
    print(f"  {ours / c:.2f} times the CPU of C; {simpy / ours:.0f} times as fast as SimPy")
    print(
        f"  ns a firing: {1e3 * ours / firings:.1f}; with {len(large.transitions)} transitions "
        f"{1e3 * per_firing:.1f} ({per_firing * firings / ours:.2f} times)"
    )


def thesis(net: Net) -> None:
    for histories in (100_000, 10_000_000):
        wall, cpu = time.perf_counter(), time.process_time()
        result = simulate(experiment_on(net, histories))
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{histories:,} histories on all cores: {wall:.1f} s, {cpu:.1f} s of CPU, peak {peak:.0f} MB")
    print("  " + ", ".join(f"{key} {indicator.mean:.5f}" for key, indicator in result.indicators.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path, nargs="?", default=EXAMPLE, help="the file of the LPG plan")
    parser.add_argument("--quick", action="store_true", help="leave out the 10 million histories")
    arguments = parser.parse_args()
    net = expanded(Net.model_validate(yaml.safe_load(arguments.study.read_text("utf-8"))["nets"][0]))
    simulate(experiment_on(net, 10))
    if not arguments.quick:
        thesis(net)
    plan = experiment_on(net, 1_000_000)
    compare(
        "LPG plan", plan, lambda luck: petri_simpy.lpg_history(plan.parameters, luck), side_by_side(net, 10)
    )
    compare_with_c("LPG plan with random durations", experiment_on(with_random_durations(net), 500_000))
    system = experiment_on(repairable(), 10_000)
    compare("Repairable system", system, petri_simpy.repairable_history, repairable(10))


if __name__ == "__main__":
    main()
