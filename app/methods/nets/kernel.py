"""The compiled loop over histories. It follows the rules of `interpreter`, on the tables of `tables`.

What happens at every firing stays in one function: numba passes each array as seven words, so a call
would cost as much as the work.
"""

import math
from typing import Any

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.nets.agenda import (
    ZERO,
    drawn_by_weight,
    earliest_server,
    first_in,
    flip,
    match_servers,
    move,
    nth_ready,
    ready_before,
    release_server,
    schedule,
    stamped,
)
from app.methods.nets.bytecode import execute
from app.methods.nets.draws import STEP, below, mixed, over, uniform, uniform_of
from app.methods.nets.gauges import clear, note_arrival, note_failures, observe, read
from app.methods.nets.intrinsics import borrowed, keep_branch
from app.methods.nets.limits import INSTRUCTION_WORK, MOST_SERVERS, MOST_WORK, MOST_WORK_AT_ONCE
from app.methods.nets.model import CURVE_STEPS, ROUNDING, SLACK, Cause
from app.methods.nets.repeats import note_change, note_draw, note_firing, note_reading, remember, repeat_known
from app.methods.nets.tables import (
    EXPONENTIAL,
    IDLE,
    IMMEDIATE,
    REACHED,
    READY,
    SERVERS,
    VALUE,
    WAITING,
    Memory,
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
    tables, scratch, sums = borrowed(tables), borrowed(scratch), borrowed(sums)
    agents, outcomes, arcs, targets, tests, code, links, opening, failed, keys = tables[:10]
    start, constants, stops, clock_count = tables[10:]
    counts, cells, status, due, agenda, ready, pending, streams, clocks, foreseen = scratch[:10]
    memory = Memory(scratch.nodes, scratch.fired, scratch.seen, scratch.book)
    gauges, firings, steps, arrivals, kept, failures, trace, joint = sums
    transitions, horizon = len(keys), stops[len(stops) - 1].time
    tick = np.uint32(len(outcomes) - 1)
    follows_time = outcomes[tick].tests < outcomes[tick].tests_end
    follows_time |= outcomes[tick].readers < outcomes[tick].readers_end
    has_ranks = transitions > 0 and (agents[0].rivals_end < transitions or agents[0].is_weighted != 0)
    traced, vacant = 0, stamped(math.inf, len(agents))
    for number in range(len(cells)):
        cells[number] = constants[number]
    # As a local, it would have the compiler work out the curve's step at every firing, ahead of any need.
    for number in range(len(gauges)):
        gauges[number].pace = over(CURVE_STEPS * (1 - ROUNDING), horizon)

    history = first
    while True:
        is_noting = memory.book[0].credit > 0 and traced == len(trace)
        is_watched = is_noting or traced < len(trace)
        if is_noting:
            history, allowed = repeat_known(memory, sums, seed, history, end, allowed)
        if history >= end or allowed <= 0:
            return history, Cause.NONE, 0, 0.0, 0.0
        ties = mixed(seed + np.uint64(history) * STEP)
        for number in range(transitions):
            streams[number] = ties + keys[number]
        for number in range(len(counts)):
            counts[number] = start[number]
        for number in range(len(agents)):
            status[number] = IDLE
        for number in range(len(agenda)):
            agenda[number] = vacant
        clear(gauges)
        for number in range(transitions if len(clocks) else 0):
            if agents[number].mode == SERVERS:
                clocks[agents[number].clocks] = clocks[agents[number].clocks + 1] = 0.0
        for number in range(len(opening)):
            pending[number] = opening[number]
        waiting = np.uint32(len(opening))
        # `now` is the last time that counts as the clock's. With one transition ready, `only` is it.
        clock, now, readied, only, stop = 0.0, 0.0, 0, np.uint32(0), np.uint32(0)
        work: Any = 0
        most_work, is_in_doubt, missed = MOST_WORK_AT_ONCE, False, 0.0

        while True:
            # Look again at each agent that the last change may have touched.
            for place in range(waiting):
                agent = pending[place]
                row = agents[agent]
                is_enabled, was = counts[agent] == ZERO, status[agent]
                if row.mode >= VALUE:
                    status[agent], value = is_enabled, 1.0 if is_enabled else 0.0
                    if row.has_guard and is_enabled:
                        execute(code, row.guard, row.guard_end, links, counts, cells, streams, agent)
                        work += INSTRUCTION_WORK * np.int64(row.guard_end - row.guard)
                        value = cells[row.guard_cell]
                    indicator = np.uint32(agent - transitions)
                    gauge = gauges[indicator]
                    if is_noting and value != gauge.value:
                        is_noting = note_change(memory, indicator, row.mode, value, clock)
                    is_in_doubt |= not observe(gauge, row.mode, value, clock, gauge.pace, steps, indicator)
                    continue
                if row.has_guard:
                    keep_branch()
                    if is_enabled:
                        execute(code, row.guard, row.guard_end, links, counts, cells, streams, agent)
                        work += INSTRUCTION_WORK * np.int64(row.guard_end - row.guard)
                        is_enabled = cells[row.guard_cell] != 0
                        if math.isnan(cells[row.guard_cell]):
                            return history, Cause.GUARD, agent, clock, math.nan
                time = math.inf
                if row.mode <= EXPONENTIAL:
                    if is_enabled == (was != IDLE):
                        continue
                    if is_enabled:
                        if row.delay < row.delay_end:
                            execute(code, row.delay, row.delay_end, links, counts, cells, streams, agent)
                            work += INSTRUCTION_WORK * np.int64(row.delay_end - row.delay)
                        delay = cells[row.delay_cell]
                        if not delay >= 0:
                            return history, Cause.DELAY, agent, clock, delay
                        if row.mode == EXPONENTIAL:
                            # Working out the next delay now saves waiting for its logarithm then.
                            rate, ahead = abs(delay), foreseen[agent]
                            streams[agent] = drawn = streams[agent] + STEP
                            delay = ahead.delay
                            if ahead.state != drawn:
                                delay = over(-math.log(uniform_of(drawn)), rate)
                            ahead.state = drawn + STEP
                            ahead.delay = over(-math.log(uniform_of(drawn + STEP)), rate)
                        time = clock + delay
                else:
                    degree = row.servers if is_enabled else 0.0
                    for arc in range(row.inputs, row.inputs_end):
                        degree = min(
                            degree, np.floor(over(float(counts[arcs[arc].count]), float(arcs[arc].amount)))
                        )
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
                            execute(code, row.delay, row.delay_end, links, counts, cells, streams, agent)
                            work += INSTRUCTION_WORK * np.int64(row.delay_end - row.delay)
                        delay = cells[row.delay_cell]
                        if not delay >= 0:
                            return history, Cause.DELAY, agent, clock, delay
                        if row.mode == SERVERS:
                            clocks[slot + 2 + server] = clock + delay
                        elif was != IDLE and clocks[slot] == delay * degree:
                            time = due[agent]
                        else:
                            clocks[slot] = delay * degree
                            if delay > 0:
                                time = clock + over(-math.log(uniform(streams, agent)), delay * degree)
                    is_enabled = wanted > 0
                    if row.mode == SERVERS:
                        clocks[slot] = wanted
                        time = earliest_server(clocks, slot)
                state = IDLE if not is_enabled else READY if time <= now else WAITING
                status[agent], due[agent] = state, time
                if (was == READY) != (state == READY):
                    flip(ready, agent)
                    only = np.uint32(only ^ agent)
                    readied += 1 if state == READY else -1
                if state == WAITING:
                    schedule(agenda, row.leaf, stamped(time, agent))
                elif was == WAITING:
                    schedule(agenda, row.leaf, vacant)

            # With nothing left to fire now, read the indicators that are due and move the clock on.
            outcome, agent = tick, only
            is_ticking = is_restarting = False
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
                        missed += (1 - side) * gauges[number].bit
                        if kind == REACHED and side:
                            note_arrival(arrivals, number, gauges[number].since, at)
                        if is_noting:
                            since = gauges[number].since
                            is_noting = note_reading(memory, number, kind, since, at, kept[number, side])
                        if kept[number, side] < failures.shape[2]:
                            note_failures(failures, number, side, kept[number, side], failed, counts)
                            kept[number, side] += 1
                if stop == len(stops):
                    break
                agent, clock = first_in(agenda), stops[stop].time
                is_early = due[agent] < clock * (1 - ROUNDING)
                if is_early:
                    clock = due[agent]
                now = clock * (1 + ROUNDING)
                while due[agent] <= now:
                    # The agenda may put times that differ only by rounding in either order.
                    if is_early and due[agent] < clock:
                        clock = due[agent]
                    schedule(agenda, agents[agent].leaf, vacant)
                    flip(ready, agent)
                    status[agent], only = READY, np.uint32(only ^ agent)
                    readied += 1
                    agent = first_in(agenda)
                # The clock is never negative, so its bits are its code.
                counts[clock_count] = np.float64(clock).view(np.uint64)
                most_work = min(work + MOST_WORK_AT_ONCE, MOST_WORK)
                is_ticking, agent = follows_time or readied == 0, only

            # Choose a transition and its branch, and fire.
            if not is_ticking:
                if readied > 1:
                    agent, rivals, is_weighted = np.uint32(0), readied, False
                    if has_ranks:
                        agent = np.uint32(nth_ready(ready, agent, 0))
                        row, rivals = agents[agent], 1
                        if row.rivals_end > agent + 1:
                            rivals = ready_before(ready, agent, np.int64(row.rivals_end))
                            is_weighted = row.is_weighted != 0
                    if rivals > 1:
                        ties += STEP
                        if is_weighted:
                            agent = np.uint32(drawn_by_weight(ready, agents, rivals, uniform_of(ties)))
                            work += 2 * rivals
                        else:
                            agent = np.uint32(nth_ready(ready, agent, below(rivals, ties)))
                if work > most_work:
                    cause = Cause.TOO_MANY_FIRINGS if work > MOST_WORK else Cause.TIMELESS_LOOP
                    return history, cause, agent, clock, 0.0
                row = agents[agent]
                if row.mode != IMMEDIATE:
                    flip(ready, agent)
                    status[agent], only = IDLE, np.uint32(only ^ agent)
                    readied -= 1
                    is_restarting = True
                    if row.mode == SERVERS:
                        release_server(clocks, np.int64(row.clocks), due[agent])
                outcome = row.outcomes
                if outcome < row.drawn_end:
                    if row.chances < row.chances_end:
                        execute(code, row.chances, row.chances_end, links, counts, cells, streams, agent)
                        work += INSTRUCTION_WORK * np.int64(row.chances_end - row.chances)
                    u, total = uniform(streams, agent), 0.0
                    for branch in range(row.outcomes, row.drawn_end):
                        chance = cells[outcomes[branch].chance_cell]
                        if not chance >= -SLACK:
                            return history, Cause.PROBABILITY, agent, clock, chance
                        total += chance
                        if u >= total:
                            keep_branch()
                            outcome = np.uint32(outcome + 1)
                    if total > 1 + SLACK:
                        return history, Cause.PROBABILITY_SUM, agent, clock, total
                    if row.drawn_end == row.outcomes_end:
                        if total < 1 - SLACK:
                            return history, Cause.PROBABILITY_SUM, agent, clock, total
                        outcome = np.uint32(outcome - (outcome == row.outcomes_end))
                    if is_noting:
                        is_noting = note_draw(
                            memory, streams[agent], outcomes, cells, row.outcomes, row.drawn_end
                        )
                firings[outcome].count += 1
                firings[outcome].left += horizon - clock
                if is_watched:
                    if traced < len(trace):
                        trace[traced, 0], trace[traced, 1] = clock, outcome
                        traced += 1
                    elif is_noting:
                        is_noting = note_firing(memory, outcome, horizon - clock)
            effect = outcomes[outcome]
            work += np.int64(effect.work)
            if effect.assign < effect.assign_end:
                for arc in range(effect.changes, effect.changes_end):
                    counts[arcs[arc].count] += arcs[arc].amount
                if not execute(code, effect.assign, effect.assign_end, links, counts, cells, streams, agent):
                    return history, Cause.ASSIGNMENT, agent, clock, math.nan

            # Change the counts, and list the agents whose counter and status then disagree.
            waiting = np.uint32(0)
            for place in range(effect.tests, effect.tests_end):
                test = tests[place]
                counts[test.count] = count = (counts[test.count] & test.kept) + test.added
                answer = np.uint64(count - test.low <= test.span)
                turn = answer - counts[test.answer]
                if not turn:
                    continue
                counts[test.answer] = answer
                change, listed = move(test, turn, counts, status, ready)
                if change:
                    readied, only = readied + change, np.uint32(only ^ test.agent)
                elif listed:
                    pending[waiting], waiting = test.agent, np.uint32(waiting + 1)
                for other in range(test.targets, test.targets_end):
                    target = targets[other]
                    change, listed = move(target, turn, counts, status, ready)
                    if change:
                        readied, only = readied + change, np.uint32(only ^ target.agent)
                    elif listed:
                        pending[waiting], waiting = target.agent, np.uint32(waiting + 1)
                    work += 2
            for place in range(effect.readers, effect.readers_end):
                pending[waiting], waiting = links[place], np.uint32(waiting + 1)
            if is_restarting:
                pending[waiting], waiting = agent, np.uint32(waiting + (counts[agent] == ZERO))
        joint[np.uint32(missed)] += 1
        if is_noting:
            remember(memory, ties, np.uint32(missed))
        allowed -= work + len(counts)
        history += 1
