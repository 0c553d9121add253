"""The compiled machine that works out expressions. It gives the values of `values`; NaN is no value."""

import math
from typing import Any

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.nets.draws import draw, draw_from_histogram, over
from app.methods.nets.model import ROUNDING
from app.methods.nets.tables import Floats, Indices, Op, Rows, Words


@kernel
def coded(value: float) -> Any:
    """As `cells.coded`."""
    bits = np.float64(abs(value)).view(np.int64)
    return np.uint64(bits if value > 0 else -bits)


@kernel
def execute(
    code: Rows,
    start: Any,
    end: Any,
    links: Indices,
    counts: Words,
    cells: Floats,
    streams: Words,
    stream: Any,
) -> bool:
    """Run a span of instructions. False if a variable would be left with no value."""
    for place in range(start, end):
        instruction = code[place]
        op, first, last = (
            int(instruction.op),
            np.int64(instruction.operands),
            np.int64(instruction.operands_end),
        )
        if op <= Op.RECALL:
            count = np.int64(counts[instruction.count])
            recalled = math.copysign(np.int64(abs(count)).view(np.float64), count)
            cells[instruction.result] = count if op == Op.TOKENS else recalled
            continue
        a, b, c = cells[links[first]], cells[links[first + 1]], cells[links[first + 2]]
        if op == Op.ADD:
            value = a + b
        elif op == Op.SUB:
            value = a - b
        elif op == Op.MUL:
            value = a * b
        elif op == Op.DIV:
            value = over(a, b)
        elif op == Op.STORE:
            if math.isnan(a):
                return False
            value, counts[instruction.count] = a, coded(a)
        elif op == Op.ITE:
            value = a if math.isnan(a) else b if a != 0 else c
        elif op == Op.ALIGN:
            value = b if b * (1 - ROUNDING) <= a <= b * (1 + ROUNDING) else a
        elif op == Op.ATLEAST:
            true, possible = 0, 0
            for operand in range(first + 1, last):
                true += abs(cells[links[operand]]) > 0
                possible += cells[links[operand]] != 0
            value = 1.0 if true >= a else 0.0 if possible < a else math.nan
        else:
            is_defined = True
            for operand in range(first, last):
                is_defined &= not math.isnan(cells[links[operand]])
            if not is_defined:
                value = math.nan
            elif op < Op.EXPONENTIAL:
                value = _function(op, a, b)
            elif op < Op.DRC:
                value = _component(
                    op, a, b, c, cells[links[first + 3]], cells[links[first + 4]], last - first
                )
            elif op < Op.HISTOGRAM:
                value = draw(op, a, b, c, last - first, streams, stream)
            else:
                value = draw_from_histogram(cells, links, first, last, streams, stream)
        cells[instruction.result] = value if math.isfinite(value) else math.nan
    return True


@kernel
def _function(op: int, a: float, b: float) -> Any:
    if op <= Op.NOT:
        if op <= Op.DF:
            return 1.0 if (a == b) == (op == Op.EQ) else 0.0
        holds = a < b if op == Op.LT else a > b if op == Op.GT else a <= b if op == Op.LEQ else a >= b
        return 1.0 if (a == 0 if op == Op.NOT else holds) else 0.0
    if op == Op.NEG:
        return -a
    if op == Op.MIN:
        return b if b < a else a
    if op == Op.MAX:
        return b if b > a else a
    if op == Op.ABS:
        return abs(a)
    if op == Op.CEIL:
        return np.ceil(a)
    if op == Op.FLOOR:
        return np.floor(a)
    if op == Op.MOD:
        return np.fmod(a, b)
    if op == Op.POW:
        return math.pow(a, b)
    if op == Op.SQRT:
        return math.sqrt(a)
    if op == Op.E_POWER:
        return math.exp(a)
    if op <= Op.LOG10:
        return math.log(a) if op == Op.LOG else math.log10(a)
    if op <= Op.TAN:
        return math.sin(a) if op == Op.SIN else math.cos(a) if op == Op.COS else math.tan(a)
    if op <= Op.ATAN:
        return math.asin(a) if op == Op.ASIN else math.acos(a) if op == Op.ACOS else math.atan(a)
    return math.sinh(a) if op == Op.SINH else math.cosh(a) if op == Op.COSH else math.tanh(a)


@kernel
def _component(op: int, a: float, b: float, c: float, d: float, e: float, count: Any) -> float:
    """The component models of `expressions.reliability`, for single numbers."""
    if op == Op.EXPONENTIAL:
        return _failed_by(a, b)
    if op == Op.GLM:
        value = a * math.exp(-(b + c) * d) + b * d * _mean_survival((b + c) * d)
        return min(value, 1.0) if 0 <= a <= 1 and b >= 0 and c >= 0 and d >= 0 else math.nan
    if op == Op.WEIBULL_FAILURE:
        value = -math.expm1(-math.pow(over(max(d - c, 0.0), a), b))
        return value if a > 0 and b > 0 and c >= 0 and d >= 0 else math.nan
    repair, interval, first, time = (b, c, d, e) if count == 5 else (0.0, b, c, d)
    if a < 0 or repair < 0 or interval <= 0 or first < 0 or time < 0:
        return math.nan
    tests = np.ceil(over(time - first, interval) - 1e-12)
    if tests <= 0:
        return _failed_by(a, time)
    since = time - first - (tests - 1) * interval
    if count == 4:
        return _failed_by(a, since)
    carried = _carried(a, repair, interval)
    left = math.pow(carried, tests - 1)
    series = tests - 1 if carried == 1 else over(1 - left, 1 - carried)
    found = _failed_by(a, first) * left + _failed_by(a, interval) * series
    return max(min(_failed_by(a, since) + float(found) * _carried(a, repair, since), 1.0), 0.0)


@kernel
def _failed_by(rate: float, time: float) -> float:
    return -math.expm1(-rate * time) if rate >= 0 and time >= 0 else math.nan


@kernel
def _carried(rate: float, repair: float, time: float) -> float:
    slower = math.exp(-min(rate, repair) * time)
    return math.exp(-rate * time) - repair * time * slower * _mean_survival(abs(rate - repair) * time)


@kernel
def _mean_survival(x: float) -> float:
    return 1.0 if x == 0 else over(-math.expm1(-x), x)
