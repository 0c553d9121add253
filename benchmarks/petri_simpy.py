"""The benchmark's two models as a SimPy user would write them: a process for each resource and activity."""

import random
from collections.abc import Generator, Mapping
from typing import Any

import simpy

Process = Generator[Any, Any, None]

UNITS, NEEDED, CREWS = 10, 7, 2
FAILURE_RATE, REPAIR_RATE, HORIZON = 0.004, 0.1, 8760.0


def lpg_history(pfd: Mapping[str, float], luck: random.Random) -> list[float]:
    """P1 to P7."""
    env = simpy.Environment()

    def task(start: simpy.Event, delay: float = 0, failure: float = 0) -> simpy.Event:
        """The event of its success, which may never come."""
        done = env.event()

        def run() -> Process:
            yield start
            if delay:
                yield env.timeout(delay)
            if not failure or luck.random() >= failure:
                done.succeed()

        env.process(run())
        return done

    def call(start: simpy.Event, resource: str, delay: float = 0) -> simpy.Event:
        return task(start, delay, pfd[f"pfd_{resource}"])

    released = task(env.timeout(0))
    detectors = call(released, "gas_detector") | call(released, "gas_detector")
    signal = task(env.all_of([call(released, "logic_solver"), call(released, "gas_alarm"), detectors]))
    alert = task(signal | call(released, "witness"))
    operators, fire_team = call(alert, "operations_team", 0.05), call(alert, "fire_team", 0.05)
    water, teams = call(released, "water_pump") | call(released, "water_pump"), operators & fire_team
    process = [
        task(operators & call(alert, "shutdown_button")),
        task(operators & call(alert, "pump_button")),
        task(teams, 0.166),
        task(teams, 0.083),
        task(call(released, "pressure_valve")),
    ]
    foam = task(call(alert, "foam_stock", 0.083), 0.167)
    cloud = [foam, task(fire_team & water), task(released, failure=pfd["p_ignition"])]
    fire = task(released, 0.25)
    put_out = task(call(fire, "truck"), 0.25)
    contained = [put_out, task(call(fire, "deluge") & water), task(call(fire, "deluge") & water)]

    def met(at: float, *goals: list[simpy.Event]) -> list[float]:
        env.run(at + 1e-9)
        return [all(event.triggered for event in goal) for goal in goals]

    level_1 = met(0.25, [alert], process, cloud, process + cloud)
    return level_1 + met(0.5, [put_out]) + met(1, contained, process + cloud + contained)


def repairable_history(luck: random.Random) -> list[float]:
    """The mean availability, and whether the system was ever down."""
    env = simpy.Environment()
    crews = simpy.Resource(env, CREWS)
    working, down_since, down_time, was_down = UNITS, 0.0, 0.0, False

    def unit() -> Process:
        nonlocal working, down_since, down_time, was_down
        while True:
            yield env.timeout(luck.expovariate(FAILURE_RATE))
            working -= 1
            if working == NEEDED - 1:
                down_since, was_down = env.now, True
            with crews.request() as crew:
                yield crew
                yield env.timeout(luck.expovariate(REPAIR_RATE))
            working += 1
            if working == NEEDED:
                down_time += env.now - down_since

    for _ in range(UNITS):
        env.process(unit())
    env.run(HORIZON)
    return [1 - (down_time + (HORIZON - down_since) * (working < NEEDED)) / HORIZON, was_down]
