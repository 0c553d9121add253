"""The Aralia fault trees beside SCRAM, in CPU seconds from reading the file to the answer.

Every probability and cut set count is checked against the folder's expected.csv.
"""

import argparse
import csv
import gc
import json
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from app.calculation.calculate import calculate
from app.calculation.cases import Cases
from app.calculation.evaluator import evaluate
from app.calculation.model import solver
from app.calculation.model.model import Model
from app.calculation.model.structure import top_gates
from app.calculation.options import Options
from app.calculation.result import Result
from app.document.bora.factors import shares_of
from app.document.study import Study
from app.formats.models import read_model

SAMPLED = ("edfpa14b", "edf9203")
HARD = "das9701"
UNSOLVED = "nus9601"
SCORED = "jbd9601"
ROUNDS = 3
SCRAM_BYTES = 4 << 30
_LAW = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'


@dataclass(frozen=True)
class Job:
    title: str
    options: Options
    ours: str
    theirs: str


PROBABILITY = Job("Probability", Options(), "", "--probability true --limit-order 1")
COUNT = Job("Probability and count", Options(cut_sets=True), "--cut-sets", "--probability true -l 1000")
SAMPLES = Job(
    "1,000 samples", Options(samples=1000), "--samples 1000", "--uncertainty true --num-trials 1000 -l 1"
)
# Left to its defaults, SCRAM first lists the cut sets.
SAMPLES_BY_DEFAULT = replace(
    SAMPLES, title="Samples, by default", theirs=SAMPLES.theirs.removesuffix(" -l 1")
)


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    finished: bool
    output: bytes


@dataclass(frozen=True)
class Timing:
    warm: float
    whole: float
    scram: Run


def run(command: list[str], limit: int | None = None) -> Run:
    def restrict() -> None:
        if limit is not None:
            resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
            resource.setrlimit(resource.RLIMIT_AS, (SCRAM_BYTES, SCRAM_BYTES))

    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=restrict) as process:
        output = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, status == 0, output)


def whole_command(path: Path, job: Job) -> Run:
    found = run([sys.executable, "-m", "app", "calc", str(path), "--json", *job.ours.split()])
    if not found.output:
        sys.exit(f"parapet calc gave no result for {path.name}")
    return found


def warm(path: Path, job: Job) -> tuple[float, Study, Result]:
    # Only the code is warm: no diagram is left from an earlier job.
    solver._kept.clear()
    # As a worker does once it has loaded.
    gc.collect()
    gc.freeze()
    start = time.process_time()
    study = read_model([(path.name, path.read_bytes())])
    result = calculate(study, options=job.options)
    return time.process_time() - start, study, result


def compare(path: Path, job: Job, expected: dict[str, str], limit: int) -> Timing:
    rounds = range(ROUNDS if job is PROBABILITY else 1)
    seconds, study, result = min((warm(path, job) for _ in rounds), key=lambda found: found[0])
    (top,) = (result.gates[gate] for gate in top_gates(study))
    if float(f"{top.generic:.6g}") != float(expected["probability"]):
        sys.exit(f"{path.stem}: the probability is {top.generic}, not {expected['probability']}")
    if job is COUNT and (top.cut_sets and top.cut_sets.count) != int(expected["minimal_cut_sets"]):
        sys.exit(f"{path.stem}: the count is not {expected['minimal_cut_sets']}")
    if job.options.samples and not (top.uncertainty and top.uncertainty.sd > 0):
        sys.exit(f"{path.stem}: the samples do not vary")
    whole = whole_command(path, job)
    command = ["scram", "--bdd", "--no-indent", *job.theirs.split(), "-o", os.devnull, str(path)]
    scram = min((run(command, limit) for _ in rounds), key=lambda found: found.seconds)
    print(
        f"{job.title:22} {path.stem:9} warm {seconds:6.3f}  whole {whole.seconds:6.2f} "
        f"({whole.megabytes:4.0f} MB)  SCRAM {scram.seconds:6.2f}{'' if scram.finished else ' unfinished'}",
        flush=True,
    )
    return Timing(seconds, whole.seconds, scram)


def summarise(title: str, timings: list[Timing]) -> None:
    if timings:
        ours, whole = sum(t.warm for t in timings), sum(t.whole for t in timings)
        theirs = sum(t.scram.seconds for t in timings)
        print(
            f"{title}, {len(timings)} trees: SCRAM {theirs:.2f} s, warm {ours:.2f} s ({ours / theirs:.3f}), "
            f"whole command {whole:.1f} s ({whole / theirs:.2f})"
        )


def one_score(path: Path) -> None:
    """The tree as a scenario's only barrier, with three RIFs on every event."""
    tree = read_model([(path.name, path.read_bytes())])
    data, factors = tree.data(), ["training", "procedures", "workload"]
    for event in data["events"]:
        event["influences"] = [{"factor": factor, "weight": 6, "score": "D"} for factor in factors]
    data["events"].append({"id": "demand", "frequency": 0.1})
    data["factors"] = [{"id": factor} for factor in factors]
    data["barriers"] = [{"id": "barrier", "fails_when": top_gates(tree)[0]}]
    data["scenarios"] = [{"id": "scenario", "initiator": "demand", "barriers": ["barrier"]}]
    study = Study.model_validate(data)
    model = Model(study, solver.solver_for(study))
    tried, calculated = [], []
    for event in data["events"][:-1:10]:
        start = time.process_time()
        cases = Cases(1)
        cases.set_score(event["id"], factors[0], shares_of("A"))
        frequency = evaluate(model, cases).frequencies()[0, 0]
        tried.append(time.process_time() - start)

        event["influences"][0]["score"] = "A"
        changed = Study.model_validate(data)
        event["influences"][0]["score"] = "D"
        start = time.process_time()
        revised = calculate(changed).scenarios["scenario"].revised
        calculated.append(time.process_time() - start)
        if revised is None or abs(frequency / revised - 1) > 1e-9:
            sys.exit(f"the what-if gives {frequency} and the calculation {revised}")
    print(
        f"One score of {len(tree.events)} events, median of {len(tried)}: "
        f"what-if {1e3 * statistics.median(tried):.2f} ms (slowest {1e3 * max(tried):.1f}), "
        f"whole calculation {1e3 * statistics.median(calculated):.1f} ms"
    )


def past_the_budget(path: Path) -> None:
    found = whole_command(path, PROBABILITY)
    for gate in json.loads(found.output)["gates"].values():
        lower, upper = gate["bounds"]["generic"]
        print(f"{path.stem}: {found.seconds:.1f} s, {found.megabytes:.0f} MB, {lower:.3g} to {upper:.3g}")


def with_laws(path: Path, folder: Path) -> Path:
    copy = folder / path.name
    copy.write_text(re.sub(r"<float [^>]*/>", _LAW, path.read_text()))
    return copy


def measure(folder: Path, names: list[str], limit: int, scratch: Path, *, is_brief: bool = False) -> None:
    expected = {
        row["tree"]: row for row in csv.DictReader((folder / "expected.csv").read_text().splitlines())
    }
    paths = {name: folder / f"{name}.xml" for name in names or expected}
    for job in (COUNT, SAMPLES):
        warm(with_laws(folder / "baobab1.xml", scratch), job)

    usual = [name for name in paths if name not in (HARD, UNSOLVED)]
    exact = [compare(paths[name], PROBABILITY, expected[name], limit) for name in usual]
    summarise(f"{PROBABILITY.title}, where SCRAM finished", [t for t in exact if t.scram.finished])
    print(f"The largest ratio of one tree: {max((t.warm / t.scram.seconds for t in exact), default=0):.2f}")
    if is_brief:
        return
    if SCORED in paths:
        one_score(paths[SCORED])
    sampled = {
        job.title: [
            compare(with_laws(paths[n], scratch), job, expected[n], limit) for n in SAMPLED if n in paths
        ]
        for job in (SAMPLES, SAMPLES_BY_DEFAULT)
    }
    counted = [compare(paths[name], COUNT, expected[name], limit) for name in usual]
    summarise(f"{COUNT.title}, unfinished SCRAM runs counted as far as they went", counted)
    summarise(f"{COUNT.title}, where SCRAM finished", [t for t in counted if t.scram.finished])
    for title, timings in sampled.items():
        summarise(title, timings)
    if HARD in paths:
        compare(paths[HARD], COUNT, expected[HARD], limit)
    if UNSOLVED in paths:
        past_the_budget(paths[UNSOLVED])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the Aralia trees and their expected.csv")
    parser.add_argument("trees", nargs="*", help="names; all if left out")
    parser.add_argument("--limit", type=int, default=10, help="CPU seconds for each run of SCRAM")
    parser.add_argument("--brief", action="store_true", help="only the exact probabilities")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        measure(arguments.folder, arguments.trees, arguments.limit, Path(temporary), is_brief=arguments.brief)
