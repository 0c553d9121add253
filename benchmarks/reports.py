"""Times the report of a study of 2,000 events, each with three RIFs, in 20 barriers and 10 scenarios."""

import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from app.calculation.calculate import calculate
from app.calculation.options import THOROUGH
from app.document.study import Study
from app.document.validation import parse_study
from app.reports.printing.formats import write_report
from app.reports.printing.subject import Subject


def large_study() -> Study:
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
        for n in range(2000)
    ]
    events += [{"id": f"I{n}", "frequency": 0.1} for n in range(10)]

    def gates(stem: str, kind: str, count: int, below: str, size: int) -> list[dict[str, Any]]:
        return [
            {"id": f"{stem}{n}", "type": kind, "inputs": [f"{below}{size * n + k}" for k in range(size)]}
            for n in range(count)
        ]

    trees = gates("L", "or", 400, "XV-", 5) + gates("M", "and", 200, "L", 2) + gates("T", "or", 20, "M", 10)
    return parse_study(
        {
            "format": 1,
            "title": "A large study",
            "factors": [{"id": f"F{n}"} for n in range(12)],
            "events": events,
            "gates": trees,
            "barriers": [{"id": f"B{n}", "fails_when": f"T{n}"} for n in range(20)],
            "scenarios": [
                {"id": f"S{n}", "initiator": f"I{n}", "barriers": [f"B{2 * n}", f"B{2 * n + 1}"]}
                for n in range(10)
            ],
        }
    )


def main(folder: Path) -> None:
    study = large_study()
    subject = Subject(study, calculate(study, THOROUGH, inner_gates=True), datetime.now(UTC).date())
    for kind in ("pdf", "docx"):
        started = time.process_time()
        size = (folder / f"large.{kind}").write_bytes(write_report(subject, kind))
        print(f"{kind}: {time.process_time() - started:.1f} s of CPU, {size / 1e6:.1f} MB", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
