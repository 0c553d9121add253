"""The flat tables that the kernel runs on.

Every number of a history is a *cell* of one array: markings, variables, constants, the clock, what
instructions work out, and counters. Transitions and then indicators are the *agents*; cell n counts
the unmet conditions of agent n. A *test* asks whether a cell lies between two bounds, and when its
answer changes it moves the counters that are its *targets*. A pair of fields `x`, `x_end` is a span
of rows in another table. Indices are unsigned, which spares numba its check for negative ones.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[Any]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]
Indices = NDArray[np.uint32]

# The due time of a transition that is not enabled.
IDLE = -1.0
# The ways of timing a transition, from the quickest; then the kinds of indicator.
DELAYED, EXPONENTIAL, VARYING_RATE, SERVERS, VALUE, REACHED, AVERAGE = range(7)
# The times taken to reach a state are counted in bins, each 1.1% wider than the one before.
BINS_PER_HALVING = 64
ARRIVAL_BINS = 50 * BINS_PER_HALVING


class Op(IntEnum):
    """Named as in expressions. The laws come last."""

    ADD = 0
    SUB = 1
    MUL = 2
    DIV = 3
    STORE = 4
    ITE = 5
    ATLEAST = 6
    EQ = 7
    DF = 8
    LT = 9
    GT = 10
    LEQ = 11
    GEQ = 12
    NOT = 13
    NEG = 14
    MIN = 15
    MAX = 16
    ABS = 17
    CEIL = 18
    FLOOR = 19
    MOD = 20
    POW = 21
    SQRT = 22
    E_POWER = 23
    LOG = 24
    LOG10 = 25
    SIN = 26
    COS = 27
    TAN = 28
    ASIN = 29
    ACOS = 30
    ATAN = 31
    SINH = 32
    COSH = 33
    TANH = 34
    EXPONENTIAL = 35
    GLM = 36
    WEIBULL_FAILURE = 37
    PERIODIC_TEST = 38
    DRC = 39
    EXP_LAW = 40
    UNIF = 41
    NLOG = 42
    LOGNORMAL = 43
    WEIBULL = 44
    NORM = 45
    TRI = 46
    GAMMA = 47
    BETA = 48
    HISTOGRAM = 49


def _row(floats: str, indices: str) -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "u4") for name in indices.split()]
    return np.dtype(fields, align=True)


AGENT = _row(
    "weight servers",
    # `guard` and `delay` are code that leaves its value in a cell. The delay of an exponential is its rate.
    "mode guard guard_end guard_cell delay delay_end delay_cell leaf"
    # `chances` is code for the probabilities of the outcomes before `drawn_end`.
    " outcomes outcomes_end drawn_end chances chances_end"
    # The agents before `rivals_end` have at least its priority. `clocks` is its first slot for due times.
    " rivals_end is_weighted inputs inputs_end clocks resumes",
)
# `readers` are the agents that must be looked at again whatever the tests say.
OUTCOME = _row(
    "", "chance_cell changes changes_end assign assign_end tests tests_end readers readers_end work"
)
AMOUNT = _row("amount", "cell")
TEST = _row("low high", "cell answer_cell targets targets_end")
INSTRUCTION = _row("", "op result operands operands_end")
STOP = np.dtype([("time", "f8"), ("indicator", "i8")])
# An indicator in the history under way, and then its sums over histories. `shift` is its first reading.
GAUGE = _row(
    "value since area is_undefined beyond_unit count total shift shifted squares fractions first_miss",
    "",
)


class Tables(NamedTuple):
    agents: Rows
    outcomes: Rows  # the last is the passing of time
    amounts: Rows  # changes of cells, targets of tests, and input arcs
    tests: Rows
    code: Rows
    links: Indices  # operands and readers
    opening: Indices  # the agents to look at as a history starts
    timed: Indices  # the transition at each leaf of the agenda
    failed: Indices
    keys: Words
    start: Floats  # the cells as a history starts
    stops: Rows
    clock_cell: int


class Scratch(NamedTuple):
    cells: Floats
    due: Floats
    agenda: Floats
    ready: Words
    pending: Indices
    streams: Words
    clocks: Floats


class Sums(NamedTuple):
    gauges: Rows
    firings: Floats  # by outcome: how many, and the hours left to the horizon
    steps: Floats  # by indicator and step of its curve: the changes in a, b, a², ab and b² of a + bt
    arrivals: Floats  # by indicator and bin: how many, and their times
    kept: NDArray[np.int64]  # by indicator, false then true: the histories in `failures`
    failures: Words  # for each of those, a bit for each failed place
    trace: Floats  # the time and outcome of the first firings
