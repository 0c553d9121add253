"""The flat tables that the kernel runs on.

The state of a history is one array of whole numbers, the *counts*: counters, markings, and variables and
the clock in a code that keeps their order. Transitions and then indicators are the *agents*, and count n
is how many of agent n's conditions are unmet. A *test* asks whether a count lies between two bounds, and
when its answer changes it moves the counters that are its *targets*. What tests cannot follow is worked
out by instructions, in *cells* that hold floats.

A pair of fields `x`, `x_end` is a span of rows in another table. Indices are unsigned, which spares
numba its check for negative ones.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[Any]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]
Indices = NDArray[np.uint32]

# What an agent is doing. An indicator is waiting while its counter is 0.
IDLE, WAITING, READY = 0, 1, 3
# The ways of timing a transition, from the quickest; then the kinds of indicator.
IMMEDIATE, DELAYED, EXPONENTIAL, VARYING_RATE, SERVERS, VALUE, REACHED, AVERAGE = range(8)
# The times taken to reach a state are counted in bins, each 1.1% wider than the one before.
BINS_PER_HALVING = 64
ARRIVAL_BINS = 50 * BINS_PER_HALVING


class Op(IntEnum):
    """Named as in expressions. The laws come after the functions."""

    TOKENS = 0
    RECALL = 1
    ADD = 2
    SUB = 3
    MUL = 4
    DIV = 5
    STORE = 6
    ITE = 7
    ATLEAST = 8
    EQ = 9
    DF = 10
    LT = 11
    GT = 12
    LEQ = 13
    GEQ = 14
    NOT = 15
    NEG = 16
    MIN = 17
    MAX = 18
    ABS = 19
    CEIL = 20
    FLOOR = 21
    MOD = 22
    POW = 23
    SQRT = 24
    E_POWER = 25
    LOG = 26
    LOG10 = 27
    SIN = 28
    COS = 29
    TAN = 30
    ASIN = 31
    ACOS = 32
    ATAN = 33
    SINH = 34
    COSH = 35
    TANH = 36
    EXPONENTIAL = 37
    GLM = 38
    WEIBULL_FAILURE = 39
    PERIODIC_TEST = 40
    DRC = 41
    EXP_LAW = 42
    UNIF = 43
    NLOG = 44
    LOGNORMAL = 45
    WEIBULL = 46
    NORM = 47
    TRI = 48
    GAMMA = 49
    BETA = 50
    HISTOGRAM = 51
    # Of the clock and a moment: the moment if they are the same time, or else the clock.
    ALIGN = 52


def _row(floats: str = "", words: str = "", indices: str = "") -> np.dtype[Any]:
    kinds = {"f8": floats, "u8": words, "u4": indices}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


AGENT = _row(
    floats="weight servers",
    # `guard` and `delay` are code that leaves its value in a cell. The delay of an exponential is its rate.
    indices="mode has_guard guard guard_end guard_cell delay delay_end delay_cell leaf"
    # `chances` is code for the probabilities of the outcomes before `drawn_end`.
    " outcomes outcomes_end drawn_end chances chances_end"
    # The agents before `rivals_end` have at least its priority. `clocks` is its first slot for due times.
    " rivals_end is_weighted inputs inputs_end clocks resumes",
)
# `changes` come before the code that assigns; with no such code, the tests make them.
# `readers` are the agents that must be looked at again whatever the tests say.
OUTCOME = _row(
    indices="chance_cell changes changes_end assign assign_end tests tests_end readers readers_end work"
)
ARC = _row(words="amount", indices="count")
# An immediate transition is ready just while its counter is 0, so it has its `bit` and is never listed.
_TARGET_WORDS, _TARGET_INDICES = " amount bit", " counter agent is_immediate"
TARGET = _row(words=_TARGET_WORDS, indices=_TARGET_INDICES)
# The count becomes (count & kept) + added. The first target is in the row itself.
TEST = _row(
    words="kept added low span" + _TARGET_WORDS, indices="count answer targets targets_end" + _TARGET_INDICES
)
# The delay that an exponential transition will draw when its stream is next in this state.
FORESEEN = _row(floats="delay", words="state")
INSTRUCTION = _row(indices="op result operands operands_end count")
STOP = np.dtype([("time", "f8"), ("indicator", "i8")])
# An indicator in the history under way, and then its sums over histories. `shift` is its first reading.
GAUGE = _row(
    "value since area is_undefined pace"
    " beyond_unit count total shift shifted squares fractions first_miss bit"
)
# The firings with one outcome: how many, and the sum of the hours then left to the horizon.
FIRINGS = _row("count left")
# A draw from the stream at `offset`; or the end of a history, with what it fired, saw and missed.
NODE = _row(floats="low high", words="offset", indices="other is_end fired fired_end seen seen_end missed")
FIRED = _row(floats="left", indices="outcome")
# An indicator's new value, or its reading. `slot` is where its failed places are, and `bin` its arrival's.
SEEN = _row(floats="value time", indices="indicator kind is_reading slot bin")
# The spans are of the history being noted. It left the tree at `fork`, after `shared` draws.
BOOK = _row(
    floats="credit", words="origin", indices="fork shared nodes nodes_end fired fired_end seen seen_end"
)


class Tables(NamedTuple):
    agents: Rows
    outcomes: Rows  # the last is the passing of time
    arcs: Rows
    targets: Rows
    tests: Rows
    code: Rows
    links: Indices  # operands and readers
    opening: Indices  # the agents to look at as a history starts
    failed: Indices
    keys: Words
    start: Words  # the counts as a history starts
    constants: Floats
    stops: Rows
    clock_count: int


class Scratch(NamedTuple):
    counts: Words
    cells: Floats
    # These two end with a spare agent, which stands for no agent.
    status: Indices
    due: Floats
    agenda: Floats
    ready: Words
    pending: Indices
    streams: Words
    clocks: Floats
    foreseen: Rows
    # The arrays of a `Memory`.
    nodes: Rows
    fired: Rows
    seen: Rows
    book: Rows


class Memory(NamedTuple):
    """Of the histories that `repeats` knows."""

    nodes: Rows
    fired: Rows
    seen: Rows
    book: Rows  # one row


class Sums(NamedTuple):
    gauges: Rows
    firings: Rows
    steps: Floats  # by indicator and step of its curve: the changes in a, b, a², ab and b² of a + bt
    arrivals: Floats  # by indicator and bin: how many, and their times
    kept: NDArray[np.int64]  # by indicator, false then true: the histories in `failures`
    failures: Words  # for each of those, a bit for each failed place
    trace: Floats  # the time and outcome of the first firings
    joint: Floats  # histories, by the sum of the bits of their false indicators
