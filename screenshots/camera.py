"""From a page to the pixels that the manual shows."""

import base64
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, expect, sync_playwright

from screenshots.pictures import Picture
from screenshots.png import Pixels
from screenshots.stage import Stage

_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_OPTIONS = ["--disable-background-networking", "--disable-component-update", "--disable-lcd-text"]
_BUSY = "progress[aria-label=Progress], #status .accent"
_PATIENCE = 120_000

# The top and bottom of a picture. It ends under the last block that fits, where it cuts through no other.
_FRAME = """(first, height) => {
  const box = one => one.getBoundingClientRect();
  const top = Math.max(0, box(first).top - 12);
  const all = selector => [...document.querySelectorAll(selector)].map(box).filter(one => one.height);
  const whole = all("main :is(tr, figure, svg, p, li, dl, .notice, button, .button)");
  const ends = [...whole, ...all("main :is(.card, table)")].map(one => one.bottom)
    .filter(end => end < top + height && !whole.some(one => one.top < end - 1 && one.bottom > end + 1));
  const end = Math.max(...ends, top + height / 3);
  const next = Math.min(...whole.map(one => one.top).filter(start => start >= end - 1));
  return [top + scrollY, Math.min(next, end + 16) + scrollY].map(Math.round);
}"""
_DECODE = """async text => {
  const image = await createImageBitmap(new Blob([Uint8Array.from(atob(text), one => one.charCodeAt(0))]));
  const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d", {willReadFrequently: true});
  canvas.drawImage(image, 0, 0);
  const pixels = new Blob([canvas.getImageData(0, 0, image.width, image.height).data]).stream();
  const reader = new FileReader();
  reader.readAsDataURL(await new Response(pixels.pipeThrough(new CompressionStream("deflate"))).blob());
  await new Promise(done => reader.onload = done);
  return reader.result.split(",")[1];
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    path = os.environ.get("PARAPET_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        raise SystemExit("Chromium is not on PATH. Install it, or set PARAPET_CHROMIUM.")
    fonts = {"FONTCONFIG_FILE": str(Path(__file__).with_name("fonts.conf"))}
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_OPTIONS, env={**os.environ, **fonts})


def take(browser: Browser, stage: Stage, picture: Picture) -> Pixels:
    with browser.new_context(viewport={"width": picture.width, "height": picture.height}) as context:
        context.set_default_timeout(_PATIENCE)
        cookies = stage.cookies[picture.seen_by]
        context.add_cookies([{"name": key, "value": cookies[key], "url": stage.url} for key in cookies])
        page = context.new_page()
        answer = page.goto(stage.url + picture.path.format_map(stage.names))
        if answer is None or not answer.ok:
            raise RuntimeError(f"{picture.path} does not open.")
        if picture.prepare:
            picture.prepare(page)
        expect(page.locator(_BUSY)).to_have_count(0, timeout=_PATIENCE)
        top, bottom = 0, picture.height
        if picture.top:
            top, bottom = page.locator(picture.top).first.evaluate(_FRAME, picture.height)
        png = page.screenshot(
            clip={"x": 0, "y": top, "width": picture.width, "height": bottom - top},
            full_page=True,
            animations="disabled",
        )
        return _decoded(page, png).reshape(-1, picture.width, 4)[:, :, :3]


def _decoded(page: Page, png: bytes) -> Pixels:
    """By the browser, which saves depending on an image library."""
    packed = page.evaluate(_DECODE, base64.b64encode(png).decode())
    return np.frombuffer(zlib.decompress(base64.b64decode(packed)), np.uint8)
