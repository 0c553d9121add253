"""The event trees of a generic PWR beside SCRAM, in CPU seconds from reading the file to every sequence.

Parapet reads the files as published. SCRAM does not finish those, and gets copies in which the events of
probability 0 and 1 are house events. Every sequence is checked against the folder's expected.csv.
"""

import argparse
import csv
import math
import os
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.fault_trees import PROBABILITY, ROUNDS, run, warm, whole_command


def with_house_events(path: Path, folder: Path) -> Path:
    document, houses = ElementTree.parse(path), set()
    for event in document.iter("define-basic-event"):
        if (number := event.find("float")) is not None and (value := float(number.attrib["value"])) in (0, 1):
            event.tag, number.tag = "define-house-event", "constant"
            number.set("value", "true" if value else "false")
            houses.add(event.get("name"))
    for reference in document.iter("basic-event"):
        if reference.get("name") in houses:
            reference.tag = "house-event"
    document.write(copy := folder / path.name)
    return copy


def measure(folder: Path, scratch: Path) -> None:
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    paths = [folder / name for name in dict.fromkeys(row["file"] for row in rows)]
    warm(paths[0], PROBABILITY)
    ours = theirs = 0.0
    for path in paths:
        seconds, _study, result = min(
            (warm(path, PROBABILITY) for _ in range(ROUNDS)), key=lambda one: one[0]
        )
        for row in (row for row in rows if row["file"] == path.name):
            found = result.scenarios[row["initiating_event"]].outcomes[row["sequence"]].generic
            if found is None or not math.isclose(found, float(row["probability"]), rel_tol=2e-4):
                sys.exit(f"{path.stem}: {row['sequence']} is {found}, not {row['probability']}")
        command = [
            "scram",
            "--bdd",
            *PROBABILITY.theirs.split(),
            "-o",
            os.devnull,
            str(with_house_events(path, scratch)),
        ]
        scram = min((run(command, 60) for _ in range(ROUNDS)), key=lambda one: one.seconds)
        whole = whole_command(path, PROBABILITY)
        print(
            f"{path.stem:15} warm {seconds:5.2f}  whole {whole.seconds:5.2f} ({whole.megabytes:3.0f} MB)  "
            f"SCRAM {scram.seconds:5.2f}{'' if scram.finished else ' unfinished'}",
            flush=True,
        )
        ours, theirs = ours + seconds, theirs + scram.seconds
    print(
        f"{len(paths)} files, {len(rows)} sequences: "
        f"warm {ours:.2f} s, SCRAM {theirs:.2f} s ({ours / theirs:.2f})"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the event trees and their expected.csv")
    with tempfile.TemporaryDirectory() as temporary:
        measure(parser.parse_args().folder, Path(temporary))
