"""`python -m screenshots [NAME…]` takes the pictures of these names, or all."""

import sys
from pathlib import Path

from benchmarks.serving import serving
from screenshots.camera import chromium, take
from screenshots.pictures import PICTURES
from screenshots.png import palette_png
from screenshots.stage import set_stage

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in PICTURES]:
        raise SystemExit(f"No picture is named {', '.join(unknown)}. Choose from {', '.join(PICTURES)}.")
    with chromium() as browser, serving() as served:
        stage = set_stage(served)
        for name in names or PICTURES:
            size = (IMAGES / f"{name}.png").write_bytes(palette_png(take(browser, stage, PICTURES[name])))
            print(f"{name}.png: {size // 1000} kB", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
