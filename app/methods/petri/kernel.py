"""The compiled loop over histories. It follows the rules of `interpreter`, on the tables of `tables`.

What happens at every firing stays in one function: numba passes each array as seven words, so a call
would cost as much as the work.
"""

import math
from typing import Any

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.petri.agenda import (
    drawn_by_weight,
    earliest_leaf,
    earliest_server,
    flip,
    match_servers,
    nth_ready,
    ready_before,
    release_server,
    schedule,
)
from app.methods.petri.bytecode import execute
from app.methods.petri.draws import STEP, mixed, over, uniform, uniform_of
from app.methods.petri.gauges import note_arrival, note_failures, observe, read
from app.methods.petri.limits import INSTRUCTION_WORK, MOST_SERVERS, MOST_WORK, MOST_WORK_AT_ONCE
from app.methods.petri.model import ROUNDING, SLACK, Cause
from app.methods.petri.tables import (
    EXPONENTIAL,
    IDLE,
    REACHED,
    SERVERS,
    VALUE,
    VARYING_RATE,
    Scratch,
    Sums,
    Tables,
)


@kernel
def run_histories(
    tables: Tables, scratch: Scratch, sums: Sums, seed: Any, first: int, end: int, allowed: int
) -> tuple[int, Cause, Any, float, float]:
    """Run from history `first` until `end`, a breakdown, or the end of one in which `allowed` work is spent.

    Returns the history reached, and the breakdown's cause, agent, time and value.
    """
    agents, outcomes, amounts, tests, code, links, opening, timed, failed, keys, start, stops, clock_cell = (
        tables
    )
    cells, due, agenda, ready, pending, streams, clocks = scratch
    gauges, firings, steps, arrivals, kept, failures, trace = sums
    transitions, horizon = len(keys), stops[len(stops) - 1].time
    tick = np.uint32(len(outcomes) - 1)
    follows_time = outcomes[tick].tests < outcomes[tick].tests_end
    follows_time |= outcomes[tick].readers < outcomes[tick].readers_end
    has_ranks = transitions > 0 and (agents[0].rivals_end < transitions or agents[0].is_weighted != 0)
    traced = 0

    for history in range(first, end):
        if allowed <= 0:
            return history, Cause.NONE, 0, 0.0, 0.0
        ties = mixed(seed + np.uint64(history) * STEP)
        for number in range(transitions):
            streams[number] = ties + keys[number]
        for number in range(len(cells)):
            cells[number] = start[number]
        for number in range(len(agents)):
            due[number] = IDLE
        for number in range(len(agenda)):
            agenda[number] = math.inf
        for number in range(len(gauges)):
            gauge = gauges[number]
            gauge.value = gauge.since = gauge.area = gauge.is_undefined = 0.0
        for number in range(transitions if len(clocks) else 0):
            if agents[number].mode == SERVERS:
                clocks[agents[number].clocks] = clocks[agents[number].clocks + 1] = 0.0
        for number in range(len(opening)):
            pending[number] = opening[number]
        waiting = np.uint32(len(opening))
        # `now` is the last time that counts as the clock's. With one transition ready, `only` is it.
        clock, now, readied, only, stop = 0.0, 0.0, 0, np.uint32(0), np.uint32(0)
        work, most_work, is_in_doubt = 0, MOST_WORK_AT_ONCE, False

        while True:
            # Look again at each agent that the last change may have touched.
            for place in range(waiting):
                agent = pending[place]
                row = agents[agent]
                value = 0.0
                if cells[agent] == 0:
                    if row.guard < row.guard_end:
                        execute(code, row.guard, row.guard_end, links, cells, streams, agent)
                        work += INSTRUCTION_WORK * np.int64(row.guard_end - row.guard)
                    value = cells[row.guard_cell]
                was, time = due[agent], IDLE
                if row.mode >= VALUE:
                    due[agent] = 0.0 if cells[agent] == 0 else IDLE
                    number = agent - transitions
                    is_in_doubt |= not observe(gauges[number], row.mode, value, clock, horizon, steps, number)
                    continue
                if math.isnan(value):
                    return history, Cause.GUARD, agent, clock, value
                if row.mode <= EXPONENTIAL:
                    if (value != 0) == (was != IDLE):
                        continue
                    if value != 0:
                        if row.delay < row.delay_end:
                            execute(code, row.delay, row.delay_end, links, cells, streams, agent)
                            work += INSTRUCTION_WORK * np.int64(row.delay_end - row.delay)
                        delay = cells[row.delay_cell]
                        if not delay >= 0:
                            return history, Cause.DELAY, agent, clock, delay
                        if row.mode == EXPONENTIAL:
                            delay = over(-math.log(uniform(streams, agent)), abs(delay))
                        time = clock + delay
                else:
                    degree = row.servers if value != 0 else 0.0
                    for arc in range(row.inputs, row.inputs_end):
                        degree = min(degree, np.floor(over(cells[amounts[arc].cell], amounts[arc].amount)))
                    if row.mode == SERVERS and degree > MOST_SERVERS:
                        return history, Cause.TOO_MANY_SERVERS, agent, clock, degree
                    # One draw for a rate, or one for each server that starts.
                    slot, started, wanted = np.int64(row.clocks), 0, int(degree > 0)
                    if row.mode == SERVERS:
                        wanted = int(degree)
                        started = match_servers(clocks, slot, wanted, row.resumes != 0, clock)
                        work += 2 * wanted
                    for server in range(started, wanted):
                        if row.delay < row.delay_end:
                            execute(code, row.delay, row.delay_end, links, cells, streams, agent)
                            work += INSTRUCTION_WORK * np.int64(row.delay_end - row.delay)
                        delay = cells[row.delay_cell]
                        if not delay >= 0:
                            return history, Cause.DELAY, agent, clock, delay
                        if row.mode == SERVERS:
                            clocks[slot + 2 + server] = clock + delay
                        elif was != IDLE and clocks[slot] == delay * degree:
                            time = was
                        else:
                            clocks[slot] = delay * degree
                            time = math.inf
                            if delay > 0:
                                time = clock + over(-math.log(uniform(streams, agent)), delay * degree)
                    if row.mode != VARYING_RATE:
                        clocks[slot] = wanted
                        time = earliest_server(clocks, slot)
                due[agent] = time
                if (0 <= was <= now) != (0 <= time <= now):
                    flip(ready, agent)
                    only = np.uint32(only ^ agent)
                    readied += 1 if 0 <= time <= now else -1
                if time > now or was > now:
                    schedule(agenda, row.leaf, time if time > now else math.inf)

            # With nothing left to fire now, read the indicators that are due and move the clock on.
            outcome, agent = tick, only
            is_ticking = False
            if readied == 0:
                if is_in_doubt:
                    for number in range(len(gauges)):
                        if gauges[number].is_undefined:
                            return history, Cause.INDICATOR, transitions + number, clock, math.nan
                    is_in_doubt = False
                while stop < len(stops) and stops[stop].time <= now:
                    number, at = stops[stop].indicator, stops[stop].time
                    stop = np.uint32(stop + 1)
                    if number >= 0:
                        kind = agents[transitions + number].mode
                        side = int(read(gauges[number], kind, at, history) != 0)
                        if kind == REACHED and side:
                            note_arrival(arrivals, number, gauges[number].since, at)
                        if kept[number, side] < failures.shape[2]:
                            note_failures(failures, number, side, kept[number, side], failed, cells)
                            kept[number, side] += 1
                if stop == len(stops):
                    break
                clock = agenda[1] if agenda[1] < stops[stop].time * (1 - ROUNDING) else stops[stop].time
                now, cells[clock_cell] = clock * (1 + ROUNDING), clock
                most_work = min(work + MOST_WORK_AT_ONCE, MOST_WORK)
                while agenda[1] <= now:
                    leaf = earliest_leaf(agenda)
                    schedule(agenda, leaf, math.inf)
                    flip(ready, timed[leaf])
                    only = np.uint32(only ^ timed[leaf])
                    readied += 1
                is_ticking, agent = follows_time or readied == 0, only

            # Choose a transition and its branch, and fire.
            if not is_ticking:
                if readied > 1:
                    rivals, is_weighted = readied, False
                    if has_ranks:
                        row = agents[nth_ready(ready, 0)]
                        rivals, is_weighted = (
                            ready_before(ready, np.int64(row.rivals_end)),
                            row.is_weighted != 0,
                        )
                    u = 0.0
                    if rivals > 1:
                        ties += STEP
                        u = uniform_of(ties)
                    if is_weighted:
                        agent = np.uint32(drawn_by_weight(ready, agents, rivals, u))
                        work += 2 * rivals
                    else:
                        agent = np.uint32(nth_ready(ready, int(u * rivals)))
                if work > most_work:
                    cause = Cause.TOO_MANY_FIRINGS if work > MOST_WORK else Cause.TIMELESS_LOOP
                    return history, cause, agent, clock, 0.0
                row = agents[agent]
                flip(ready, agent)
                only = np.uint32(only ^ agent)
                readied -= 1
                if row.mode == SERVERS:
                    release_server(clocks, np.int64(row.clocks), due[agent])
                due[agent] = IDLE
                outcome = row.outcomes
                if outcome < row.drawn_end:
                    if row.chances < row.chances_end:
                        execute(code, row.chances, row.chances_end, links, cells, streams, agent)
                        work += INSTRUCTION_WORK * np.int64(row.chances_end - row.chances)
                    u, total = uniform(streams, agent), 0.0
                    for branch in range(row.outcomes, row.drawn_end):
                        chance = cells[outcomes[branch].chance_cell]
                        if not chance >= -SLACK:
                            return history, Cause.PROBABILITY, agent, clock, chance
                        total += chance
                        outcome = np.uint32(outcome + (u >= total))
                    if total > 1 + SLACK or (row.drawn_end == row.outcomes_end and total < 1 - SLACK):
                        return history, Cause.PROBABILITY_SUM, agent, clock, total
                    outcome = np.uint32(outcome - (outcome == row.outcomes_end))
                firings[outcome, 0] += 1
                firings[outcome, 1] += horizon - clock
                if traced < len(trace):
                    trace[traced, 0], trace[traced, 1] = clock, outcome
                    traced += 1
            effect = outcomes[outcome]
            work += np.int64(effect.work)
            for change in range(effect.changes, effect.changes_end):
                cells[amounts[change].cell] += amounts[change].amount
            if effect.assign < effect.assign_end:  # noqa: SIM102
                if not execute(code, effect.assign, effect.assign_end, links, cells, streams, agent):
                    return history, Cause.ASSIGNMENT, agent, clock, math.nan

            # Move the counters, and list the agents whose counter and state now disagree.
            waiting = np.uint32(0)
            for place in range(effect.tests, effect.tests_end):
                test = tests[place]
                answer = 1.0 * ((test.low <= cells[test.cell]) & (cells[test.cell] <= test.high))
                turn = answer - cells[test.answer_cell]
                if turn != 0:
                    cells[test.answer_cell] = answer
                    work += np.int64(test.targets_end - test.targets)
                    for target in range(test.targets, test.targets_end):
                        counter = amounts[target].cell
                        cells[counter] += turn * amounts[target].amount
                        pending[waiting] = counter
                        waiting = np.uint32(waiting + ((cells[counter] == 0) == (due[counter] < 0)))
            for place in range(effect.readers, effect.readers_end):
                pending[waiting] = links[place]
                waiting = np.uint32(waiting + 1)
            pending[waiting] = agent
            waiting = np.uint32(waiting + (not is_ticking and cells[agent] == 0))
        allowed -= work + len(cells)
    return end, Cause.NONE, 0, 0.0, 0.0
