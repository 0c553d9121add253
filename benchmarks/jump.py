"""“Go to” in a study of 20,000 events: the CPU for each key that is typed."""

import json

import httpx2

from benchmarks.plant_study import plant
from benchmarks.serving import Meter, serving

TYPED = ("xv-19799", "valve close 1234", "results")
ROUNDS = 5


def main() -> None:
    with serving() as served, httpx2.Client(base_url=served.url, cookies=served.cookies) as browser:
        study, meter = served.add_study(json.dumps(plant(200)).encode()), Meter(served)
        browser.get(f"{study}/system", timeout=60).raise_for_status()

        def ask(text: str) -> None:
            browser.get(f"{study}/jump/options", params={"q": text}).raise_for_status()

        with meter.measuring("the first key"):
            ask("x")
        for text in TYPED:
            with meter.measuring(f"each key of “{text}”", ROUNDS * len(text)):
                for length in [*range(1, len(text) + 1)] * ROUNDS:
                    ask(text[:length])


if __name__ == "__main__":
    main()
