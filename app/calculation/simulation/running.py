"""Running chunks: one alone, for a job, or all of them on this machine's cores."""

import operator
import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from functools import reduce

from app.calculation.simulation.chunks import chunk_bounds, next_round, share_done
from app.calculation.simulation.experiment import Experiment
from app.calculation.simulation.modelling import model_of, refusal_of
from app.calculation.simulation.result import NetResult
from app.calculation.simulation.summary import result_of
from app.calculation.simulation.tally import Tally
from app.methods.nets.batch import run_batch
from app.methods.nets.compiler import Program, compile_model
from app.methods.nets.model import Breakdown

# About this many of each indicator's misses, and as many successes, are sampled to explain the misses.
_SAMPLE = 10_000
# With more indicators than this, they share what so many would have.
_FULLY_SAMPLED = 7
_HEARTBEAT = 0.2
_KEPT_PROGRAMS = 4

_programs: dict[str, Program] = {}
_programs_lock = threading.Lock()


def program_of(experiment: Experiment) -> Program:
    model = model_of(experiment)
    certain = {name: value for name, value in experiment.parameters.items() if name not in experiment.draws}
    # The program keeps its model alive, so no other can take its id.
    key = repr((id(model), certain, list(experiment.draws)))
    with _programs_lock:
        if key not in _programs:
            try:
                program = compile_model(model, experiment.parameters_of(0), experiment.draws)
            except Breakdown as breakdown:
                raise refusal_of(experiment, breakdown) from None
            if len(_programs) == _KEPT_PROGRAMS:
                del _programs[next(iter(_programs))]
            _programs[key] = program
        return _programs[key]


def run_chunk(experiment: Experiment, number: int) -> bytes:
    """The tally of one chunk. Other threads run meanwhile, and signals are heard several times a second."""
    return _tally(experiment, program_of(experiment), number, lambda: None).written()


def _tally(experiment: Experiment, program: Program, number: int, pause: Callable[[], None]) -> Tally:
    bounds = chunk_bounds(experiment)
    first, end = bounds[number], bounds[number + 1]
    size = experiment.batch_size if experiment.draws else end - first
    # A run to a precision may stop after a few chunks, so its first ones give more of the sample.
    shares = experiment.batches or (len(bounds) - 1 if experiment.precision is None else 4 + 4 * number)
    kept = _SAMPLE * _FULLY_SAMPLED // max(len(program.model.indicators), _FULLY_SAMPLED) // shares + 1

    def tally_from(start: int) -> Tally:
        parameters, histories = experiment.parameters_of(start), range(start, start + size)
        seed, joint = experiment.seed, experiment.joint
        return Tally.of(run_batch(program, parameters, seed, histories, kept=kept, joint=joint, pause=pause))

    try:
        return reduce(operator.add, map(tally_from, range(first, end, size))).grouped()
    except Breakdown as breakdown:
        raise refusal_of(experiment, breakdown) from None


def simulate(
    experiment: Experiment, progress: Callable[[float], object] | None = None, *, threads: int | None = None
) -> NetResult:
    """`progress` is given the share done, several times a second. It may raise, which stops the run."""
    program, is_over = program_of(experiment), threading.Event()
    report = progress or (lambda _share: None)
    threads = threads or _cores()

    def pause() -> None:
        if is_over.is_set():
            raise CancelledError

    done = 0
    merged: Tally | None = None
    with ThreadPoolExecutor(threads) as pool:
        try:
            while chunks := next_round(experiment, done, merged):
                running: deque[Future[Tally]] = deque()
                while done < chunks.stop:
                    # Only a few run ahead, so that a slow chunk does not leave the others' tallies piling up.
                    for number in range(done + len(running), min(done + 2 * threads, chunks.stop)):
                        running.append(pool.submit(_tally, experiment, program, number, pause))
                    if wait([running[0]], _HEARTBEAT).done:
                        tally = running.popleft().result()
                        merged = tally if merged is None else (merged + tally).grouped()
                        done += 1
                    report(share_done(experiment, done))
        finally:
            is_over.set()
    assert merged is not None
    return result_of(experiment, merged)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
