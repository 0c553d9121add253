"""Plain C written out for one net: the ceiling that the table-driven kernel is measured against.

Every arc, guard and delay is straight-line code. It draws the same random numbers as the kernel, so the
two must agree exactly. It gives the indicators' means and the firing counts, but no curve, mean marking
or explanation, and it checks nothing. It knows only what the benchmark's nets use.
"""

from collections.abc import Mapping

from app.methods.expressions import Call, Constant, Expression, Marking, Name, walk
from app.methods.nets.model import ROUNDING, Model, Outcome, Transition
from app.methods.nets.streams import key_of

_SIGNS = {"add": "+", "and": "&&", "or": "||", "eq": "==", "geq": ">=", "df": "!=", "lt": "<", "gt": ">"}

_PROGRAM = """
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#define STEP 0x9E3779B97F4A7C15u
static const uint64_t keys[] = {<keys>};
static const int start[] = {<start>}, timed[] = {<timed>};
static const double deadlines[] = {<deadlines>};
static int m[<cells>], readied;
static uint64_t streams[T], ready[T / 64 + 1], counts[T];
static double agenda[2 * LEAVES], now, value[I], area[I], since[I], total[I];
static char state[T]; /* idle, waiting or ready */

static inline uint64_t mixed(uint64_t z) {
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}
static inline double uniform(uint64_t *s) { return ((int64_t)(mixed(*s += STEP) >> 12) + 0.5) * 0x1p-52; }
static inline double exponential(unsigned t, double rate) { /* worked out one draw ahead, as in the kernel */
    static double ahead[T];
    static uint64_t after[T];
    uint64_t s = streams[t];
    double delay = after[t] == s ? ahead[t] : -log(uniform(&s)) / rate;
    s = after[t] = streams[t] += STEP;
    ahead[t] = -log(uniform(&s)) / rate;
    return delay;
}
static inline void flip(unsigned t, int n) { ready[t >> 6] ^= 1ul << (t & 63); readied += n; }
static inline void schedule(unsigned leaf, double time) {
    for (unsigned node = LEAVES + leaf;; node >>= 1) {
        agenda[node] = time;
        if (node == 1) return;
        time = agenda[node ^ 1] < time ? agenda[node ^ 1] : time;
    }
}
static inline void disable(unsigned t, unsigned leaf) {
    if (state[t] == 2) flip(t, -1); else schedule(leaf, INFINITY);
    state[t] = 0;
}
<checks>
int main(int count, char **arguments) {
    long histories = atol(arguments[1]), firings = 0;
    for (long history = 0; history < histories; history++) {
        uint64_t ties = mixed(<seed>u + history * STEP);
        for (int t = 0; t < T; t++) streams[t] = ties + keys[t];
        for (int node = 0; node < 2 * LEAVES; node++) agenda[node] = INFINITY;
        for (int i = 0; i < I; i++) value[i] = area[i] = since[i] = 0;
        memcpy(m, start, sizeof m);
        memset(state, 0, sizeof state);
        now = 0;
        <opening>
        for (int stop = 0;;) {
            unsigned t;
            if (readied) {
                int skipped = HAS_TIES && readied > 1 ? uniform(&ties) * readied : 0, word = 0;
                while (skipped >= __builtin_popcountl(ready[word]))
                    skipped -= __builtin_popcountl(ready[word++]);
                uint64_t bits = ready[word];
                while (skipped--) bits &= bits - 1;
                flip(t = 64 * word + __builtin_ctzl(bits), -1);
            } else if (agenda[1] > deadlines[stop] * (1 + ROUNDING)) {
                switch (stop++) { <readings> }
                if (stop == sizeof deadlines / sizeof *deadlines) break;
                continue;
            } else {
                now = agenda[1];
                do {
                    unsigned node = 1;
                    while (node < LEAVES) node = 2 * node + (agenda[2 * node] > agenda[1]);
                    schedule(node - LEAVES, INFINITY);
                    flip(t = timed[node - LEAVES], 1);
                    state[t] = 2;
                } while (agenda[1] <= now * (1 + ROUNDING));
                if (readied > 1) continue;
                flip(t, -1);
            }
            state[t] = 0;
            counts[t]++;
            switch (t) { <firings> }
        }
    }
    for (int t = 0; t < T; t++) firings += counts[t];
    printf("%g %.17g", (double)clock() / CLOCKS_PER_SEC, (double)firings / histories);
    for (int i = 0; i < I; i++) printf(" %.17g", total[i] / histories);
}
"""


def _read(expression: Expression | None) -> set[Expression]:
    return {part for part in walk(expression) if isinstance(part, Marking | Name)} if expression else set()


class _Writer:
    def __init__(self, model: Model, parameters: Mapping[str, float]) -> None:
        self.model, self.parameters = model, parameters
        self.start: dict[Expression, int] = {Marking(place): n for place, n in model.marking.items()}
        self.start |= {Name(name): int(value) for name, value in model.variables.items()}
        self.cells = {cell: f"m[{number}]" for number, cell in enumerate(self.start)}
        self.timed = [number for number, one in enumerate(model.transitions) if one.delay != Constant(0)]
        self.reads = [{*map(Marking, one.inputs), *_read(one.guard)} for one in model.transitions]

    def text(self, expression: Expression) -> str:
        if isinstance(expression, Constant):
            return repr(expression.value).removesuffix(".0")
        if isinstance(expression, Name) and expression.name in self.parameters:
            return repr(self.parameters[expression.name])
        if not isinstance(expression, Call):
            return self.cells[expression]
        parts = [self.text(argument) for argument in expression.arguments]
        if expression.function == "not":
            return f"!{parts[0]}"
        if expression.function == "atleast":
            return f"({' + '.join(parts[1:])} >= {parts[0]})"
        return f"({f' {_SIGNS[expression.function]} '.join(parts)})"

    def check(self, t: int, transition: Transition) -> str:
        needs = [f"{self.cells[Marking(place)]} >= {weight}" for place, weight in transition.inputs.items()]
        needs += [self.text(transition.guard)] if transition.guard else []
        enable, disable = f"state[{t}] = 2; flip({t}, 1);", f"state[{t}] = 0; flip({t}, -1);"
        if t in self.timed:
            leaf, delay = self.timed.index(t), self.text(transition.rate or transition.delay)
            delay = f"exponential({t}, {delay})" if transition.rate else delay
            enable, disable = f"state[{t}] = 1; schedule({leaf}, now + {delay});", f"disable({t}, {leaf});"
        body = f"if ({' && '.join(needs)}) {{ if (!state[{t}]) {{ {enable} }} }}"
        body += f" else if (state[{t}]) {{ {disable} }}"
        return f"static inline void check_{t}(void) {{ {body} }}"

    def follow(self, changed: set[Expression]) -> str:
        code = "".join(f"check_{t}();" for t, reads in enumerate(self.reads) if reads & changed)
        for i, indicator in enumerate(self.model.indicators):
            if indicator.kind == "reached" and _read(indicator.expression) & changed:
                code += f"if ({self.text(indicator.expression)}) value[{i}] = 1;"
            elif indicator.kind == "average" and _read(indicator.expression) & changed:
                code += f"area[{i}] += value[{i}] * (now - since[{i}]); since[{i}] = now;"
                code += f"value[{i}] = {self.text(indicator.expression)};"
        return code

    def effect(self, outcome: Outcome) -> str:
        code = "".join(f"{self.cells[Marking(place)]} += {n};" for place, n in outcome.changes.items())
        code += "".join(
            f"{self.cells[Name(one.name)]} = {self.text(one.expression)};" for one in outcome.assign
        )
        return code + self.follow(
            {*map(Marking, outcome.changes), *(Name(one.name) for one in outcome.assign)}
        )

    def firing(self, t: int, transition: Transition) -> str:
        first, last = transition.outcomes[0], transition.outcomes[-1]
        code = self.effect(last)
        if first.probability:
            chance = f"uniform(streams + {t}) < {self.text(first.probability)}"
            code = f"if ({chance}) {{ {self.effect(first)} }} else {{ {code} }}"
        return f"case {t}: {code} break;"

    def reading(self, deadline: float) -> str:
        return "".join(
            f"total[{i}] += "
            + {
                "value": f"{self.text(one.expression)};",
                "reached": f"value[{i}];",
                "average": f"(area[{i}] + value[{i}] * ({one.at} - since[{i}])) / {one.at};",
            }[one.kind]
            for i, one in enumerate(self.model.indicators)
            if one.at == deadline
        )


def c_source(model: Model, parameters: Mapping[str, float], seed: int) -> str:
    """A program that takes the histories, and prints its CPU seconds, the mean firings and each indicator."""
    writer, transitions = _Writer(model, parameters), list(enumerate(model.transitions))
    deadlines = sorted({model.horizon, *(indicator.at for indicator in model.indicators)})
    parts = {
        "keys": ", ".join(f"{key_of(transition.id)}u" for _, transition in transitions),
        "start": ", ".join(map(str, writer.start.values())),
        "timed": ", ".join(map(str, writer.timed)),
        "deadlines": ", ".join(map(str, deadlines)),
        "cells": str(len(writer.cells)),
        "seed": str(key_of(seed)),
        "checks": "\n".join(writer.check(*one) for one in transitions),
        "opening": writer.follow(set(writer.cells)),
        "readings": "\n".join(f"case {n}: {writer.reading(at)} break;" for n, at in enumerate(deadlines)),
        "firings": "\n".join(writer.firing(*one) for one in transitions),
    }
    source = _PROGRAM
    for name, part in parts.items():
        source = source.replace(f"<{name}>", part)
    leaves = 1 << max(len(writer.timed) - 1, 1).bit_length()
    sizes = {"T": len(transitions), "I": len(model.indicators), "LEAVES": leaves, "ROUNDING": ROUNDING}
    # Priorities are either all the same or all different.
    sizes["HAS_TIES"] = int(len({transition.priority for _, transition in transitions}) == 1)
    return "".join(f"#define {name} {size}\n" for name, size in sizes.items()) + source
