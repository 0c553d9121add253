"""Which transition fires next, compiled.

Those due later wait in the *agenda*, a tournament tree: each node holds the earlier of its two
children's times. Unlike a heap's, its loops have a fixed length and no branch to mispredict.
The last bits of each time give way to the transition's number, so the root says who is next.
Those due now are bits of *ready*, from the highest priority down.
"""

import math
from typing import Any

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.nets.intrinsics import keep_branch, ones
from app.methods.nets.tables import IDLE, Floats, Indices, Rows, Words

ZERO, ONE = np.uint64(0), np.uint64(1)
NEVER = 1e300
# Room for every agent, and well within the rounding that the clock allows for.
_NUMBER = np.uint64(2**13 - 1)
_6, _63 = np.uint64(6), np.uint64(63)


@kernel
def _lowest(word: Any) -> Any:
    return np.int64(ones(~word & (word - ONE)))


@kernel
def flip(ready: Words, transition: Any) -> None:
    ready[np.uint64(transition) >> _6] ^= ONE << (np.uint64(transition) & _63)


@kernel
def move(target: Any, turn: Any, counts: Words, status: Indices, ready: Words) -> tuple[Any, Any]:
    """Move a test's target as the answer turns by 1 or −1.

    Returns the change in the number of transitions that are ready, and whether the agent must be looked at.
    """
    before = counts[target.counter]
    counts[target.counter] = after = before + turn * target.amount
    # Branches, since they let the processor start on the next firing before the counters are known.
    if before == ZERO:
        keep_branch()
        change, is_stale = -1, status[target.agent] != IDLE
    elif after == ZERO:
        keep_branch()
        change, is_stale = 1, status[target.agent] == IDLE
    else:
        return 0, False
    if target.is_immediate:
        ready[np.uint64(target.agent) >> _6] ^= target.bit
        return change, False
    return 0, is_stale


@kernel
def stamped(time: float, agent: Any) -> Any:
    bits = np.float64(time if time < NEVER else NEVER).view(np.uint64)
    return np.uint64(bits & ~_NUMBER | np.uint64(agent)).view(np.float64)


@kernel
def first_in(agenda: Floats) -> Any:
    return np.uint32(np.float64(agenda[1]).view(np.uint64) & _NUMBER)


@kernel
def schedule(agenda: Floats, leaf: Any, time: float) -> None:
    node = np.uint64(len(agenda) >> 1) + np.uint64(leaf)
    agenda[node] = time
    while node > ONE:
        other = agenda[node ^ ONE]
        time = other if other < time else time
        node >>= ONE
        agenda[node] = time


@kernel
def nth_ready(ready: Words, lowest: Any, skipped: Any) -> Any:
    """Here and below, none before `lowest` is ready."""
    word = np.uint64(lowest) >> _6
    while skipped >= np.int64(ones(ready[word])):
        skipped -= np.int64(ones(ready[word]))
        word += ONE
    bits = ready[word]
    for _ in range(skipped):
        bits &= bits - ONE
    return 64 * np.int64(word) + _lowest(bits)


@kernel
def ready_before(ready: Words, lowest: Any, end: Any) -> Any:
    count = np.int64(ones(ready[end >> 6] & ((ONE << np.uint64(end & 63)) - ONE)))
    for word in range(np.int64(lowest) >> 6, end >> 6):
        count += np.int64(ones(ready[word]))
    return count


@kernel
def drawn_by_weight(ready: Words, agents: Rows, rivals: Any, u: float) -> Any:
    """One of the first `rivals` that are ready."""
    drawn, transition = math.inf, 0
    # Once to add up the weights, and once to find the one drawn.
    for _ in range(2):
        total, word, bits = 0.0, 0, ready[0]
        for _ in range(rivals):
            while not bits:
                word += 1
                bits = ready[word]
            transition = 64 * word + _lowest(bits)
            bits &= bits - ONE
            total += agents[transition].weight
            if drawn < total:
                break
        drawn = u * total
    return transition


# A transition with several servers, or with memory, has slots in `clocks`: how many firings are under
# way, how many are paused, then the due times of the former as they started, then what the latter have left.


@kernel
def match_servers(clocks: Floats, first: Any, degree: int, resumes: bool, clock: float) -> int:
    """Stop the latest firings or take up paused ones. Returns how many are then under way."""
    active, paused = int(clocks[first]), int(clocks[first + 1])
    while active > degree:
        active -= 1
        clocks[first + 2 + active] = max(clocks[first + 2 + active] - clock, 0.0)
        paused += resumes
    while active < degree and paused:
        clocks[first + 2 + active] += clock
        active, paused = active + 1, paused - 1
    clocks[first], clocks[first + 1] = active, paused
    return active


@kernel
def earliest_server(clocks: Floats, first: Any) -> Any:
    time = math.inf
    for slot in range(first + 2, first + 2 + int(clocks[first])):
        time = min(time, clocks[slot])
    return time


@kernel
def release_server(clocks: Floats, first: Any, due: float) -> None:
    is_past = False
    for slot in range(first + 2, first + 1 + int(clocks[first] + clocks[first + 1])):
        is_past |= clocks[slot] == due
        if is_past:
            clocks[slot] = clocks[slot + 1]
    clocks[first] -= 1
