"""Times a large study's reports, and weighs the worker's child process that writes them.

Each event has three RIFs. There is a barrier to each 100 events, and a scenario to each two barriers.
"""

import argparse
import asyncio
import os
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import psutil

from app.calculation.calculate import calculate
from app.calculation.options import THOROUGH
from app.document.study import Study
from app.document.validation import parse_study
from app.platform.processes.children import Children
from app.platform.settings import Settings
from app.reports.printing.formats import FORMATS
from app.reports.tasks import PRINTER


def large_study(size: int = 2000) -> Study:
    barriers = size // 100
    events: list[dict[str, Any]] = [
        {
            "id": f"XV-{n}",
            "name": f"Valve {n} fails to close on demand",
            "probability": 1e-3 * (1 + n % 7),
            "influences": [
                {"factor": f"F{(n + k) % 12}", "weight": 10 - 2 * k, "score": "BCDE"[(n + k) % 4]}
                for k in range(3)
            ],
        }
        for n in range(size)
    ]
    events += [{"id": f"I{n}", "frequency": 0.1} for n in range(barriers // 2)]

    def gates(stem: str, kind: str, count: int, below: str, size: int) -> list[dict[str, Any]]:
        return [
            {"id": f"{stem}{n}", "type": kind, "inputs": [f"{below}{size * n + k}" for k in range(size)]}
            for n in range(count)
        ]

    trees = gates("L", "or", size // 5, "XV-", 5) + gates("M", "and", size // 10, "L", 2)
    trees += gates("T", "or", barriers, "M", 10)
    return parse_study(
        {
            "format": 1,
            "title": "A large study",
            "factors": [{"id": f"F{n}"} for n in range(12)],
            "events": events,
            "gates": trees,
            "barriers": [{"id": f"B{n}", "fails_when": f"T{n}"} for n in range(barriers)],
            "scenarios": [
                {"id": f"S{n}", "initiator": f"I{n}", "barriers": [f"B{2 * n}", f"B{2 * n + 1}"]}
                for n in range(barriers // 2)
            ],
        }
    )


def _megabytes() -> float:
    with suppress(psutil.Error):
        return float(sum(child.memory_info().rss for child in psutil.Process().children()) / 2**20)
    return 0


async def _measure(order: dict[str, Any], kind: str, folder: Path) -> None:
    before, peak = sum(os.times()[2:4]), 0.0
    with closing(Children(PRINTER, Settings(run_seconds=3600), warm=False, keep_large=False)) as printers:
        call = asyncio.ensure_future(printers.call("use_up_order", order, kind, "en", topic=None))
        while not (await asyncio.wait([call], timeout=0.02))[0]:
            peak = max(peak, _megabytes())
        kept = _megabytes()
    size = (folder / f"large.{kind}").write_bytes(call.result())
    print(
        f"{kind}: {sum(os.times()[2:4]) - before:.1f} s of CPU, {peak:.0f} MB at most, "
        f"{kept:.0f} MB kept afterwards; a file of {size / 1e6:.1f} MB",
        flush=True,
    )


def main(folder: Path, events: int = 2000) -> None:
    study = large_study(events)
    result = calculate(study, THOROUGH, inner_gates=True).model_dump(mode="json")
    order: dict[str, Any] = {"document": study.data(), "result": result, "issue": None, "evidence": []}
    for kind in FORMATS:
        asyncio.run(_measure(order, kind, folder))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--events", type=int, default=2000)
    main(**vars(parser.parse_args()))
