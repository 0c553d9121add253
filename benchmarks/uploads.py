"""How long a colleague's uploads take while someone else sends slow ones.

python -m benchmarks.uploads
"""

import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import httpx2

from app.examples import EXAMPLES
from app.platform.web import LARGE_REQUEST
from benchmarks.serving import serving

SLOW_UPLOADS = 4
ROUNDS = 5


def _slow_file() -> bytes:
    """Refused only once it is all read, so that no calculation follows to disturb the timing."""
    events = "".join(f"- {{id: E{n}, name: Event {n}, probability: 0.01}}\n" for n in range(45_000))
    return (
        f"format: 1\ntitle: Slow\nevents:\n{events}gates:\n- {{id: G, type: or, inputs: [none]}}\n".encode()
    )


def _seconds(client: httpx2.Client, content: bytes, status: int) -> float:
    began = time.perf_counter()
    answer = client.post("/studies", content=content, timeout=300)
    if answer.status_code != status:
        raise RuntimeError(answer.text)
    return time.perf_counter() - began


def main() -> None:
    small, slow = EXAMPLES["heater"].read_bytes(), _slow_file()
    files = {"small": small, "large": small + b"#" * LARGE_REQUEST}
    with serving() as served, served.colleague("Colleague") as colleague:
        served.add_study(small)
        print(f"One slow file of {len(slow) / 2**20:.1f} MB: {_seconds(served.api, slow, 422):.1f} s")
        for name, content in files.items():
            alone = [_seconds(colleague, content, 201) for _ in range(ROUNDS)]
            with ThreadPoolExecutor(SLOW_UPLOADS) as threads:
                sent = [threads.submit(_seconds, served.api, slow, 422) for _ in range(SLOW_UPLOADS)]
                time.sleep(0.5)
                beside = [_seconds(colleague, content, 201) for _ in range(ROUNDS)]
                last = max(one.result() for one in sent)
            print(
                f"A {name} upload of {len(content) // 1024} kB: {median(alone):.2f} s alone; "
                f"beside {SLOW_UPLOADS} slow ones {median(beside):.2f} s, at worst {max(beside):.2f} s. "
                f"The slow ones took {last:.1f} s."
            )


if __name__ == "__main__":
    main()
